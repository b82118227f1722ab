id: antijam_ffh_transmitter
label: FFH-MFSK Transmitter (Hopping)
category: '[Anti-Jam]/Nodes'
flags: [python]

parameters:
- id: code
  label: Code
  dtype: raw
  default: antijam.ffh_code()
- id: waveform
  label: Waveform
  dtype: raw
  default: antijam.ffh_waveform(sample_rate=samp_rate if 'samp_rate' in dir() else 20e6)
- id: source_id
  label: Source ID
  dtype: int
  default: '0'
- id: input
  label: Input
  dtype: enum
  default: pdus
  options: [pdus, stream]
  option_labels: [PDUs, Byte stream]
- id: output
  label: Output
  dtype: enum
  default: continuous
  options: [continuous, bursts]
  option_labels: [Continuous, Timed bursts]
- id: clock
  label: USRP Sink ID
  dtype: string
  default: ''
  hide: ${ 'none' if output == 'bursts' else 'all' }
- id: lead_s
  label: Lead (s)
  dtype: real
  default: '0.05'
  hide: ${ 'part' if output == 'bursts' else 'all' }
- id: file
  label: File
  dtype: file_open
  default: ''
  hide: ${ 'none' if file else 'part' }
- id: feeders
  label: Feeding Blocks
  dtype: int
  default: '1'
  hide: part
- id: amplitude
  label: Amplitude
  dtype: raw
  default: 'None'
  hide: part
- id: first_sequence
  label: First Sequence Number
  dtype: raw
  default: 'None'
  hide: part
- id: max_queue_bytes
  label: Queue Limit (bytes)
  dtype: int
  default: '2**28'
  hide: part
- id: max_queue_s
  label: Queue Time Limit (s)
  dtype: real
  default: '0'
  hide: part

inputs:
- label: bytes
  domain: stream
  dtype: byte
  optional: ${ input != 'stream' }
  hide: ${ input != 'stream' }
- domain: message
  id: pdus
  optional: true
- domain: message
  id: radio
  optional: true
  hide: ${ output != 'bursts' }

outputs:
- label: out
  domain: stream
  dtype: complex
- domain: message
  id: stats
  optional: true

asserts:
- ${ type(code).__name__ == 'ffh_code' }
- ${ type(waveform).__name__ == 'ffh_waveform' }
- ${ input != 'stream' or not file }
- ${ output != 'bursts' or clock.isidentifier() }
# tools/apply_settings.py writes these asserts, the defaults and the help.
- ${ 0 <= source_id <= 255 }
- ${ input in ('pdus', 'stream') }
- ${ output in ('continuous', 'bursts') }
- ${ 0 <= lead_s <= 10 }
- ${ 1 <= feeders <= 1000 }
- ${ amplitude is None or 1e-6 <= amplitude <= (0.35 if output == 'bursts' else 1e6) }
- ${ first_sequence is None or 0 <= first_sequence <= 65535 }
- ${ 1 <= max_queue_bytes <= 1e12 }
- ${ 0 <= max_queue_s <= 1e6 }

templates:
  imports: from gnuradio import antijam
  make: |-
    antijam.ffh_transmitter(
        code=${code},
        waveform=${waveform},
        source_id=${source_id},
        input='${input}',
        output='${output}',
        clock=${ 'lambda: getattr(self, %s).get_time_now()' % clock if str(output) == 'bursts' else None },
        lead_s=${lead_s},
        file=${file},
        feeders=${feeders},
        amplitude=${amplitude},
        first_sequence=${first_sequence},
        max_queue_bytes=${max_queue_bytes},
        max_queue_s=${max_queue_s})

documentation: |-
  PDUs of any length become FFH-MFSK bursts, each frame with a CRC.

  Parameters:
  Code: an ffh_code. All nodes of a link need the same.
  Waveform: an ffh_waveform. All nodes of a link need the same.
  Source ID: the source's address; 0 to 255.
  Input: the kind of input; pdus or stream. A stream adds a port for a File Sender or any other bytes, which are taken as fast as the link sends them. PDUs have no such back-pressure.
  Output: the kind of output; continuous or bursts. Continuous has zeros between the bursts, for a simulated channel. Timed bursts come alone, with packet_len and tx_time tags, for a USRP Sink. Connect that sink's async_msgs to the radio port to count late bursts and underflows.
  USRP Sink ID: the id of the USRP Sink whose clock times the bursts.
  Lead: the time that a timed burst is given to reach the radio, in seconds; 0 to 10.
  File: a file to send, or empty for none. It is sent as packets of one frame each, and then the streams end.
  Feeding Blocks: blocks that are connected to pdus; 1 to 1000. The streams end when that many have ended.
  Amplitude: the RMS of a burst over all antennas; 1e-6 to 1e6, or to 0.35 for timed bursts. A burst's power is its square. None is 1, or 0.25 for timed bursts.
  First Sequence Number: the first frame's number; 0 to 65535. None stands for 0, but with a key for a random number.
  Queue Limit: the queue's size, in bytes; 1 to 1e12. A PDU that would take the queue past this is refused, logged and counted.
  Queue Time Limit: the longest wait in the queue, or 0 for any, in seconds; 0 to 1e6. A PDU that would wait longer is refused, logged and counted. Set it for live traffic, such as IP or video.

file_format: 1
