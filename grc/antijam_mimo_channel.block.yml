id: antijam_mimo_channel
label: MIMO Fading Channel (Rayleigh)
category: '[Anti-Jam]/Bench'
flags: [python]

parameters:
- id: tx_antennas
  label: Inputs
  dtype: int
  default: '2'
  hide: part
- id: rx_antennas
  label: Outputs
  dtype: int
  default: '2'
  hide: part
- id: fading
  label: Fading
  dtype: enum
  default: doppler
  options: [doppler, block, static, 'none']
  option_labels: [Doppler, Block, Static, 'None']
- id: profile
  label: Delay Profile
  dtype: enum
  default: uniform
  options: [uniform, epa, eva, etu, tdl-a, tdl-b, tdl-c, tdl-d, tdl-e]
  option_labels: [Uniform, EPA (pedestrian), EVA (vehicular), ETU (urban), TDL-A, TDL-B, TDL-C, TDL-D, TDL-E]
  hide: ${ 'all' if fading == 'none' else 'part' if profile == 'uniform' else 'none' }
- id: taps
  label: Taps
  dtype: int
  default: '9'
  hide: ${ 'all' if fading == 'none' or profile != 'uniform' else 'none' }
- id: delay_spread_s
  label: Delay Spread (s)
  dtype: real
  default: '1e-7'
  hide: ${ 'none' if fading != 'none' and profile.startswith('tdl') else 'all' }
- id: rician_k
  label: Rician K
  dtype: real
  default: '0'
  hide: ${ 'all' if fading == 'none' else 'none' if rician_k else 'part' }
- id: block_length
  label: Block (samples)
  dtype: int
  default: '100000'
  hide: ${ 'none' if fading == 'block' else 'all' }
- id: doppler_hz
  label: Doppler (Hz)
  dtype: real
  default: '20'
  hide: ${ 'none' if fading == 'doppler' else 'all' }
- id: gain_db
  label: Gain (dB)
  dtype: real
  default: '0'
  hide: ${ 'none' if gain_db else 'part' }
- id: noise_power
  label: Noise Power
  dtype: real
  default: '0'
  hide: ${ 'none' if noise_power else 'part' }
- id: cfo_hz
  label: Freq. Offset (Hz)
  dtype: real
  default: '0'
  hide: ${ 'none' if cfo_hz else 'part' }
- id: clock_ppm
  label: Clock Offset (ppm)
  dtype: real
  default: '0'
  hide: ${ 'none' if clock_ppm else 'part' }
- id: delay
  label: Delay (samples)
  dtype: real
  default: '0'
  hide: ${ 'none' if delay else 'part' }
- id: sample_rate
  label: Sample Rate (Hz)
  dtype: real
  default: samp_rate if 'samp_rate' in dir() else 20e6
  hide: part
- id: seed
  label: Seed
  dtype: int
  default: '1'

inputs:
- label: in
  domain: stream
  dtype: complex
  multiplicity: ${ tx_antennas }

outputs:
- label: out
  domain: stream
  dtype: complex
  multiplicity: ${ rx_antennas }

asserts:
# tools/apply_settings.py writes these asserts, the defaults and the help.
- ${ 1 <= tx_antennas <= 32 }
- ${ 1 <= rx_antennas <= 8 }
- ${ fading in ('none', 'static', 'block', 'doppler') }
- ${ profile in ('uniform', 'epa', 'eva', 'etu', 'tdl-a', 'tdl-b', 'tdl-c', 'tdl-d', 'tdl-e') }
- ${ 1 <= taps <= 256 }
- ${ 1e-10 <= delay_spread_s <= 0.0001 }
- ${ 0 <= rician_k <= 1e6 }
- ${ 1 <= block_length <= 2**31 - 1 }
- ${ 0 <= doppler_hz <= sample_rate / 100 }
- ${ -200 <= gain_db <= 200 }
- ${ 0 <= noise_power <= 1e20 }
- ${ abs(cfo_hz) <= sample_rate / 2 }
- ${ -1000 <= clock_ppm <= 1000 }
- ${ 0 <= delay <= 1e6 }
- ${ 1 <= sample_rate <= 1e10 }
- ${ 0 <= seed < 2**64 }

templates:
  imports: from gnuradio import antijam
  make: |-
    antijam.mimo_channel(
        tx_antennas=${tx_antennas},
        rx_antennas=${rx_antennas},
        fading='${fading}',
        taps=${taps},
        block_length=${block_length},
        doppler_hz=${doppler_hz},
        gain_db=${gain_db},
        noise_power=${noise_power},
        cfo_hz=${cfo_hz},
        clock_ppm=${clock_ppm},
        delay=${delay},
        sample_rate=${sample_rate},
        seed=${seed},
        profile='${profile}',
        delay_spread_s=${delay_spread_s},
        rician_k=${rician_k})
  callbacks:
  - try_set('gain_db', ${gain_db})
  - try_set('noise_power', ${noise_power})
  - try_set('cfo_hz', ${cfo_hz})
  - try_set('doppler_hz', ${doppler_hz})

documentation: |-
  Rayleigh or Rician multipath from 1 to 32 antennas to 1 to 8, with the faults of a pair of radios. Each path has unit mean power. Give each channel in a flowgraph its own seed.

  Parameters:
  Inputs: transmit antennas; 1 to 32.
  Outputs: receive antennas; 1 to 8.
  Fading: the kind of fading; none, static, block or doppler. In this order, they are a gain of 1 on every path, one draw, a new draw for each block, and Clarke's model.
  Delay Profile: the delay profile; uniform, epa, eva, etu, tdl-a, tdl-b, tdl-c, tdl-d or tdl-e. EPA, EVA and ETU are those of 3GPP TS 36.101, and TDL-A to TDL-E those of TR 38.901, at this sample rate. Their paths fall between the samples, which adds a delay of 11 samples.
  Taps: paths of the uniform profile; 1 to 256. They are one sample apart and of equal mean power.
  Delay Spread: the RMS delay spread of a TDL profile, in seconds; 1e-10 to 0.0001.
  Rician K: the Rician K factor: the line of sight's power over the scattered power, linear; 0 to 1e6. 0 leaves the profile as it is: Rayleigh fading, or the line of sight that TDL-D and TDL-E have.
  Block: the time between two draws of block fading, in samples; 1 to 2**31 - 1.
  Doppler: the largest Doppler shift, in Hz; 0 to a hundredth of the sample rate. It can change while running.
  Gain: the mean gain, in dB; -200 to 200. It can change while running.
  Noise Power: the noise power at each antenna, linear; 0 to 1e20. For a burst of amplitude 1 it is 10**(-snr_db/10). It can change while running.
  Freq. Offset: the frequency offset, in Hz; up to half the sample rate either way. It can change while running.
  Clock Offset: how much faster the sender's clock runs, in ppm; -1000 to 1000. Paths that split and meet again need the same total.
  Delay: a whole or fractional delay, in samples; 0 to 1e6.
  Sample Rate: the sample rate, in Hz; 1 to 1e10.
  Seed: the seed of the random numbers; 0 to 2**64 - 1.

file_format: 1
