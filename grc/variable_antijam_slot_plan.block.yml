id: variable_antijam_slot_plan
label: Slot Plan
category: '[Anti-Jam]/Settings'
flags: [show_id, python]

parameters:
- id: guard
  label: Guard (samples)
  dtype: int
  default: '320'
- id: relay_delay
  label: Relay Delay (cycles)
  dtype: int
  default: '1'

value: ${ antijam.slot_plan(guard, relay_delay) }

asserts:
# tools/apply_settings.py writes these asserts, the defaults and the help.
- ${ 32 <= guard <= 1e8 }
- ${ 0 <= relay_delay <= 4096 }

templates:
  imports: from gnuradio import antijam
  var_make: |-
    self.${id} = ${id} = antijam.slot_plan(
        guard=${guard},
        relay_delay=${relay_delay})

documentation: |-
  When the nodes send. A cycle is the source's slot and then each relay's, each followed by a guard. Give this block's id as the nodes' Slot Plan.

  Parameters:
  Guard: the pause after each slot, in samples; 32 to 1e8.
  Relay Delay: a relay's delay, in cycles; 0 to 4096. With 0 the guard must cover the relay's latency.

file_format: 1
