id: antijam_jisiso_decoder
label: JISISO Turbo Decoder (FEC)
category: '[Anti-Jam]/Parts'
flags: [python]

parameters:
- id: code
  label: Turbo Code
  dtype: raw
  default: antijam.turbo_code()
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
- id: llr_type
  label: LLR Type
  dtype: enum
  default: float
  options: [float, int8]
  option_labels: [Float, Byte]
  hide: part

inputs:
- label: in
  domain: stream
  dtype: ${ 'byte' if llr_type == 'int8' else 'float' }
  multiplicity: ${ 1 + code.relays }

outputs:
- domain: stream
  dtype: byte

asserts:
- ${ type(code).__name__ == 'turbo_code' }
# tools/apply_settings.py writes these asserts, the defaults and the help.
- ${ decoder in ('log-map', 'max-log', 'max-log-8', 'windowed') }
- ${ 1 <= iterations <= 100 }
- ${ 0.1 <= max_log_scale <= 1 }
- ${ llr_type in ('float', 'int8') }

templates:
  imports: from gnuradio import antijam
  make: |-
    antijam.jisiso_decoder(
        code=${code},
        decoder='${decoder}',
        iterations=${iterations},
        early_stop=${early_stop},
        max_log_scale=${max_log_scale},
        llr_type='${llr_type}')

documentation: |-
  Joint iterative decoding of LLRs, log P(1)/P(0), laid out as the Turbo Encoder's outputs. Zeros stand for a part that never came. It gives K bits a frame, one to a byte.

  Parameters:
  Turbo Code: a turbo_code. All nodes of a link need the same.
  Decoder: the decoding algorithm; log-map, max-log, max-log-8 or windowed. Log-MAP is exact. Max-log needs no noise level and is a little worse. Windowed is a max-log that is fast on a lone frame.
  Iterations: the most decoder iterations; 1 to 100.
  Early Stop: whether a frame is done once all its bits are sure. A bit is sure when its posterior LLR is at least 16 in size.
  Max-Log Scale: the factor on max-log's extrinsic LLRs; 0.1 to 1. 1 is plain max-log.
  LLR Type: the type of the LLRs; float or int8. A byte counts in steps of 0.25. The decoder max-log-8 is fastest with those.

file_format: 1
