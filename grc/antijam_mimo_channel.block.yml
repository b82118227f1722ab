id: antijam_mimo_channel
label: MIMO Fading Channel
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
  options: [uniform, epa, eva, etu]
  option_labels: [Uniform, EPA (pedestrian), EVA (vehicular), ETU (urban)]
  hide: ${ 'all' if fading == 'none' else 'part' if profile == 'uniform' else 'none' }
- id: taps
  label: Taps
  dtype: int
  default: '9'
  hide: ${ 'all' if fading == 'none' or profile != 'uniform' else 'none' }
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
  default: '20e6'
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
- ${ 1 <= tx_antennas <= 32 }
- ${ 1 <= rx_antennas <= 8 }
- ${ 1 <= taps <= 256 }
- ${ 1 <= block_length < 2**31 }
- ${ 0 <= doppler_hz <= sample_rate / 100 }
- ${ -200 <= gain_db <= 200 }
- ${ 0 <= noise_power <= 1e20 }
- ${ abs(cfo_hz) <= sample_rate / 2 }
- ${ -1000 <= clock_ppm <= 1000 }
- ${ 0 <= delay <= 1000000 }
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
        profile='${profile}')
  callbacks:
  - try_set('gain_db', ${gain_db})
  - try_set('noise_power', ${noise_power})
  - try_set('cfo_hz', ${cfo_hz})
  - try_set('doppler_hz', ${doppler_hz})

documentation: |-
  Rayleigh multipath from 1 to 32 antennas to 1 to 8, with the faults of a pair of radios. Each path has unit mean power. Give each channel in a flowgraph its own seed.

  Fading: Clarke's model, a new draw for each block, one draw, or every path 1.
  Delay Profile: EPA, EVA and ETU are those of 3GPP TS 36.101, at this sample rate. Their paths fall between the samples, which adds a delay of 11 samples.
  Taps: of the uniform profile; 1 to 256, one sample apart and of equal mean power.
  Doppler: the largest shift, up to a hundredth of the sample rate.
  Noise Power: at each output, linear. For a burst of amplitude 1, 10**(-snr_db/10).
  Clock Offset: how much faster the transmitter's clock runs, up to 1000 either way. Paths that split and meet again need the same total.
  Delay: whole or not, up to 1000000.

  Gain, Noise Power, Freq. Offset and Doppler can change while running.

file_format: 1
