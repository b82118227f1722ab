id: antijam_precoder
label: Precoder
category: '[Anti-Jam]/Parts'
flags: [python]

parameters:
- id: memory
  label: Memory
  dtype: int
  default: '1'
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
# tools/apply_settings.py writes these asserts, the defaults and the help.
- ${ 1 <= memory <= 3 }
- ${ 1 <= frame_bits <= 2**22 }

templates:
  imports: from gnuradio import antijam
  make: |-
    antijam.precoder(
        memory=${memory},
        frame_bits=${frame_bits})

documentation: |-
  The recursive code of rate 1 that lets iterative decoding converge. Each frame starts in state 0 and is not terminated.

  Parameters:
  Memory: the precoder's memory, in bits; 1 to 3. The feedback polynomials are 3, 7 and 15 (octal).
  Frame: bits in a frame; 1 to 2**22.

file_format: 1
