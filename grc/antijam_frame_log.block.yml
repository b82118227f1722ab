id: antijam_frame_log
label: Frame Log
category: '[Anti-Jam]/Bench'
flags: [python]

parameters:
- id: file
  label: File
  dtype: file_save
  default: ''
- id: settings
  label: Settings
  dtype: string
  default: ''
  hide: part

inputs:
- domain: message
  id: stats

asserts:
- ${ not file.endswith('/') }
# tools/apply_settings.py writes these asserts, the defaults and the help.

templates:
  imports: from gnuradio import antijam
  make: |-
    antijam.frame_log(
        file=${file},
        settings=${settings})

documentation: |-
  Writes a row of CSV for each frame that a Destination Node or Relay Node reports on its stats port: which frame and when, whether it was delivered, from which bursts, and the levels.

  antijam report turns the file into a page with totals and plots.

  Parameters:
  File: the file to write, or empty for none. It is replaced when the flowgraph is made.
  Settings: any text for the log's first row, such as k=512. antijam report shows its NAME=VALUE words.

file_format: 1
