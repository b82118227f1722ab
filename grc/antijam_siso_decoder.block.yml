id: antijam_siso_decoder
label: SISO Decoder
category: '[Anti-Jam]/Parts'
flags: [python]

parameters:
- id: code
  label: Polynomials
  dtype: string
  default: '5/7'
- id: k
  label: K (bits)
  dtype: int
  default: '512'
- id: decoder
  label: Decoder
  dtype: enum
  default: log-map
  options: [log-map, max-log]
  option_labels: [Log-MAP, Max-Log]
- id: has_prior
  label: A Priori Input
  dtype: bool
  default: 'False'
  options: ['True', 'False']
  option_labels: ['On', 'Off']
  hide: part
- id: output
  label: Output
  dtype: enum
  default: posterior
  options: [posterior, extrinsic]
  option_labels: [Posterior, Extrinsic]

inputs:
- label: in
  domain: stream
  dtype: float
- label: prior
  domain: stream
  dtype: float
  optional: ${ not has_prior }
  hide: ${ not has_prior }

outputs:
- domain: stream
  dtype: float

asserts:
- ${ 16 <= k <= 65536 }
- ${ code.count('/') == 1 and 0o1 <= int(code.split('/')[0], 8) < 2**int(code.split('/')[1], 8).bit_length() and 0o2 <= int(code.split('/')[1], 8) <= 0o37 }

templates:
  imports: from gnuradio import antijam
  make: |-
    antijam.siso_decoder(
        code=${code},
        k=${k},
        decoder='${decoder}',
        has_prior=${has_prior},
        output='${output}')

documentation: |-
  The BCJR algorithm on LLRs, log P(1)/P(0), laid out as the RSC Encoder's output. It gives K LLRs a frame.

  Polynomials: octal forward/feedback of memory m from 1 to 4.
  K: 16 to 65536.
  A Priori Input: a second input with K LLRs a frame.
  Output: the extrinsic LLR is the posterior less the a priori and the systematic one.

file_format: 1
