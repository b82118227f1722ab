id: antijam_jisiso_decoder
label: JISISO Decoder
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
  options: [log-map, max-log, max-log-8]
  option_labels: [Log-MAP, Max-Log, Max-Log (8 bits)]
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

inputs:
- label: in
  domain: stream
  dtype: float
  multiplicity: ${ 1 + code.relays }

outputs:
- domain: stream
  dtype: byte

asserts:
- ${ type(code).__name__ == 'turbo_code' }
- ${ 1 <= iterations <= 100 }
- ${ 0.1 <= max_log_scale <= 1 }

templates:
  imports: from gnuradio import antijam
  make: |-
    antijam.jisiso_decoder(
        code=${code},
        decoder='${decoder}',
        iterations=${iterations},
        early_stop=${early_stop},
        max_log_scale=${max_log_scale})

documentation: |-
  Joint iterative decoding of LLRs, log P(1)/P(0), laid out as the Turbo Encoder's outputs. Zeros stand for a part that never came. It gives K bits a frame, one to a byte.

  Turbo Code: the id of that variable block.
  Decoder: Log-MAP is exact. Max-Log needs no noise level and is a little worse.
  Iterations: 1 to 100.
  Early Stop: a frame is done once every posterior LLR is at least 16 in size.
  Max-Log Scale: multiplies Max-Log's extrinsic LLRs, 0.1 to 1.

file_format: 1
