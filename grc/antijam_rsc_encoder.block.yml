id: antijam_rsc_encoder
label: RSC Encoder (Convolutional FEC)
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

inputs:
- domain: stream
  dtype: byte

outputs:
- domain: stream
  dtype: byte

asserts:
- ${ code.count('/') == 1 and 0o1 <= int(code.split('/')[0], 8) < 2**int(code.split('/')[1], 8).bit_length() and 0o2 <= int(code.split('/')[1], 8) <= 0o37 }
# tools/apply_settings.py writes these asserts, the defaults and the help.
- ${ 16 <= k <= 65536 }

templates:
  imports: from gnuradio import antijam
  make: |-
    antijam.rsc_encoder(
        code=${code},
        k=${k})

documentation: |-
  A terminated recursive systematic convolutional code. K bits, one to a byte, become those bits, K parity bits and m pairs of tail bits.

  Parameters:
  Polynomials: octal forward/feedback polynomials of memory 1 to 4, such as 5/7.
  K: information bits in a frame; 16 to 65536.

file_format: 1
