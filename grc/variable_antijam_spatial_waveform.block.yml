id: variable_antijam_spatial_waveform
label: Spatial Waveform
category: '[Anti-Jam]/Settings'
flags: [show_id, python]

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
- id: fft_size
  label: FFT Size
  dtype: int
  default: '64'
  hide: part
- id: prefix
  label: Prefix (samples)
  dtype: int
  default: '16'
  hide: part
- id: carriers
  label: Carriers
  dtype: int
  default: '52'
  hide: part
- id: pilot_interval
  label: Pilot Interval (symbols)
  dtype: int
  default: '32'
  hide: part
- id: sample_rate
  label: Sample Rate (Hz)
  dtype: real
  default: '20e6'
- id: key
  label: Key File
  dtype: file_open
  default: ''
  hide: ${ 'none' if key else 'part' }

value: ${ antijam.spatial_waveform(scheme, tx_antennas, modulation, fft_size, prefix, carriers, pilot_interval, sample_rate, key=key) }

asserts:
- ${ tx_antennas in (2, 4, 8, 16, 32) if scheme == 'sm' else 2 <= tx_antennas <= 8 }
- ${ 16 <= fft_size <= 2048 and fft_size % 2 == 0 }
- ${ 0 <= prefix <= fft_size / 2 }
- ${ 8 <= carriers <= fft_size - 2 and carriers % 2 == 0 }
- ${ 2 <= pilot_interval <= 256 and pilot_interval % 2 == 0 }
- ${ 1 <= sample_rate <= 1e10 }

templates:
  imports: from gnuradio import antijam
  var_make: |-
    self.${id} = ${id} = antijam.spatial_waveform(
        scheme='${scheme}',
        tx_antennas=${tx_antennas},
        modulation='${modulation}',
        fft_size=${fft_size},
        prefix=${prefix},
        carriers=${carriers},
        pilot_interval=${pilot_interval},
        sample_rate=${sample_rate},
        key=${key})

documentation: |-
  An OFDM waveform in which each carrier of the payload is one use of spatial modulation or V-BLAST. Give this block's id as the spatial nodes' Waveform.

  Transmit Antennas: 2, 4, 8, 16 or 32 for spatial modulation, whose first bits choose the antenna; 2 to 8 for V-BLAST.
  The other parameters are those of the OFDM Waveform.
  Key File: from antijam key. With one, bursts have format 2 and the nodes encrypt and authenticate their frames. Only its path is stored here.

file_format: 1
