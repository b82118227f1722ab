id: antijam_spatial_mapper
label: SM / V-BLAST Mapper
category: '[Anti-Jam]/Parts'
flags: [python]

parameters:
- id: scheme
  label: Scheme
  dtype: enum
  default: sm
  options: [sm, vblast]
  option_labels: [Spatial modulation, V-BLAST]
- id: tx_antennas
  label: Transmit Antennas
  dtype: int
  default: '4'
- id: modulation
  label: Modulation
  dtype: enum
  default: qpsk
  options: [bpsk, qpsk, '8qam', '16qam', '32qam', '64qam']
  option_labels: [BPSK, QPSK, '8QAM', '16QAM', '32QAM', '64QAM']

inputs:
- domain: stream
  dtype: byte

outputs:
- label: out
  domain: stream
  dtype: complex
  multiplicity: ${ tx_antennas }

asserts:
- ${ tx_antennas in (2, 4, 8, 16, 32) if scheme == 'sm' else 2 <= tx_antennas <= 8 }

templates:
  imports: from gnuradio import antijam
  make: |-
    antijam.spatial_mapper(
        scheme='${scheme}',
        tx_antennas=${tx_antennas},
        modulation='${modulation}')

documentation: |-
  Bits, one to a byte, become one symbol for each antenna in every channel use, of unit mean energy in all.

  Transmit Antennas: 2, 4, 8, 16 or 32 for spatial modulation, whose first bits choose the antenna; 2 to 8 for V-BLAST.

file_format: 1
