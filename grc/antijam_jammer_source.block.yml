id: antijam_jammer_source
label: Jammer Source
category: '[Anti-Jam]/Bench'
flags: [python]

parameters:
- id: kind
  label: Kind
  dtype: enum
  default: barrage
  options: [barrage, partial-band, pulsed, tone, 'none']
  option_labels: [Barrage, Partial-band, Pulsed, Tone, 'None']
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
  hide: ${ 'none' if kind in ('partial-band', 'tone') else 'all' }
- id: period
  label: Period (samples)
  dtype: int
  default: '1000'
  hide: ${ 'none' if kind == 'pulsed' else 'all' }
- id: outputs
  label: Outputs
  dtype: int
  default: '1'
  hide: part
- id: sample_rate
  label: Sample Rate (Hz)
  dtype: real
  default: '20e6'
  hide: part
- id: seed
  label: Seed
  dtype: int
  default: '1'
  hide: part

outputs:
- label: out
  domain: stream
  dtype: complex
  multiplicity: ${ outputs }

asserts:
- ${ -200 <= power_db <= 200 }
- ${ 0.001 <= rho <= 1 }
- ${ abs(frequency_hz) <= sample_rate / 2 }
- ${ 2 <= period <= 1e9 }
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
        seed=${seed})
  callbacks:
  - try_set('power_db', ${power_db})
  - try_set('rho', ${rho})
  - try_set('frequency_hz', ${frequency_hz})

documentation: |-
  A test instrument for your own receiver: add its output in baseband. Send one output through a MIMO Fading Channel for a jammer with one antenna, or use one output for each receive antenna for a white one.

  Power: the mean power of each output, -200 to 200. Against a burst of amplitude 1 this is J/S.
  Fraction Jammed: of the sample band, or of the time; 0.001 to 1.
  Frequency: of the tone, or of the band's centre.
  Period: from one pulse to the next.
  Outputs: 1 to 8 independent streams.

  Power, Fraction Jammed and Frequency can change while running.

file_format: 1
