id: variable_antijam_ffh_waveform
label: FFH-MFSK Waveform (Frequency Hopping, FHSS)
category: '[Anti-Jam]/Settings'
flags: [show_id, python]

parameters:
- id: m
  label: Tones (M)
  dtype: int
  default: '16'
- id: hops
  label: Hops per Symbol
  dtype: int
  default: '3'
- id: bands
  label: Bands
  dtype: int
  default: '10'
- id: hop_rate_hz
  label: Hop Rate (Hz)
  dtype: real
  default: '0'
  hide: part
- id: sample_rate
  label: Sample Rate (Hz)
  dtype: real
  default: samp_rate if 'samp_rate' in dir() else 20e6
- id: seed
  label: Seed
  dtype: int
  default: '1'
- id: key
  label: Key File
  dtype: file_open
  default: ''
  hide: ${ 'none' if key else 'part' }

value: ${ antijam.ffh_waveform(m, hops, bands, hop_rate_hz, sample_rate, seed, key=key) }

asserts:
# tools/apply_settings.py writes these asserts, the defaults and the help.
- ${ m in (2, 4, 8, 16, 32, 64) }
- ${ 1 <= hops <= 8 }
- ${ 1 <= bands <= 256 }
- ${ 0 <= hop_rate_hz <= sample_rate / (bands * m + 2) }
- ${ 1 <= sample_rate <= 1e10 }
- ${ 0 <= seed < 2**64 }

templates:
  imports: from gnuradio import antijam
  var_make: |-
    self.${id} = ${id} = antijam.ffh_waveform(
        m=${m},
        hops=${hops},
        bands=${bands},
        hop_rate_hz=${hop_rate_hz},
        sample_rate=${sample_rate},
        seed=${seed},
        key=${key})

documentation: |-
  The hop plan of the FFH-MFSK link. Give this block's id as the Waveform at both ends.

  Parameters:
  Tones: tones; 2, 4, 8, 16, 32 or 64.
  Hops per Symbol: hops for each symbol; 1 to 8.
  Bands: bands of m tones each, side by side; 1 to 256.
  Hop Rate: the hop rate, in Hz; or 0 to let the bands fill 80% of the sample band. It is also the spacing of the tones, and must divide the sample rate into 16 to 8192 samples.
  Sample Rate: the sample rate, in Hz; 1 to 1e10.
  Seed: the hop pattern's seed; 0 to 2**64 - 1. The pattern is no cipher.
  Key File: a key file's path, or none. antijam key makes one, and Python also takes its 32 bytes. With a key, bursts have format 2 and the nodes encrypt and authenticate their frames. A flowgraph stores only the path.

file_format: 1
