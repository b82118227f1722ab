id: antijam_ffh_receiver
label: FFH-MFSK Receiver (Hopping)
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
- id: rx_antennas
  label: Receive Antennas
  dtype: int
  default: '1'
  hide: part
- id: metric
  label: Metric
  dtype: enum
  default: mixture
  options: [mixture, clipped]
  option_labels: [Mixture, Clipped]
- id: iterations
  label: Iterations
  dtype: int
  default: '40'
- id: canceller
  label: Jammer Canceller
  dtype: bool
  default: 'True'
  options: ['True', 'False']
  option_labels: ['On', 'Off']
- id: max_cfo_hz
  label: Max Freq. Offset (Hz)
  dtype: real
  default: '30e3'
  hide: part
- id: max_packet_bytes
  label: Packet Limit (bytes)
  dtype: int
  default: '2**30'
  hide: part
- id: threads
  label: Threads
  dtype: int
  default: '0'
  hide: part
- id: output
  label: Output
  dtype: enum
  default: pdus
  options: [pdus, stream]
  option_labels: [PDUs, PDUs and byte stream]
  hide: part
- id: methods_off
  label: Methods Off
  dtype: string
  default: ''
  hide: part

inputs:
- label: in
  domain: stream
  dtype: complex
  multiplicity: ${ rx_antennas }

outputs:
- label: bytes
  domain: stream
  dtype: byte
  optional: ${ output != 'stream' }
  hide: ${ output != 'stream' }
- domain: message
  id: pdus
  optional: true
- domain: message
  id: stats
  optional: true
- domain: message
  id: file
  optional: true

asserts:
- ${ type(code).__name__ == 'ffh_code' }
- ${ type(waveform).__name__ == 'ffh_waveform' }
# tools/apply_settings.py writes these asserts, the defaults and the help.
- ${ 1 <= rx_antennas <= 4 }
- ${ metric in ('mixture', 'clipped') }
- ${ 1 <= iterations <= 1000 }
- ${ 0 <= max_cfo_hz <= 1e9 }
- ${ 0 <= max_packet_bytes <= 1e12 }
- ${ 0 <= threads <= 256 }
- ${ output in ('pdus', 'stream') }

templates:
  imports: from gnuradio import antijam
  make: |-
    antijam.ffh_receiver(
        code=${code},
        waveform=${waveform},
        metric='${metric}',
        iterations=${iterations},
        canceller=${canceller},
        output='${output}',
        methods_off=${methods_off},
        max_cfo_hz=${max_cfo_hz},
        max_packet_bytes=${max_packet_bytes},
        rx_antennas=${rx_antennas},
        threads=${threads})
  callbacks:
  - try_set('canceller', ${canceller})

documentation: |-
  Finds FFH-MFSK bursts in samples, decodes them iteratively and delivers each packet whose CRCs hold.

  stats: as at the Destination Node.

  file: for a File Receiver.

  Parameters:
  Code: an ffh_code. All nodes of a link need the same.
  Waveform: an ffh_waveform. All nodes of a link need the same.
  Receive Antennas: receive antennas; 1 to 4.
  Metric: the soft metric of a hop; mixture or clipped. Mixture is the exact likelihood over the states clear and jammed. Clipped is that of Ahmed et al. Both use levels that are estimated from the burst.
  Iterations: the most decoder iterations; 1 to 1000. Decoding ends once every bit is sure.
  Jammer Canceller: whether jammers are cancelled. It excises steady bands and swept tones, and with several antennas nulls a jammer of any kind. It can change while running.
  Max Freq. Offset: the frequency offset that the search for bursts covers, in Hz; 0 to 1e9. The search goes no further than 32 tones.
  Packet Limit: the longest packet, in bytes; 0 to 1e12. A longer one counts as lost.
  Threads: threads, or 0 for one on each core; 0 to 256. The results are the same for any number.
  Output: the kind of output; pdus or stream. A stream is an added port with the packets' bytes, one after the other. A lost packet leaves no gap.
  Methods Off: the cancelling methods that are left out; any of iq-balance, excision, whitening, moving-null, blanking, switching, phase-following and comb-filter, with commas between them. It shows what a method is worth.

file_format: 1
