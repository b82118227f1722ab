id: antijam_front_end
label: Radio Front End (Impairments)
category: '[Anti-Jam]/Bench'
flags: [python]

parameters:
- id: antennas
  label: Antennas
  dtype: int
  default: '2'
  hide: part
- id: power_db
  label: Expected Power (dB)
  dtype: real
  default: '0'
- id: iq_image_db
  label: IQ Image (dB)
  dtype: real
  default: '-50'
- id: compression_db
  label: Compression (dB)
  dtype: real
  default: '-50'
- id: phase_noise_deg
  label: Phase Noise (degrees)
  dtype: real
  default: '1'
- id: oscillators
  label: Oscillators
  dtype: enum
  default: shared
  options: [shared, separate]
  option_labels: [Shared, Separate]
- id: adc_bits
  label: Converter Bits
  dtype: int
  default: '12'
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
  multiplicity: ${ antennas }

outputs:
- label: out
  domain: stream
  dtype: complex
  multiplicity: ${ antennas }

asserts:
# tools/apply_settings.py writes these asserts, the defaults and the help.
- ${ 1 <= antennas <= 8 }
- ${ -200 <= power_db <= 200 }
- ${ iq_image_db == 0 or -100 <= iq_image_db <= -10 }
- ${ compression_db == 0 or -100 <= compression_db <= -10 }
- ${ 0 <= phase_noise_deg <= 30 }
- ${ oscillators in ('shared', 'separate') }
- ${ adc_bits == 0 or 2 <= adc_bits <= 24 }
- ${ 1 <= sample_rate <= 1e10 }
- ${ 0 <= seed < 2**64 }

templates:
  imports: from gnuradio import antijam
  make: |-
    antijam.front_end(
        antennas=${antennas},
        power_db=${power_db},
        iq_image_db=${iq_image_db},
        compression_db=${compression_db},
        phase_noise_deg=${phase_noise_deg},
        adc_bits=${adc_bits},
        sample_rate=${sample_rate},
        seed=${seed},
        oscillators='${oscillators}')
  callbacks:
  - try_set('power_db', ${power_db})

documentation: |-
  The faults of a receiving radio. Put it last before the receiver, after the jammer has been added. The defaults are about those of a small USRP, and 0 turns a fault off.

  Parameters:
  Antennas: receive antennas; 1 to 8.
  Expected Power: the expected power of all that an antenna hears, in dB; -200 to 200. The radio's gain is set for it, so under a strong jammer give the jammer's power. It can change while running.
  IQ Image: the IQ image against the signal, in dB; -100 to -10, or 0 for none.
  Compression: third-order distortion against the input, in dB; -100 to -10, or 0 for none. It holds at the expected power.
  Phase Noise: the RMS phase noise, in degrees; 0 to 30.
  Oscillators: whether the antennas have the same phase noise, or each its own; shared or separate. A B210's channels share an oscillator. Two daughterboards or radios have one each.
  Converter Bits: the converters' bits; 2 to 24, or 0 for none. The expected power is 15 dB under full scale.
  Sample Rate: the sample rate, in Hz; 1 to 1e10.
  Seed: the seed of the random numbers; 0 to 2**64 - 1.

file_format: 1
