id: antijam_soft_demapper
label: Soft Demapper (QAM)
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
- id: decoder
  label: Method
  dtype: enum
  default: log-map
  options: [log-map, max-log]
  option_labels: [Exact, Max-Log]
- id: snr_db
  label: SNR (dB)
  dtype: real
  default: '0'
  hide: part
- id: llr_type
  label: LLR Type
  dtype: enum
  default: float
  options: [float, int8]
  option_labels: [Float, Byte]
  hide: part

inputs:
- label: in
  domain: stream
  dtype: complex
- label: snr
  domain: stream
  dtype: float
  optional: true

outputs:
- domain: stream
  dtype: ${ 'byte' if llr_type == 'int8' else 'float' }

asserts:
- ${ constellation is None or len(constellation.points() if hasattr(constellation, 'points') else constellation) in (2, 4, 8, 16, 32, 64, 128, 256) }
# tools/apply_settings.py writes these asserts, the defaults and the help.
- ${ modulation in ('bpsk', 'qpsk', '8qam', '16qam', '32qam', '64qam', '256qam') }
- ${ decoder in ('log-map', 'max-log', 'max-log-8', 'windowed') }
- ${ -100 <= snr_db <= 100 }
- ${ llr_type in ('float', 'int8') }

templates:
  imports: from gnuradio import antijam
  make: |-
    antijam.soft_demapper(
        modulation='${modulation}',
        decoder='${decoder}',
        snr_db=${snr_db},
        llr_type='${llr_type}',
        constellation=${constellation})
  callbacks:
  - try_set('snr_db', ${snr_db})

documentation: |-
  Equalised symbols become LLRs, log P(1)/P(0).

  Parameters:
  Modulation: the constellation; bpsk, qpsk, 8qam, 16qam, 32qam, 64qam or 256qam.
  Constellation Object: a stock constellation object or a list of points, in place of the modulation; 2, 4, 8 and so on up to 256 points. It is scaled to unit mean energy. The first bit of a symbol is its highest.
  Method: the decoding algorithm; log-map, max-log, max-log-8 or windowed. Log-MAP is exact. Max-log needs no noise level and is a little worse. Windowed is a max-log that is fast on a lone frame.
  SNR: symbol energy over noise, in dB; -100 to 100. If the snr input is connected, that gives each symbol's linear SNR instead. It can change while running.
  LLR Type: the type of the LLRs; float or int8. A byte counts in steps of 0.25. The decoder max-log-8 is fastest with those.

file_format: 1
