id: variable_antijam_ofdm_waveform
label: OFDM Waveform (Alamouti MIMO)
category: '[Anti-Jam]/Settings'
flags: [show_id, python]

parameters:
- id: fft_size
  label: FFT Size
  dtype: int
  default: '64'
- id: prefix
  label: Prefix (samples)
  dtype: int
  default: '16'
- id: carriers
  label: Carriers
  dtype: int
  default: '52'
- id: tx_antennas
  label: Transmit Antennas
  dtype: int
  default: '2'
- id: modulation
  label: Modulation
  dtype: enum
  default: bpsk
  options: [bpsk, qpsk, '8qam', '16qam', '32qam', '64qam']
  option_labels: [BPSK, QPSK, '8QAM', '16QAM', '32QAM', '64QAM']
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

value: ${ antijam.ofdm_waveform(fft_size, prefix, carriers, tx_antennas, modulation, pilot_interval, sample_rate, key=key) }

asserts:
# tools/apply_settings.py writes these asserts, the defaults and the help.
- ${ 16 <= fft_size <= 2048 and fft_size % 2 == 0 }
- ${ 0 <= prefix <= fft_size / 2 }
- ${ 8 <= carriers <= fft_size - 2 and carriers % 2 == 0 }
- ${ 1 <= tx_antennas <= 2 }
- ${ modulation in ('bpsk', 'qpsk', '8qam', '16qam', '32qam', '64qam') }
- ${ 2 <= pilot_interval <= 256 and pilot_interval % 2 == 0 }
- ${ 1 <= sample_rate <= 1e10 }

templates:
  imports: from gnuradio import antijam
  var_make: |-
    self.${id} = ${id} = antijam.ofdm_waveform(
        fft_size=${fft_size},
        prefix=${prefix},
        carriers=${carriers},
        tx_antennas=${tx_antennas},
        modulation='${modulation}',
        pilot_interval=${pilot_interval},
        sample_rate=${sample_rate},
        key=${key})

documentation: |-
  The STBC-OFDM waveform that the blocks of a link share. Give this block's id as their Waveform.

  Parameters:
  FFT Size: the FFT size, in samples; even, 16 to 2048.
  Prefix: the cyclic prefix, in samples; 0 to half the FFT size.
  Carriers: subcarriers in use; even, 8 to the FFT size less 2. They lie on both sides of the unused carrier 0.
  Transmit Antennas: transmit antennas; 1 to 2. Two use Alamouti's code.
  Modulation: the constellation; bpsk, qpsk, 8qam, 16qam, 32qam or 64qam.
  Pilot Interval: payload OFDM symbols between pairs of pilots; even, 2 to 256. Shorten it for fast fading.
  Sample Rate: the sample rate, in Hz; 1 to 1e10.
  Key File: a key file's path, or none. antijam key makes one, and Python also takes its 32 bytes. With a key, bursts have format 2 and the nodes encrypt and authenticate their frames. A flowgraph stores only the path.

file_format: 1
