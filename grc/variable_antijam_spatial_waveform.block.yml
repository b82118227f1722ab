id: variable_antijam_spatial_waveform
label: Spatial Waveform (MIMO, SM, V-BLAST)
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
  default: samp_rate if 'samp_rate' in dir() else 20e6
- id: key
  label: Key File
  dtype: file_open
  default: ''
  hide: ${ 'none' if key else 'part' }

value: ${ antijam.spatial_waveform(scheme, tx_antennas, modulation, fft_size, prefix, carriers, pilot_interval, sample_rate, key=key) }

asserts:
# tools/apply_settings.py writes these asserts, the defaults and the help.
- ${ scheme in ('sm', 'vblast') }
- ${ tx_antennas in (2, 4, 8, 16, 32) if scheme == 'sm' else 2 <= tx_antennas <= 8 }
- ${ modulation in ('bpsk', 'qpsk', '8qam', '16qam', '32qam', '64qam') }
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

  Parameters:
  Scheme: spatial modulation or V-BLAST; sm or vblast.
  Transmit Antennas: transmit antennas; 2, 4, 8, 16 or 32 for sm, and 2 to 8 for vblast. In spatial modulation the first bits choose the antenna.
  Modulation: the constellation; bpsk, qpsk, 8qam, 16qam, 32qam or 64qam.
  FFT Size: the FFT size, in samples; even, 16 to 2048.
  Prefix: the cyclic prefix, in samples; 0 to half the FFT size.
  Carriers: subcarriers in use; even, 8 to the FFT size less 2. They lie on both sides of the unused carrier 0.
  Pilot Interval: payload OFDM symbols between pairs of pilots; even, 2 to 256. Shorten it for fast fading.
  Sample Rate: the sample rate, in Hz; 1 to 1e10.
  Key File: a key file's path, or none. antijam key makes one, and Python also takes its 32 bytes. With a key, bursts have format 2 and the nodes encrypt and authenticate their frames. A flowgraph stores only the path.

file_format: 1
