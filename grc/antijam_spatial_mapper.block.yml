id: antijam_spatial_mapper
label: SM / V-BLAST Mapper (Spatial Modulation, MIMO)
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
# tools/apply_settings.py writes these asserts, the defaults and the help.
- ${ scheme in ('sm', 'vblast') }
- ${ tx_antennas in (2, 4, 8, 16, 32) if scheme == 'sm' else 2 <= tx_antennas <= 8 }
- ${ modulation in ('bpsk', 'qpsk', '8qam', '16qam', '32qam', '64qam') }

templates:
  imports: from gnuradio import antijam
  make: |-
    antijam.spatial_mapper(
        scheme='${scheme}',
        tx_antennas=${tx_antennas},
        modulation='${modulation}')

documentation: |-
  Bits, one to a byte, become one symbol for each antenna in every channel use, of unit mean energy in all.

  Parameters:
  Scheme: spatial modulation or V-BLAST; sm or vblast.
  Transmit Antennas: transmit antennas; 2, 4, 8, 16 or 32 for sm, and 2 to 8 for vblast. In spatial modulation the first bits choose the antenna.
  Modulation: the constellation; bpsk, qpsk, 8qam, 16qam, 32qam or 64qam.

file_format: 1
