id: antijam_file_receiver
label: File Receiver
category: '[Anti-Jam]/Nodes'
flags: [python]

parameters:
- id: file
  label: File
  dtype: file_save
  default: ''
- id: max_bytes
  label: Size Limit (bytes)
  dtype: int
  default: '2**36'
  hide: part

inputs:
- domain: message
  id: file

outputs:
- domain: message
  id: stats
  optional: true

asserts:
- ${ not file.endswith('/') }
# tools/apply_settings.py writes these asserts, the defaults and the help.
- ${ 0 <= max_bytes <= 1e14 }

templates:
  imports: from gnuradio import antijam
  make: |-
    antijam.file_receiver(
        file=${file},
        max_bytes=${max_bytes})

documentation: |-
  Gathers what a File Sender or antijam tx sent, repairs it, and verifies its length and SHA-256. Connect it to the file port of a receiver of any link.

  It logs at once what it ignores, and when a stream begins again. If the file is not verified when the flowgraph ends, it logs what is missing. status() and summary() tell at any time.
  stats: state, length and bytes_received, at each change of state and every 256 frames.

  Parameters:
  File: the file to write, or empty to verify only. A poor reception never costs an older file, and a later run adds to it.
  Size Limit: the largest transfer, in bytes; 0 to 1e14. One that claims more is refused.

file_format: 1
