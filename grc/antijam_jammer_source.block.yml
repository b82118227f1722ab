id: antijam_jammer_source
label: Jammer Source (Interference)
category: '[Anti-Jam]/Bench'
flags: [python]

parameters:
- id: kind
  label: Kind
  dtype: enum
  default: barrage
  options: [barrage, partial-band, pulsed, tone, swept, reactive, repeating, turns, imitator, recorded, 'none']
  option_labels: [Barrage, Partial-band, Pulsed, Tone, Swept, Reactive, Repeating, Stations in Turn, Imitator, Recorded, 'None']
- id: recording
  label: Recording
  dtype: file_open
  default: ''
  hide: ${ 'none' if kind == 'recorded' else 'all' }
- id: power_db
  label: Power (dB)
  dtype: real
  default: '0'
- id: rho
  label: Fraction Jammed
  dtype: real
  default: '0.25'
  hide: ${ 'none' if kind in ('partial-band', 'pulsed') else 'all' }
- id: frequency_hz
  label: Frequency (Hz)
  dtype: real
  default: '0'
  hide: ${ 'none' if kind in ('partial-band', 'tone', 'swept') else 'all' }
- id: period
  label: Period (samples)
  dtype: int
  default: '1000'
  hide: ${ 'none' if kind in ('pulsed', 'swept', 'turns') else 'all' }
- id: sweep_hz
  label: Sweep Width (Hz)
  dtype: real
  default: '0'
  hide: ${ 'none' if kind == 'swept' else 'all' }
- id: delay
  label: Delay (samples)
  dtype: int
  default: '200'
  hide: ${ 'none' if kind in ('reactive', 'repeating', 'imitator') else 'all' }
- id: piece_length
  label: Piece Length (samples)
  dtype: int
  default: '160'
  hide: ${ 'none' if kind == 'imitator' else 'all' }
- id: inputs
  label: Inputs
  dtype: int
  default: '1'
  hide: ${ 'part' if kind in ('reactive', 'repeating', 'imitator') else 'all' }
- id: outputs
  label: Outputs
  dtype: int
  default: '1'
  hide: part
- id: sample_rate
  label: Sample Rate (Hz)
  dtype: real
  default: samp_rate if 'samp_rate' in dir() else 20e6
  hide: part
- id: seed
  label: Seed
  dtype: int
  default: '1'
  hide: part

inputs:
- label: in
  domain: stream
  dtype: complex
  multiplicity: ${ inputs }
  optional: ${ kind not in ('reactive', 'repeating', 'imitator') }
  hide: ${ kind not in ('reactive', 'repeating', 'imitator') }

outputs:
- label: out
  domain: stream
  dtype: complex
  multiplicity: ${ outputs }

asserts:
- ${ kind != 'recorded' or recording != '' }
# tools/apply_settings.py writes these asserts, the defaults and the help.
- ${ kind in ('none', 'barrage', 'partial-band', 'pulsed', 'tone', 'swept', 'reactive', 'repeating', 'turns', 'imitator', 'recorded') }
- ${ -200 <= power_db <= 200 }
- ${ 0.001 <= rho <= 1 }
- ${ abs(frequency_hz) <= sample_rate / 2 }
- ${ 2 <= period <= 1e9 }
- ${ 0 <= sweep_hz <= sample_rate }
- ${ 0 <= delay <= 1e6 }
- ${ 16 <= piece_length <= 4096 }
- ${ 1 <= inputs <= 32 }
- ${ 1 <= outputs <= 8 }
- ${ 1 <= sample_rate <= 1e10 }
- ${ 0 <= seed < 2**64 }

templates:
  imports: from gnuradio import antijam
  make: |-
    antijam.jammer_source(
        kind='${kind}',
        power_db=${power_db},
        rho=${rho},
        frequency_hz=${frequency_hz},
        period=${period},
        outputs=${outputs},
        sample_rate=${sample_rate},
        seed=${seed},
        sweep_hz=${sweep_hz},
        delay=${delay},
        inputs=${inputs},
        piece_length=${piece_length},
        recording=${recording})
  callbacks:
  - try_set('power_db', ${power_db})
  - try_set('rho', ${rho})
  - try_set('frequency_hz', ${frequency_hz})

documentation: |-
  A test instrument for your own receiver: add its output in baseband. Send one output through a MIMO Fading Channel for a jammer with one antenna, or use one output for each receive antenna for a white one. For stations that take turns, use one output for each station, and send them all through one MIMO Fading Channel.

  Parameters:
  Kind: the kind of jammer; none, barrage, partial-band, pulsed, tone, swept, reactive, repeating, turns, imitator or recorded. Three kinds listen to your own transmitter's samples on their inputs. A reactive jammer sends noise while those are not exactly 0, a repeating one sends their sum back, and an imitator loops the start of the first burst. With turns, each output is a station, and one at a time sends noise.
  Recording: the recording that the kind recorded plays. It is resampled and looped. One with several antennas needs as many outputs. In Python, the kind file:RECORDING says the same.
  Power: the mean power of each output, in dB; -200 to 200. Against a burst of amplitude 1 this is J/S. It can change while running.
  Fraction Jammed: the jammed fraction of the band or of the time; 0.001 to 1. It can change while running.
  Frequency: the centre of the jammer's tone, band or sweep, in Hz; up to half the sample rate either way. It can change while running.
  Period: the time from one pulse or sweep to the next, or a mean turn, in samples; 2 to 1e9.
  Sweep Width: the sweep's width, in Hz; up to the sample rate, which 0 stands for.
  Delay: the delay of the jammer's answer, in samples; 0 to 1e6.
  Piece Length: the start of the link's own burst that an imitator loops, in samples; 16 to 4096.
  Inputs: the transmitter's antennas that a listening jammer hears; 1 to 32.
  Outputs: independent streams; 1 to 8.
  Sample Rate: the sample rate, in Hz; 1 to 1e10.
  Seed: the seed of the random numbers; 0 to 2**64 - 1.

file_format: 1
