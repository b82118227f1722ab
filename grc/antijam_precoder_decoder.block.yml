id: antijam_precoder_decoder
label: Precoder Decoder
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
- id: has_prior
  label: A Priori Input
  dtype: bool
  default: 'False'
  options: ['True', 'False']
  option_labels: ['On', 'Off']
  hide: part

inputs:
- label: in
  domain: stream
  dtype: float
- label: prior
  domain: stream
  dtype: float
  optional: ${ not has_prior }
  hide: ${ not has_prior }

outputs:
- domain: stream
  dtype: float

asserts:
# tools/apply_settings.py writes these asserts, the defaults and the help.
- ${ 1 <= memory <= 3 }
- ${ 1 <= frame_bits <= 2**22 }

templates:
  imports: from gnuradio import antijam
  make: |-
    antijam.precoder_decoder(
        memory=${memory},
        frame_bits=${frame_bits},
        has_prior=${has_prior})

documentation: |-
  The LLRs of the Precoder's output become extrinsic LLRs of its input, by the BCJR algorithm.

  Parameters:
  Memory: the precoder's memory, in bits; 1 to 3. The feedback polynomials are 3, 7 and 15 (octal).
  Frame: bits in a frame; 1 to 2**22.
  A Priori Input: whether a second input takes a priori LLRs. They are those of the encoder's input bits.

file_format: 1
