id: antijam_quantizer
label: Lloyd-Max Quantiser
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
  dtype: float

outputs:
- domain: stream
  dtype: byte

asserts:
# tools/apply_settings.py writes these asserts, the defaults and the help.
- ${ 2 <= levels <= 256 }
- ${ 1e-20 <= deviation <= 1e20 }

templates:
  imports: from gnuradio import antijam
  make: |-
    antijam.quantizer(
        levels=${levels},
        deviation=${deviation})

documentation: |-
  The quantiser with the least mean squared error for a Laplacian signal. Symbol 0 is the lowest level.

  Parameters:
  Levels: the quantiser's levels; 2 to 256.
  Deviation: the signal's standard deviation; 1e-20 to 1e20.

file_format: 1
