id: antijam_spatial_detector
label: SM / V-BLAST Detector (Spatial Modulation, MIMO)
category: '[Anti-Jam]/Parts'
flags: [python]

parameters:
- id: scheme
  label: Scheme
  dtype: enum
  default: sm
  options: [sm, vblast]
  option_labels: [Spatial modulation, V-BLAST]
- id: modulation
  label: Modulation
  dtype: enum
  default: qpsk
  options: [bpsk, qpsk, '8qam', '16qam', '32qam', '64qam']
  option_labels: [BPSK, QPSK, '8QAM', '16QAM', '32QAM', '64QAM']
- id: gains
  label: Channel Matrix
  dtype: raw
  default: '[[1, 1j], [1j, 1]]'
- id: noise_power
  label: Noise Power
  dtype: real
  default: '1'
- id: decoder
  label: Method
  dtype: enum
  default: log-map
  options: [log-map, max-log]
  option_labels: [Exact, Max-Log]

inputs:
- label: in
  domain: stream
  dtype: complex
  multiplicity: ${ len(gains) }

outputs:
- domain: stream
  dtype: float

asserts:
- ${ 1 <= len(gains) <= 8 }
# tools/apply_settings.py writes these asserts, the defaults and the help.
- ${ scheme in ('sm', 'vblast') }
- ${ modulation in ('bpsk', 'qpsk', '8qam', '16qam', '32qam', '64qam') }
- ${ 1e-12 <= noise_power <= 1e12 }
- ${ decoder in ('log-map', 'max-log', 'max-log-8', 'windowed') }

templates:
  imports: from gnuradio import antijam
  make: |-
    antijam.spatial_detector(
        scheme='${scheme}',
        modulation='${modulation}',
        gains=${gains},
        noise_power=${noise_power},
        decoder='${decoder}')
  callbacks:
  - try_set('channel', ${gains}, ${noise_power})

documentation: |-
  Soft maximum-likelihood detection through a known flat channel: a sample from each antenna becomes a channel use's LLRs, log P(1)/P(0). V-BLAST with more than 4096 candidates is detected by soft MMSE.

  Parameters:
  Scheme: spatial modulation or V-BLAST; sm or vblast.
  Modulation: the constellation; bpsk, qpsk, 8qam, 16qam, 32qam or 64qam.
  Channel Matrix: the channel matrix. It has a row for each of 1 to 8 receive antennas, with a gain for each transmit antenna. Its shape cannot change. It can change while running.
  Noise Power: the noise power at each antenna, linear; 1e-12 to 1e12. It can change while running.
  Method: the decoding algorithm; log-map, max-log, max-log-8 or windowed. Log-MAP is exact. Max-log needs no noise level and is a little worse. Windowed is a max-log that is fast on a lone frame.

file_format: 1
