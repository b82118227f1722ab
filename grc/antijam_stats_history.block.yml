id: antijam_stats_history
label: Stats History
category: '[Anti-Jam]/Bench'
flags: [python]

parameters:
- id: entry
  label: Entry
  dtype: string
  default: tx_mcs
- id: points
  label: Points
  dtype: int
  default: '300'
  hide: part
- id: scale
  label: Scale
  dtype: real
  default: '1'
  hide: part

inputs:
- domain: message
  id: stats

outputs:
- domain: message
  id: curve
  optional: true

asserts:
- ${ bool(entry) }
# tools/apply_settings.py writes these asserts, the defaults and the help.
- ${ 2 <= points <= 65536 }
- ${ 1e-12 <= scale <= 1e12 }

templates:
  imports: from gnuradio import antijam
  make: |-
    antijam.stats_history(
        entry=${entry},
        points=${points},
        scale=${scale})

documentation: |-
  Keeps the last values of one entry of a node's stats, such as a Transceiver Node's tx_mcs or tx_goodput_bps. After each message it gives them all as a PDU of floats, the oldest first. A value that is not finite becomes 0.

  Connect curve to a QT GUI Time Sink of type Float Message. For a Transceiver Node, give that sink a sample rate of 10.

  Parameters:
  Entry: the name of a number in the dictionaries.
  Points: values that are kept; 2 to 65536.
  Scale: a factor for each value; 1e-12 to 1e12.

file_format: 1
