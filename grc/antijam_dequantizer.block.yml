id: antijam_dequantizer
label: Lloyd-Max Dequantiser
category: '[Anti-Jam]/Parts'
flags: [python]

parameters:
- id: levels
  label: Levels
  dtype: int
  default: '16'
- id: deviation
  label: Deviation
  dtype: real
  default: '1'

inputs:
- domain: stream
  dtype: byte

outputs:
- domain: stream
  dtype: float

asserts:
# tools/apply_settings.py writes these asserts, the defaults and the help.
- ${ 2 <= levels <= 256 }
- ${ 1e-20 <= deviation <= 1e20 }

templates:
  imports: from gnuradio import antijam
  make: |-
    antijam.dequantizer(
        levels=${levels},
        deviation=${deviation})

documentation: |-
  The symbols of the Lloyd-Max Quantiser become their levels. One past the highest counts as the highest.

  Parameters:
  Levels: the quantiser's levels; 2 to 256.
  Deviation: the signal's standard deviation; 1e-20 to 1e20.

file_format: 1
