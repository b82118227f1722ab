id: antijam_turbo_encoder
label: Turbo Encoder (FEC)
category: '[Anti-Jam]/Parts'
flags: [python]

parameters:
- id: code
  label: Turbo Code
  dtype: raw
  default: antijam.turbo_code()

inputs:
- domain: stream
  dtype: byte

outputs:
- label: out
  domain: stream
  dtype: byte
  multiplicity: ${ 1 + code.relays }

asserts:
- ${ type(code).__name__ == 'turbo_code' }
# tools/apply_settings.py writes these asserts, the defaults and the help.

templates:
  imports: from gnuradio import antijam
  make: |-
    antijam.turbo_encoder(
        code=${code})

documentation: |-
  Encodes frames of K bits, one to a byte. Output 0 is the source's part: the bits, the first parity and its tail. Output r is relay r's second parity and tail. A code with no relays has one output, the whole codeword.

  Parameters:
  Turbo Code: a turbo_code. All nodes of a link need the same.

file_format: 1
