id: antijam_rate_matcher
label: Rate Matcher (FEC Puncturing)
category: '[Anti-Jam]/Parts'
flags: [python]

parameters:
- id: code
  label: Turbo Code
  dtype: raw
  default: antijam.turbo_code()
- id: coded_bits
  label: Coded Bits
  dtype: int
  default: '1024'
- id: redundancy_version
  label: Redundancy Version
  dtype: int
  default: '0'

inputs:
- label: in
  domain: stream
  dtype: byte
  multiplicity: ${ 1 + code.relays }

outputs:
- domain: stream
  dtype: byte

asserts:
- ${ type(code).__name__ == 'turbo_code' }
# tools/apply_settings.py writes these asserts, the defaults and the help.
- ${ 1 <= coded_bits <= 2**20 }
- ${ 0 <= redundancy_version <= 3 }

templates:
  imports: from gnuradio import antijam
  make: |-
    antijam.rate_matcher(
        code=${code},
        coded_bits=${coded_bits},
        redundancy_version=${redundancy_version})

documentation: |-
  Gives any number of bits of each turbo codeword, read from a circular buffer as in LTE. Fewer than the codeword has make a higher rate, and more repeat it. The inputs are the Turbo Encoder's outputs. The code must have rate 1/3, and 0 or 1 relays.

  Parameters:
  Turbo Code: a turbo_code. All nodes of a link need the same.
  Coded Bits: the bits that are sent of each codeword; 1 to 2**20. The code rate is K over this number.
  Redundancy Version: where the circular buffer is read from; 0 to 3. Send 0 first. 2 then brings the most new bits.

file_format: 1
