id: variable_antijam_fec_turbo_encoder
label: Turbo Encoder Definition
category: '[Anti-Jam]/FEC Definitions'
flags: [show_id, python]

parameters:
- id: code
  label: Turbo Code
  dtype: raw
  default: antijam.turbo_code()

value: ${ antijam.fec_turbo_encoder(code) }

asserts:
- ${ type(code).__name__ == 'turbo_code' }
# tools/apply_settings.py writes these asserts, the defaults and the help.

templates:
  imports: from gnuradio import antijam
  var_make: |-
    self.${id} = ${id} = antijam.fec_turbo_encoder(
        code=${code})

documentation: |-
  The turbo code for the stock FEC encoder blocks: give this block's id as their encoder object. A frame or packet must have exactly K bits, and its codeword has all nodes' parts one after the other.

  Parameters:
  Turbo Code: a turbo_code. All nodes of a link need the same.

file_format: 1
