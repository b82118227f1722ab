id: variable_antijam_vlc_code
label: VLC Code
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

templates:
  imports: from gnuradio import antijam
  var_make: |-
    self.${id} = ${id} = antijam.vlc_code(
        codebook=${codebook})

documentation: |-
  A variable-length code of 1 to 16 codebooks. Give this block's id to the VLC Encoder and Decoder.

  Codebook: irvlc-2, irvlc-3, vlc-2 or vlc-3, for the quantiser's 16 levels and a receiver of so many stages; bytes, for 16 equally likely symbols; or file:PATH, as written by antijam design irvlc.

file_format: 1
