id: antijam_spatial_receiver
label: Spatial Receiver (MIMO)
category: '[Anti-Jam]/Nodes'
flags: [python]

parameters:
- id: code
  label: Turbo Code
  dtype: raw
  default: antijam.turbo_code()
- id: waveform
  label: Waveform
  dtype: raw
  default: antijam.spatial_waveform(sample_rate=samp_rate if 'samp_rate' in dir() else 20e6)
- id: slots
  label: Slot Plan
  dtype: raw
  default: antijam.slot_plan()
- id: rx_antennas
  label: Receive Antennas
  dtype: int
  default: '4'
  hide: part
- id: canceller
  label: Jammer Canceller
  dtype: bool
  default: 'True'
  options: ['True', 'False']
  option_labels: ['On', 'Off']
- id: decoder
  label: Decoder
  dtype: enum
  default: log-map
  options: [log-map, max-log, max-log-8, windowed]
  option_labels: [Log-MAP, Max-Log, Max-Log (8 bits), Windowed]
- id: iterations
  label: Iterations
  dtype: int
  default: '5'
- id: early_stop
  label: Early Stop
  dtype: bool
  default: 'True'
  options: ['True', 'False']
  option_labels: ['On', 'Off']
  hide: part
- id: max_log_scale
  label: Max-Log Scale
  dtype: real
  default: '0.75'
  hide: ${ 'part' if decoder != 'log-map' else 'all' }
- id: window
  label: Window (cycles)
  dtype: int
  default: '4'
  hide: part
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
- ${ type(code).__name__ == 'turbo_code' }
- ${ type(waveform).__name__ == 'ofdm_waveform' }
- ${ type(slots).__name__ == 'slot_plan' }
- ${ 40 <= code.k <= 65536 }
- ${ waveform.is_spatial }
# tools/apply_settings.py writes these asserts, the defaults and the help.
- ${ 1 <= rx_antennas <= 8 }
- ${ decoder in ('log-map', 'max-log', 'max-log-8', 'windowed') }
- ${ 1 <= iterations <= 100 }
- ${ 0.1 <= max_log_scale <= 1 }
- ${ 1 <= window <= 1024 }
- ${ 0 <= max_cfo_hz <= 1e9 }
- ${ 0 <= max_packet_bytes <= 1e12 }
- ${ 0 <= threads <= 256 }
- ${ output in ('pdus', 'stream') }

templates:
  imports: from gnuradio import antijam
  make: |-
    antijam.spatial_receiver(
        code=${code},
        waveform=${waveform},
        slots=${slots},
        rx_antennas=${rx_antennas},
        decoder='${decoder}',
        iterations=${iterations},
        early_stop=${early_stop},
        max_log_scale=${max_log_scale},
        window=${window},
        output='${output}',
        methods_off=${methods_off},
        max_cfo_hz=${max_cfo_hz},
        max_packet_bytes=${max_packet_bytes},
        threads=${threads},
        canceller=${canceller})
  callbacks:
  - try_set('canceller', ${canceller})

documentation: |-
  The Destination Node for spatial modulation and V-BLAST. It finds timing, frequency offset and the channel matrix itself, and decodes each source's frames jointly with what its partner forwarded.

  stats: as at the Destination Node.

  file: for a File Receiver.

  Parameters:
  Turbo Code: a turbo_code. All nodes of a link need the same.
  Waveform: a spatial_waveform. All nodes of a link need the same.
  Slot Plan: a slot_plan. All nodes of a link need the same.
  Receive Antennas: receive antennas; 1 to 8.
  Jammer Canceller: whether jammers are cancelled. Each null costs one receive antenna. It can change while running.
  Decoder: the decoding algorithm; log-map, max-log, max-log-8 or windowed. Log-MAP is exact. Max-log needs no noise level and is a little worse. Windowed is a max-log that is fast on a lone frame.
  Iterations: the most decoder iterations; 1 to 100.
  Early Stop: whether a frame is done once all its bits are sure. A bit is sure when its posterior LLR is at least 16 in size.
  Max-Log Scale: the factor on max-log's extrinsic LLRs; 0.1 to 1. 1 is plain max-log.
  Window: a frame's wait for its other bursts beyond their planned time, in cycles; 1 to 1024.
  Max Freq. Offset: the frequency offset that the search for bursts covers, in Hz; 0 to 1e9.
  Packet Limit: the longest packet, in bytes; 0 to 1e12. A longer one counts as lost.
  Threads: threads, or 0 for one on each core; 0 to 256. The results are the same for any number.
  Output: the kind of output; pdus or stream. A stream is an added port with the packets' bytes, one after the other. A lost packet leaves no gap.
  Methods Off: the cancelling methods that are left out; any of iq-balance, excision, whitening, moving-null, blanking, switching, phase-following and comb-filter, with commas between them. It shows what a method is worth.

file_format: 1
