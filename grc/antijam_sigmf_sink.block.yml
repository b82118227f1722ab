id: antijam_sigmf_sink
label: SigMF Sink (Record)
category: '[Anti-Jam]/Bench'
flags: [python]

parameters:
- id: recording
  label: Recording
  dtype: file_save
  default: ''
- id: antennas
  label: Antennas
  dtype: int
  default: '2'
  hide: part
- id: sample_rate
  label: Sample Rate (Hz)
  dtype: real
  default: samp_rate if 'samp_rate' in dir() else 20e6
- id: freq_hz
  label: Frequency (Hz)
  dtype: real
  default: '0'
  hide: ${ 'none' if freq_hz else 'part' }
- id: datatype
  label: Sample Type
  dtype: enum
  default: cf32_le
  options: [cf32_le, ci16_le, ci8]
  option_labels: [32-bit floats, 16-bit integers, 8-bit integers]

inputs:
- label: in
  domain: stream
  dtype: complex
  multiplicity: ${ antennas }

asserts:
- ${ recording != '' }
# tools/apply_settings.py writes these asserts, the defaults and the help.
- ${ 1 <= antennas <= 8 }
- ${ 1 <= sample_rate <= 1e10 }
- ${ freq_hz == 0 or 1 <= freq_hz <= 1e12 }
- ${ datatype in ('cf32_le', 'ci16_le', 'ci8') }

templates:
  imports: from gnuradio import antijam
  make: |-
    antijam.sigmf_sink(
        recording=${recording},
        antennas=${antennas},
        sample_rate=${sample_rate},
        freq_hz=${freq_hz},
        datatype='${datatype}')

documentation: |-
  Records its inputs as SigMF, for a SigMF Source, antijam rx --in or any other program that reads SigMF. Each overflow of a radio begins a new capture. The metadata does not say the link's settings, so give those to the receiver yourself.

  Parameters:
  Recording: the recording's name. NAME.sigmf-meta and NAME.sigmf-data are replaced when the flowgraph is made.
  Antennas: the recording's channels, one for each antenna; 1 to 8.
  Sample Rate: the sample rate, in Hz; 1 to 1e10.
  Frequency: the centre frequency that the metadata states, in Hz; 1 to 1e12, or 0 for none.
  Sample Type: the type of the samples; cf32_le, ci16_le or ci8. The integer types clip at 1, so give the transmitter an amplitude of 0.25 or less.

file_format: 1
