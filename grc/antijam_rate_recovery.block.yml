id: antijam_rate_recovery
label: Rate Recovery (FEC Depuncturing)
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
- domain: stream
  dtype: float

outputs:
- label: out
  domain: stream
  dtype: float
  multiplicity: ${ 1 + code.relays }

asserts:
- ${ type(code).__name__ == 'turbo_code' }
# tools/apply_settings.py writes these asserts, the defaults and the help.
- ${ 1 <= coded_bits <= 2**20 }
- ${ 0 <= redundancy_version <= 3 }

templates:
  imports: from gnuradio import antijam
  make: |-
    antijam.rate_recovery(
        code=${code},
        coded_bits=${coded_bits},
        redundancy_version=${redundancy_version})

documentation: |-
  Undoes the Rate Matcher on LLRs, for the JISISO Turbo Decoder. A bit that was not sent gets 0, and one that was repeated gets the sum. To combine transmissions with different redundancy versions, add the outputs of several of these blocks.

  Parameters:
  Turbo Code: a turbo_code. All nodes of a link need the same.
  Coded Bits: the bits that are sent of each codeword; 1 to 2**20. The code rate is K over this number.
  Redundancy Version: where the circular buffer is read from; 0 to 3. Send 0 first. 2 then brings the most new bits.

file_format: 1
