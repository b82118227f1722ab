id: antijam_air
label: Air (Channel, AWGN, Jammer)
category: '[Anti-Jam]/Bench'
flags: [python]

parameters:
- id: relays
  label: Relays
  dtype: int
  default: '0'
  hide: ${ 'none' if relays else 'part' }
- id: snr_db
  label: SNR (dB)
  dtype: real
  default: '10'
- id: sr_snr_db
  label: SNR at a Relay (dB)
  dtype: real
  default: '20'
  hide: ${ 'none' if relays else 'all' }
- id: relay_snr_db
  label: SNR from a Relay (dB)
  dtype: real
  default: '10'
  hide: ${ 'none' if relays else 'all' }
- id: jammer
  label: Jammer
  dtype: enum
  default: none
  options: ['none', barrage, partial-band, pulsed, tone, swept, reactive, repeating, turns, imitator, recorded]
  option_labels: ['None', Barrage, Partial-band, Pulsed, Tone, Swept, Reactive, Repeating, Stations in Turn, Imitator, Recorded]
- id: js_db
  label: J/S (dB)
  dtype: real
  default: '20'
  hide: ${ 'none' if jammer != 'none' else 'all' }
- id: jammer_path
  label: Jammer's Path
  dtype: enum
  default: faded
  options: [faded, white]
  option_labels: [Faded, White]
  hide: ${ 'none' if jammer != 'none' else 'all' }
- id: recording
  label: Recording
  dtype: file_open
  default: ''
  hide: ${ 'none' if jammer == 'recorded' else 'all' }
- id: rho
  label: Fraction Jammed
  dtype: real
  default: '0.25'
  hide: ${ 'none' if jammer in ('partial-band', 'pulsed') else 'all' }
- id: frequency_hz
  label: Jammer's Frequency (Hz)
  dtype: real
  default: '0'
  hide: ${ 'none' if jammer in ('partial-band', 'tone', 'swept') else 'all' }
- id: period
  label: Period (samples)
  dtype: int
  default: '1000'
  hide: ${ 'none' if jammer in ('pulsed', 'swept', 'turns') else 'all' }
- id: sweep_hz
  label: Sweep Width (Hz)
  dtype: real
  default: '0'
  hide: ${ 'none' if jammer == 'swept' else 'all' }
- id: jammer_delay
  label: Jammer's Delay (samples)
  dtype: int
  default: '200'
  hide: ${ 'none' if jammer in ('reactive', 'repeating', 'imitator') else 'all' }
- id: stations
  label: Stations
  dtype: int
  default: '3'
  hide: ${ 'none' if jammer == 'turns' else 'all' }
- id: tx_antennas
  label: Transmit Antennas
  dtype: int
  default: '2'
  hide: part
- id: rx_antennas
  label: Receive Antennas
  dtype: int
  default: '2'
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
- id: fading
  label: Fading
  category: Paths
  dtype: enum
  default: doppler
  options: [doppler, block, static, 'none']
  option_labels: [Doppler, Block, Static, 'None']
- id: profile
  label: Delay Profile
  category: Paths
  dtype: enum
  default: uniform
  options: [uniform, epa, eva, etu, tdl-a, tdl-b, tdl-c, tdl-d, tdl-e]
  option_labels: [Uniform, EPA (pedestrian), EVA (vehicular), ETU (urban), TDL-A, TDL-B, TDL-C, TDL-D, TDL-E]
  hide: ${ 'all' if fading == 'none' else 'part' if profile == 'uniform' else 'none' }
- id: taps
  label: Taps
  category: Paths
  dtype: int
  default: '9'
  hide: ${ 'part' if fading != 'none' and profile == 'uniform' else 'all' }
- id: delay_spread_s
  label: Delay Spread (s)
  category: Paths
  dtype: real
  default: '1e-7'
  hide: ${ 'none' if fading != 'none' and profile.startswith('tdl') else 'all' }
- id: rician_k
  label: Rician K
  category: Paths
  dtype: real
  default: '0'
  hide: ${ 'all' if fading == 'none' else 'none' if rician_k else 'part' }
- id: block_length
  label: Block (samples)
  category: Paths
  dtype: int
  default: '100000'
  hide: ${ 'none' if fading == 'block' else 'all' }
- id: doppler_hz
  label: Doppler (Hz)
  category: Paths
  dtype: real
  default: '1'
  hide: ${ 'none' if fading == 'doppler' else 'all' }
- id: jammer_doppler_hz
  label: Jammer's Doppler (Hz)
  category: Paths
  dtype: real
  default: '0'
  hide: ${ 'part' if fading == 'doppler' and jammer != 'none' and jammer_path == 'faded' else 'all' }
- id: cfo_hz
  label: Freq. Offset (Hz)
  category: Radios
  dtype: real
  default: '0'
  hide: ${ 'none' if cfo_hz else 'part' }
- id: clock_ppm
  label: Clock Offset (ppm)
  category: Radios
  dtype: real
  default: '0'
  hide: ${ 'none' if clock_ppm else 'part' }
- id: iq_image_db
  label: IQ Image (dB)
  category: Radios
  dtype: real
  default: '0'
  hide: ${ 'none' if iq_image_db else 'part' }
- id: compression_db
  label: Compression (dB)
  category: Radios
  dtype: real
  default: '0'
  hide: ${ 'none' if compression_db else 'part' }
- id: phase_noise_deg
  label: Phase Noise (degrees)
  category: Radios
  dtype: real
  default: '0'
  hide: ${ 'none' if phase_noise_deg else 'part' }
- id: oscillators
  label: Oscillators
  category: Radios
  dtype: enum
  default: shared
  options: [shared, separate]
  option_labels: [Shared, Separate]
  hide: ${ 'part' if phase_noise_deg else 'all' }
- id: adc_bits
  label: Converter Bits
  category: Radios
  dtype: int
  default: '0'
  hide: ${ 'none' if adc_bits else 'part' }

inputs:
- label: source
  domain: stream
  dtype: complex
  multiplicity: ${ tx_antennas }
- label: relay
  domain: stream
  dtype: complex
  multiplicity: ${ max(1, relays * tx_antennas) }
  optional: ${ not relays }
  hide: ${ not relays }

outputs:
- label: dest
  domain: stream
  dtype: complex
  multiplicity: ${ rx_antennas }
- label: relay
  domain: stream
  dtype: complex
  multiplicity: ${ max(1, relays * rx_antennas) }
  optional: ${ not relays }
  hide: ${ not relays }

asserts:
- ${ jammer != 'recorded' or recording != '' }
- ${ jammer != 'turns' or jammer_path == 'faded' }
# tools/apply_settings.py writes these asserts, the defaults and the help.
- ${ 0 <= relays <= 4 }
- ${ -80 <= snr_db <= 80 }
- ${ -80 <= sr_snr_db <= 80 }
- ${ -80 <= relay_snr_db <= 80 }
- ${ jammer in ('none', 'barrage', 'partial-band', 'pulsed', 'tone', 'swept', 'reactive', 'repeating', 'turns', 'imitator', 'recorded') }
- ${ -80 <= js_db <= 80 }
- ${ jammer_path in ('white', 'faded') }
- ${ 0.001 <= rho <= 1 }
- ${ abs(frequency_hz) <= sample_rate / 2 }
- ${ 2 <= period <= 1e9 }
- ${ 0 <= sweep_hz <= sample_rate }
- ${ 0 <= jammer_delay <= 1e6 }
- ${ 2 <= stations <= 8 }
- ${ 1 <= tx_antennas <= 32 }
- ${ 1 <= rx_antennas <= 8 }
- ${ 1 <= sample_rate <= 1e10 }
- ${ 0 <= seed < 2**64 }
- ${ fading in ('none', 'static', 'block', 'doppler') }
- ${ profile in ('uniform', 'epa', 'eva', 'etu', 'tdl-a', 'tdl-b', 'tdl-c', 'tdl-d', 'tdl-e') }
- ${ 1 <= taps <= 256 }
- ${ 1e-10 <= delay_spread_s <= 0.0001 }
- ${ 0 <= rician_k <= 1e6 }
- ${ 1 <= block_length <= 2**31 - 1 }
- ${ 0 <= doppler_hz <= sample_rate / 100 }
- ${ 0 <= jammer_doppler_hz <= sample_rate / 100 }
- ${ abs(cfo_hz) <= sample_rate / 2 }
- ${ -1000 <= clock_ppm <= 1000 }
- ${ iq_image_db == 0 or -100 <= iq_image_db <= -10 }
- ${ compression_db == 0 or -100 <= compression_db <= -10 }
- ${ 0 <= phase_noise_deg <= 30 }
- ${ oscillators in ('shared', 'separate') }
- ${ adc_bits == 0 or 2 <= adc_bits <= 24 }

templates:
  imports: from gnuradio import antijam
  make: |-
    antijam.air(
        relays=${relays},
        snr_db=${snr_db},
        sr_snr_db=${sr_snr_db},
        relay_snr_db=${relay_snr_db},
        jammer='${jammer}',
        js_db=${js_db},
        jammer_path='${jammer_path}',
        recording=${recording},
        rho=${rho},
        frequency_hz=${frequency_hz},
        period=${period},
        sweep_hz=${sweep_hz},
        jammer_delay=${jammer_delay},
        stations=${stations},
        tx_antennas=${tx_antennas},
        rx_antennas=${rx_antennas},
        sample_rate=${sample_rate},
        seed=${seed},
        fading='${fading}',
        profile='${profile}',
        delay_spread_s=${delay_spread_s},
        rician_k=${rician_k},
        taps=${taps},
        block_length=${block_length},
        doppler_hz=${doppler_hz},
        jammer_doppler_hz=${jammer_doppler_hz},
        cfo_hz=${cfo_hz},
        clock_ppm=${clock_ppm},
        iq_image_db=${iq_image_db},
        compression_db=${compression_db},
        phase_noise_deg=${phase_noise_deg},
        oscillators='${oscillators}',
        adc_bits=${adc_bits})
  callbacks:
  - try_set('snr_db', ${snr_db})
  - try_set('sr_snr_db', ${sr_snr_db})
  - try_set('relay_snr_db', ${relay_snr_db})
  - try_set('js_db', ${js_db})
  - try_set('rho', ${rho})
  - try_set('frequency_hz', ${frequency_hz})
  - try_set('doppler_hz', ${doppler_hz})
  - try_set('jammer_doppler_hz', ${jammer_doppler_hz})
  - try_set('cfo_hz', ${cfo_hz})

documentation: |-
  All that lies between the antennas: fading paths, noise, a jammer and the faults of the receiving radios. It is made of the MIMO Fading Channel, the Jammer Source and the Radio Front End. It is a simulation, and radiates nothing.

  Connect the transmitter to the source inputs, and the dest outputs to the receiver. With a relay, the relay outputs are what it hears, and the relay inputs take what it sends. Several relays follow each other on those ports.

  A tone at 0 Hz is a DC offset, which the receivers remove, so give a tone a frequency. Give each Air in a flowgraph its own seed.

  Parameters:
  Relays: the number of relays; 0 to 4. Each has inputs for what it sends, and outputs for what it hears.
  SNR: the mean SNR from the source to the destination, in dB; -80 to 80. It holds at each antenna, over the sample band, during a burst of amplitude 1. It can change while running.
  SNR at a Relay: the mean SNR from the source to a relay, in dB; -80 to 80. It can change while running.
  SNR from a Relay: the mean SNR from a relay to the destination, in dB; -80 to 80. It can change while running.
  Jammer: the kind of jammer; none, barrage, partial-band, pulsed, tone, swept, reactive, repeating, turns, imitator or recorded. They are the Jammer Source's. One that listens hears the source.
  J/S: the jammer's mean power over the source's, at the destination, in dB; -80 to 80. A relay hears the jammer as far above the noise as the destination does. It can change while running.
  Jammer's Path: the jammer's path to the antennas; white or faded. A faded jammer has one antenna, so a receiver with two can null it. A white one is independent at each antenna.
  Recording: the recording that the kind recorded plays. It is resampled and looped. One with several antennas needs as many outputs. In Python, the kind file:RECORDING says the same.
  Fraction Jammed: the jammed fraction of the band or of the time; 0.001 to 1. It can change while running.
  Jammer's Frequency: the centre of the jammer's tone, band or sweep, in Hz; up to half the sample rate either way. It can change while running.
  Period: the time from one pulse or sweep to the next, or a mean turn, in samples; 2 to 1e9.
  Sweep Width: the sweep's width, in Hz; up to the sample rate, which 0 stands for.
  Jammer's Delay: the delay of a reactive or repeating jammer, in samples; 0 to 1e6.
  Stations: stations that take turns; 2 to 8.
  Transmit Antennas: transmit antennas of each node; 1 to 32.
  Receive Antennas: receive antennas of each node; 1 to 8.
  Sample Rate: the sample rate, in Hz; 1 to 1e10.
  Seed: the seed of the random numbers; 0 to 2**64 - 1.
  Fading: the kind of fading; none, static, block or doppler. In this order, they are a gain of 1 on every path, one draw, a new draw for each block, and Clarke's model.
  Delay Profile: the delay profile; uniform, epa, eva, etu, tdl-a, tdl-b, tdl-c, tdl-d or tdl-e. EPA, EVA and ETU are those of 3GPP TS 36.101, and TDL-A to TDL-E those of TR 38.901, at this sample rate. Their paths fall between the samples, which adds a delay of 11 samples.
  Taps: paths of the uniform profile; 1 to 256. They are one sample apart and of equal mean power.
  Delay Spread: the RMS delay spread of a TDL profile, in seconds; 1e-10 to 0.0001.
  Rician K: the Rician K factor: the line of sight's power over the scattered power, linear; 0 to 1e6. 0 leaves the profile as it is: Rayleigh fading, or the line of sight that TDL-D and TDL-E have.
  Block: the time between two draws of block fading, in samples; 1 to 2**31 - 1.
  Doppler: the largest Doppler shift, in Hz; 0 to a hundredth of the sample rate. It can change while running.
  Jammer's Doppler: the largest Doppler shift on a faded jammer's path, in Hz; 0 to a hundredth of the sample rate. It can change while running.
  Freq. Offset: the source's frequency offset at the destination, in Hz; up to half the sample rate either way. A relay's oscillator lies between the two. It can change while running.
  Clock Offset: how much faster the source's clock runs than the destination's, in ppm; -1000 to 1000. A relay's lies between the two.
  IQ Image: the IQ image against the signal, in dB; -100 to -10, or 0 for none.
  Compression: third-order distortion against the input, in dB; -100 to -10, or 0 for none.
  Phase Noise: the RMS phase noise, in degrees; 0 to 30.
  Oscillators: whether the antennas have the same phase noise, or each its own; shared or separate. A B210's channels share an oscillator. Two daughterboards or radios have one each.
  Converter Bits: the converters' bits; 2 to 24, or 0 for none. All that an antenna hears is 15 dB under full scale.

file_format: 1
