id: antijam_siso_decoder
label: SISO Decoder (BCJR, FEC)
category: '[Anti-Jam]/Parts'
flags: [python]

parameters:
- id: code
  label: Polynomials
  dtype: string
  default: 5/7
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
- ${ code.count('/') == 1 and 0o1 <= int(code.split('/')[0], 8) < 2**int(code.split('/')[1], 8).bit_length() and 0o2 <= int(code.split('/')[1], 8) <= 0o37 }
# tools/apply_settings.py writes these asserts, the defaults and the help.
- ${ 16 <= k <= 65536 }
- ${ decoder in ('log-map', 'max-log', 'max-log-8', 'windowed') }
- ${ output in ('posterior', 'extrinsic') }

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

  Parameters:
  Polynomials: octal forward/feedback polynomials of memory 1 to 4, such as 5/7.
  K: information bits in a frame; 16 to 65536.
  Decoder: the decoding algorithm; log-map, max-log, max-log-8 or windowed. Log-MAP is exact. Max-log needs no noise level and is a little worse. Windowed is a max-log that is fast on a lone frame.
  A Priori Input: whether a second input takes a priori LLRs. They are those of the encoder's input bits.
  Output: the kind of output; posterior or extrinsic. The extrinsic LLR is the posterior less the a priori and the systematic one.

file_format: 1
