id: antijam_mcs_receiver
label: MCS Receiver (MIMO OFDM)
category: '[Anti-Jam]/Nodes'
flags: [python]

parameters:
- id: link
  label: Link
  dtype: raw
  default: antijam.mcs_link(sample_rate=samp_rate if 'samp_rate' in dir() else 20e6)
- id: rx_antennas
  label: Receive Antennas
  dtype: int
  default: '2'
- id: decoder
  label: Decoder
  dtype: enum
  default: windowed
  options: [log-map, max-log, max-log-8, windowed]
  option_labels: [Log-MAP, Max-Log, Max-Log (8 bits), Windowed]
  hide: part
- id: iterations
  label: Iterations
  dtype: int
  default: '8'
  hide: part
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
- domain: message
  id: constellation
  optional: true

asserts:
- ${ type(link).__name__ == 'mcs_link' }
# tools/apply_settings.py writes these asserts, the defaults and the help.
- ${ 1 <= rx_antennas <= 4 }
- ${ decoder in ('log-map', 'max-log', 'max-log-8', 'windowed') }
- ${ 1 <= iterations <= 100 }
- ${ 0 <= max_cfo_hz <= 1e9 }
- ${ 0 <= max_packet_bytes <= 1e12 }
- ${ 0 <= threads <= 256 }
- ${ output in ('pdus', 'stream') }

templates:
  imports: from gnuradio import antijam
  make: |-
    antijam.mcs_receiver(
        link=${link},
        decoder='${decoder}',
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
  Finds bursts of format 3 in samples, in every scheme and without being told which, and delivers each packet whose checks hold.

  stats: as at the Destination Node, with the scheme as mcs.

  file: for a File Receiver.

  constellation: the best quarter of each burst's symbols, for a QT GUI Constellation Sink.

  Parameters:
  Link: an mcs_link; both ends need the same sample rate and key.
  Receive Antennas: receive antennas; 1 to 4.
  Decoder: the decoding algorithm; log-map, max-log, max-log-8 or windowed. Log-MAP is exact. Max-log needs no noise level and is a little worse. Windowed is a max-log that is fast on a lone frame.
  Iterations: the most decoder iterations; 1 to 100.
  Jammer Canceller: whether jammers are cancelled. It can change while running.
  Max Freq. Offset: the frequency offset that the search for bursts covers, in Hz; 0 to 1e9.
  Packet Limit: the longest packet, in bytes; 0 to 1e12. A longer one counts as lost.
  Threads: threads, or 0 for one on each core; 0 to 256. The results are the same for any number.
  Output: the kind of output; pdus or stream. A stream is an added port with the packets' bytes, one after the other. A lost packet leaves no gap.
  Methods Off: the cancelling methods that are left out; any of iq-balance, excision, whitening, moving-null, blanking, switching, phase-following and comb-filter, with commas between them. It shows what a method is worth.

file_format: 1
