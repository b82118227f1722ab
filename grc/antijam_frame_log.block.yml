id: antijam_frame_log
label: Frame Log
category: '[Anti-Jam]/Bench'
flags: [python]

parameters:
- id: file
  label: File
  dtype: file_save
  default: ''

inputs:
- domain: message
  id: stats

asserts:
- ${ not file.endswith('/') }

templates:
  imports: from gnuradio import antijam
  make: |-
    antijam.frame_log(
        file=${file})

documentation: |-
  Writes a row of CSV for each frame that a Destination Node reports on its stats port: which frame, whether it was delivered, from which bursts, and the levels.

  File: replaced when the flowgraph is made. Empty for none.

file_format: 1
