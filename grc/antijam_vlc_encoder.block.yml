id: antijam_vlc_encoder
label: VLC Encoder
category: '[Anti-Jam]/Parts'
flags: [python]

parameters:
- id: code
  label: VLC Code
  dtype: raw
  default: antijam.vlc_code()
- id: frame_bits
  label: Frame (bits)
  dtype: int
  default: '16384'

inputs:
- domain: stream
  dtype: byte

outputs:
- domain: stream
  dtype: byte

asserts:
- ${ type(code).__name__ == 'vlc_code' }
# tools/apply_settings.py writes these asserts, the defaults and the help.
- ${ 4096 <= frame_bits <= 2**22 }

templates:
  imports: from gnuradio import antijam
  make: |-
    antijam.vlc_encoder(
        code=${code},
        frame_bits=${frame_bits})

documentation: |-
  Symbols, one to a byte, become frames of bits. A frame holds as many symbols as fit, after a protected header with their count and each codebook's length.

  Parameters:
  VLC Code: a vlc_code. Both ends need the same.
  Frame: bits in a frame; 4096 to 2**22.

file_format: 1
