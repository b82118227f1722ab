id: variable_antijam_ffh_code
label: FFH-MFSK Code (Hopping, FEC)
category: '[Anti-Jam]/Settings'
flags: [show_id, python]

parameters:
- id: outer
  label: Outer Code
  dtype: enum
  default: irvlc
  options: [irvlc, rsc, 'none']
  option_labels: [Variable-length, 'RSC 5/7', 'None']
- id: stages
  label: Stages
  dtype: int
  default: '3'
- id: frame_bytes
  label: Frame (bytes)
  dtype: int
  default: '512'
- id: codebook
  label: Codebook
  dtype: string
  default: bytes
  hide: ${ 'part' if outer == 'irvlc' else 'all' }
- id: precoder_memory
  label: Precoder Memory
  dtype: int
  default: '0'
  hide: part

value: ${ antijam.ffh_code(outer, stages, frame_bytes, codebook, precoder_memory) }

asserts:
# tools/apply_settings.py writes these asserts, the defaults and the help.
- ${ outer in ('irvlc', 'vlc', 'rsc', 'none') }
- ${ 1 <= stages <= 3 }
- ${ 4 <= frame_bytes <= 8191 }
- ${ 0 <= precoder_memory <= 3 }

templates:
  imports: from gnuradio import antijam
  var_make: |-
    self.${id} = ${id} = antijam.ffh_code(
        outer='${outer}',
        stages=${stages},
        frame_bytes=${frame_bytes},
        codebook=${codebook},
        precoder_memory=${precoder_memory})

documentation: |-
  How packets are coded on the FFH-MFSK link. Give this block's id as the Code at both ends.

  Parameters:
  Outer Code: the outer code; irvlc, vlc, rsc or none.
  Stages: decoders that iterate; 1 to 3. 1 has no precoder. With 2 the receiver iterates between the precoder's decoder and the outer one, and with 3 the demapper takes part too.
  Frame: bytes in a frame; 4 to 8191. Longer frames need less Eb/N0.
  Codebook: the variable-length code; bytes, irvlc-2, irvlc-3, vlc-2, vlc-3 or file:PATH. bytes is for 16 equally likely symbols, such as whitened data. The next four are for the quantiser's 16 levels and a receiver of 2 or 3 stages. antijam design irvlc writes a file. A link's codebook must have 16 symbols.
  Precoder Memory: the precoder's memory, where 0 means 3 for two stages and 1 for three; 0 to 3.

file_format: 1
