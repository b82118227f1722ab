id: antijam_sigmf_source
label: SigMF Source (Play a Recording)
category: '[Anti-Jam]/Bench'
flags: [python]

parameters:
- id: recording
  label: Recording
  dtype: file_open
  default: ''
- id: antennas
  label: Antennas
  dtype: int
  default: '2'
  hide: part
- id: repeat
  label: Repeat
  dtype: int
  default: '1'

outputs:
- label: out
  domain: stream
  dtype: complex
  multiplicity: ${ antennas }

asserts:
- ${ recording != '' }
# tools/apply_settings.py writes these asserts, the defaults and the help.
- ${ 1 <= antennas <= 8 }
- ${ 0 <= repeat <= 1e6 }

templates:
  imports: from gnuradio import antijam
  make: |-
    antijam.sigmf_source(
        recording=${recording},
        antennas=${antennas},
        repeat=${repeat})

documentation: |-
  Plays a recording, such as one from a SigMF Sink, from antijam tx --out or from antijam rx --record. It plays as fast as the flowgraph takes the samples, and does not resample.

  As a radio does, it tags the first sample with rx_rate, and each gap with rx_time. So a node says if the recording has another sample rate, and counts the samples that were lost. A recording that is cut off gives a warning.

  Parameters:
  Recording: the recording to play. It may be SigMF, or of any other format that antijam rx reads.
  Antennas: the recording's channels, one for each antenna; 1 to 8.
  Repeat: how often the recording is played, or 0 for ever; 0 to 1e6.

file_format: 1
