id: antijam_mapper
label: Mapper (QAM, PSK)
category: '[Anti-Jam]/Parts'
flags: [python]

parameters:
- id: modulation
  label: Modulation
  dtype: enum
  default: bpsk
  options: [bpsk, qpsk, '8qam', '16qam', '32qam', '64qam', '256qam']
  option_labels: [BPSK, QPSK, '8QAM', '16QAM', '32QAM', '64QAM', '256QAM']
  hide: ${ 'none' if constellation is None else 'all' }
- id: constellation
  label: Constellation Object
  dtype: raw
  default: None
  hide: ${ 'part' if constellation is None else 'none' }

inputs:
- domain: stream
  dtype: byte

outputs:
- domain: stream
  dtype: complex

asserts:
- ${ constellation is None or len(constellation.points() if hasattr(constellation, 'points') else constellation) in (2, 4, 8, 16, 32, 64, 128, 256) }
# tools/apply_settings.py writes these asserts, the defaults and the help.
- ${ modulation in ('bpsk', 'qpsk', '8qam', '16qam', '32qam', '64qam', '256qam') }

templates:
  imports: from gnuradio import antijam
  make: |-
    antijam.mapper(
        modulation='${modulation}',
        constellation=${constellation})

documentation: |-
  Bits, one to a byte, become Gray-coded symbols of unit mean energy. BPSK sends a 1 as +1. 8QAM is the 4 by 2 rectangle and 32QAM the 8 by 4.

  For any other constellation, give the id of a stock Constellation Object. Its symbol map applies as in the stock Constellation Modulator, but there is no differential coding.

  Parameters:
  Modulation: the constellation; bpsk, qpsk, 8qam, 16qam, 32qam, 64qam or 256qam.
  Constellation Object: a stock constellation object or a list of points, in place of the modulation; 2, 4, 8 and so on up to 256 points. It is scaled to unit mean energy. The first bit of a symbol is its highest.

file_format: 1
