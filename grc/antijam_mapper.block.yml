id: antijam_mapper
label: Mapper
category: '[Anti-Jam]/Parts'
flags: [python]

parameters:
- id: modulation
  label: Modulation
  dtype: enum
  default: bpsk
  options: [bpsk, qpsk, '8qam', '16qam', '32qam', '64qam', '256qam']
  option_labels: [BPSK, QPSK, '8QAM', '16QAM', '32QAM', '64QAM', '256QAM']

inputs:
- domain: stream
  dtype: byte

outputs:
- domain: stream
  dtype: complex

asserts:
# tools/apply_settings.py writes these asserts, the defaults and the help.
- ${ modulation in ('bpsk', 'qpsk', '8qam', '16qam', '32qam', '64qam', '256qam') }

templates:
  imports: from gnuradio import antijam
  make: |-
    antijam.mapper(
        modulation='${modulation}')

documentation: |-
  Bits, one to a byte, become Gray-coded symbols of unit mean energy. BPSK sends a 1 as +1. 8QAM is the 4 by 2 rectangle and 32QAM the 8 by 4.

  Parameters:
  Modulation: the constellation; bpsk, qpsk, 8qam, 16qam, 32qam, 64qam or 256qam.

file_format: 1
