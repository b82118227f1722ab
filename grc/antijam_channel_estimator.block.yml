id: antijam_channel_estimator
label: Channel Estimator (MIMO OFDM)
category: '[Anti-Jam]/Parts'
flags: [python]

parameters:
- id: waveform
  label: Waveform
  dtype: raw
  default: antijam.ofdm_waveform(sample_rate=samp_rate if 'samp_rate' in dir() else 20e6)
- id: pilots
  label: Pilots
  dtype: enum
  default: complementary
  options: [complementary, orthogonal, pn, burst]
  option_labels: [Complementary code, Orthogonal, PN sequence, As in bursts]
- id: method
  label: Method
  dtype: enum
  default: least-squares
  options: [least-squares, receiver]
  option_labels: [Least squares, As in the receiver]
- id: taps
  label: Fit Taps
  dtype: int
  default: '0'
- id: rx_antennas
  label: Receive Antennas
  dtype: int
  default: '2'
  hide: part

inputs:
- label: in
  domain: stream
  dtype: complex
  multiplicity: ${ rx_antennas }

outputs:
- label: out
  domain: stream
  dtype: complex
  multiplicity: ${ rx_antennas }

asserts:
- ${ type(waveform).__name__ == 'ofdm_waveform' }
- ${ taps == 0 or method == 'least-squares' }
# tools/apply_settings.py writes these asserts, the defaults and the help.
- ${ pilots in ('complementary', 'orthogonal', 'pn', 'burst') }
- ${ method in ('least-squares', 'receiver') }
- ${ 0 <= taps <= min(waveform.prefix + 1, 256) }
- ${ 1 <= rx_antennas <= 4 }

templates:
  imports: from gnuradio import antijam
  make: |-
    antijam.channel_estimator(
        waveform=${waveform},
        pilots='${pilots}',
        taps=${taps},
        rx_antennas=${rx_antennas},
        method='${method}')

documentation: |-
  Channel estimation from pilots. Each input takes aligned pairs of pilot symbols, with their prefixes; antijam.pilot_samples(waveform, pilots) gives what each antenna must send. For each pair the output has every carrier's gain from transmit antenna 0, lowest frequency first, and then those from antenna 1.

  Parameters:
  Waveform: an ofdm_waveform. All nodes of a link need the same.
  Pilots: the kind of pilots; complementary, orthogonal, pn or burst. In this order, they are the DFTs of a Golay pair, a Walsh code, the DFTs of PN sequences, and a Golay pair on the carriers.
  Method: the estimator; least-squares or receiver. Least squares is that of El-Khamy et al. The other follows it with the receiver's own estimator, which measures the delay profile and the noise.
  Fit Taps: taps to fit, for least squares; 0 to the prefix plus 1. Fitting a channel of so many taps removes noise. 0 treats each carrier alone.
  Receive Antennas: receive antennas; 1 to 4.

file_format: 1
