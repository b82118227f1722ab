id: antijam_ffh_receiver
label: FFH-MFSK Receiver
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
  default: antijam.ffh_waveform()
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
  default: '1 << 30'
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
- ${ 1 <= iterations <= 1000 }
- ${ 1 <= rx_antennas <= 4 }
- ${ 0 <= threads <= 256 }
- ${ 0 <= max_cfo_hz <= 1e9 }
- ${ 0 <= max_packet_bytes <= 1e12 }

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
        max_cfo_hz=${max_cfo_hz},
        max_packet_bytes=${max_packet_bytes},
        rx_antennas=${rx_antennas},
        threads=${threads})
  callbacks:
  - try_set('canceller', ${canceller})

documentation: |-
  Finds FFH-MFSK bursts in samples, decodes them iteratively and delivers each packet whose CRCs hold.

  Code, Waveform: the ids of those variable blocks.
  Iterations: at most, 1 to 1000. Decoding ends once every bit is sure.
  Metric: Mixture is each hop's exact likelihood over the states clear and jammed; Clipped is that of Ahmed et al. Both use levels estimated from the burst.
  Receive Antennas: 1 to 4.
  Jammer Canceller: excises steady bands and swept tones, and with several antennas nulls a jammer of any kind.
  Max Freq. Offset: how far the search goes, and no further than 32 tones.
  Threads: 1 to 256, or 0 for one on each core. They share the decoding of long frames.
  Packet Limit and stats: as at the Destination Node.

  Jammer Canceller can change while running.
  Output: the byte stream has the packets' bytes, one after the other; a lost packet leaves no gap.
  file: for a File Receiver.

file_format: 1
