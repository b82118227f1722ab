id: variable_antijam_vlc_code
label: VLC Code (Variable-Length, IrVLC)
category: '[Anti-Jam]/Settings'
flags: [show_id, python]

parameters:
- id: codebook
  label: Codebook
  dtype: string
  default: irvlc-3

value: ${ antijam.vlc_code(codebook) }

asserts:
- ${ len(codebook) > 0 }
# tools/apply_settings.py writes these asserts, the defaults and the help.

templates:
  imports: from gnuradio import antijam
  var_make: |-
    self.${id} = ${id} = antijam.vlc_code(
        codebook=${codebook})

documentation: |-
  A variable-length code of 1 to 16 codebooks. Give this block's id to the VLC Encoder and Decoder.

  Parameters:
  Codebook: the variable-length code; bytes, irvlc-2, irvlc-3, vlc-2, vlc-3 or file:PATH. bytes is for 16 equally likely symbols, such as whitened data. The next four are for the quantiser's 16 levels and a receiver of 2 or 3 stages. antijam design irvlc writes a file. A link's codebook must have 16 symbols.

file_format: 1
