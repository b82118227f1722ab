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

templates:
  imports: from gnuradio import antijam
  make: |-
    antijam.frame_log(
        file=${file},
        settings=${settings})

documentation: |-
  Writes a row of CSV for each frame that a Destination Node or Relay Node reports on its stats port: which frame and when, whether it was delivered, from which bursts, and the levels.

  File: replaced when the flowgraph is made. Empty for none.
  Settings: a note for the first row, such as k=512 modulation=qpsk.

  antijam report turns the file into a page with totals and plots.

file_format: 1
