id: antijam_interleaver
label: Interleaver / Deinterleaver
category: '[Anti-Jam]/Parts'
flags: [python]

parameters:
- id: type
  label: Type
  dtype: enum
  default: byte
  options: [byte, float, complex]
  option_labels: [Byte, Float, Complex]
  hide: part
- id: permutation
  label: Permutation
  dtype: int_vector
  default: 'antijam.permutation(''random'', 512)'
- id: inverse
  label: Direction
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: [Interleave, Deinterleave]

inputs:
- domain: stream
  dtype: ${ type }

outputs:
- domain: stream
  dtype: ${ type }

asserts:
- ${ 1 <= len(permutation) <= 1048576 }
- ${ sorted(permutation) == list(range(len(permutation))) }
# tools/apply_settings.py writes these asserts, the defaults and the help.

templates:
  imports: from gnuradio import antijam
  make: |-
    antijam.interleaver(
        item_size=${dict(byte=1, float=4, complex=8)[str(type)]},
        permutation=${permutation},
        inverse=${inverse})

documentation: |-
  Output i of each frame is input permutation[i]; deinterleaving undoes that.

  Type: the type of the stream's items.

  Parameters:
  Permutation: each index from 0 once, up to 1048576 of them. antijam.permutation(KIND, LENGTH, SEED) makes one, with KIND 'random', 'srandom', 'cmi', 'qpp:F1,F2' or 'file:PATH'. A turbo code's own is its permutation().
  Direction: whether it puts the items back.

file_format: 1
