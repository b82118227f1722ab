id: antijam_error_counter
label: Error Counter (BER, FER)
category: '[Anti-Jam]/Bench'
flags: [python]

parameters:
- id: mode
  label: Compare
  dtype: enum
  default: bits
  options: [bits, pdus, frames]
  option_labels: [Bit streams, PDUs, 'Nodes'' stats']
- id: window
  label: Window (frames)
  dtype: int
  default: '200'
  hide: ${ 'part' if mode == 'frames' else 'all' }
- id: lag
  label: Lag (frames)
  dtype: int
  default: '32'
  hide: ${ 'part' if mode == 'frames' else 'all' }
- id: frame_length
  label: Frame (bits)
  dtype: int
  default: '512'
  hide: ${ 'none' if mode == 'bits' else 'all' }

inputs:
- label: sent
  domain: stream
  dtype: byte
  optional: ${ mode != 'bits' }
  hide: ${ mode != 'bits' }
- label: received
  domain: stream
  dtype: byte
  optional: ${ mode != 'bits' }
  hide: ${ mode != 'bits' }
- domain: message
  id: sent
  optional: ${ mode == 'bits' }
  hide: ${ mode == 'bits' }
- domain: message
  id: received
  optional: ${ mode == 'bits' }
  hide: ${ mode == 'bits' }

outputs:
- domain: message
  id: stats
  optional: true
  hide: ${ mode == 'frames' }

asserts:
# tools/apply_settings.py writes these asserts, the defaults and the help.
- ${ 1 <= window <= 16384 }
- ${ 0 <= lag <= 16384 }
- ${ 1 <= frame_length <= 2**20 }

templates:
  imports: from gnuradio import antijam
  make: |-
    % if mode == 'bits':
    antijam.error_counter(frame_length=${frame_length})
    % elif mode == 'frames':
    antijam.frame_error_counter(window=${window}, lag=${lag})
    % else:
    antijam.packet_error_counter()
    % endif

documentation: |-
  Compares what was sent with what was received.

  Compare: which of these three it compares.
  Bit streams: one bit to a byte, in step. It counts bit and frame errors. For a Function Probe: ber and fer.
  PDUs: matched by their bytes, in any order. It counts those missing and those wrong. For a Function Probe: per.
  Nodes' stats: a live frame error rate from a Source Node's and a Destination Node's stats ports, over the last Window frames but for the newest Lag. For a Function Probe: direct_fer and joint_fer.

  A rate is NaN while nothing has been counted. What was sent and has not come counts as wrong, so a silent link shows as failing.
  stats: the totals so far, for bit streams and PDUs.

  Parameters:
  Window: the stretch that the live rates cover, in frames; 1 to 16384.
  Lag: the newest frames, which may be on their way and are left out; 0 to 16384.
  Frame: bits in a frame of the bit streams; 1 to 2**20.

file_format: 1
