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
- ${ 4096 <= frame_bits <= 2**22 }

templates:
  imports: from gnuradio import antijam
  make: |-
    antijam.vlc_decoder(
        code=${code},
        frame_bits=${frame_bits})

documentation: |-
  The LLRs of a VLC Encoder's frames become the likeliest sequence of symbols. A frame whose header is damaged gives none, and is counted.

  VLC Code, Frame: as at the encoder.

file_format: 1
