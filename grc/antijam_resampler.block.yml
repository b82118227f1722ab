id: antijam_resampler
label: Resampler
category: '[Anti-Jam]/Bench'
flags: [python]

parameters:
- id: input_rate
  label: Input Rate (Hz)
  dtype: real
  default: '1e6'
- id: output_rate
  label: Output Rate (Hz)
  dtype: real
  default: '4e6'
- id: antennas
  label: Antennas
  dtype: int
  default: '1'
  hide: part
- id: length_tag
  label: Length Tag
  dtype: string
  default: packet_len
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
- ${ input_rate / 1000 <= output_rate <= input_rate * 1000 }
# tools/apply_settings.py writes these asserts, the defaults and the help.
- ${ 1 <= input_rate <= 1e10 }
- ${ 1 <= output_rate <= 1e10 }
- ${ 1 <= antennas <= 8 }

templates:
  imports: from gnuradio import antijam
  make: |-
    antijam.resampler(
        input_rate=${input_rate},
        output_rate=${output_rate},
        antennas=${antennas},
        length_tag=${length_tag})

documentation: |-
  Changes the sample rate by any ratio. Put it between a node and a radio or recording that runs at another rate. It passes up to 0.45 of the lower rate, and takes at least 70 dB off all beyond 0.55.

  It adds no delay to a signal's times. The tags of the first input go to every output, with rx_time, tx_time, rx_rate and bursts' lengths converted. Each tagged burst is resampled by itself, and comes out whole as soon as it has ended.

  Parameters:
  Input Rate: the input's sample rate, in Hz; 1 to 1e10.
  Output Rate: the output's sample rate, in Hz; 1 to 1e10. The two rates may differ by a factor of up to 1000.
  Antennas: the streams, one for each antenna; 1 to 8.
  Length Tag: the key of the tags that give bursts' lengths. If it is empty, such tags pass like any other.

file_format: 1
