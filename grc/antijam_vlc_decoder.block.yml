id: antijam_vlc_decoder
label: VLC Decoder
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
  dtype: float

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
    antijam.vlc_decoder(
        code=${code},
        frame_bits=${frame_bits})

documentation: |-
  The LLRs of a VLC Encoder's frames become the likeliest sequence of symbols. A frame whose header is damaged gives none, and is counted.

  Parameters:
  VLC Code: a vlc_code. Both ends need the same.
  Frame: bits in a frame; 4096 to 2**22.

file_format: 1
