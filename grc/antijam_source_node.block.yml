id: antijam_source_node
label: Source Node
category: '[Anti-Jam]/Nodes'
flags: [python]

parameters:
- id: code
  label: Turbo Code
  dtype: raw
  default: antijam.turbo_code()
- id: waveform
  label: Waveform
  dtype: raw
  default: antijam.ofdm_waveform()
- id: slots
  label: Slot Plan
  dtype: raw
  default: antijam.slot_plan()
- id: source_id
  label: Source ID
  dtype: int
  default: '0'
- id: amplitude
  label: Amplitude
  dtype: real
  default: '1.0'
  hide: part
- id: first_sequence
  label: First Sequence Number
  dtype: int
  default: '0'
  hide: part
- id: max_queue_bytes
  label: Queue Limit (bytes)
  dtype: int
  default: '256 << 20'
  hide: part

inputs:
- domain: message
  id: pdus

outputs:
- label: out
  domain: stream
  dtype: complex
  multiplicity: ${ waveform.tx_antennas }
- domain: message
  id: stats
  optional: true

asserts:
- ${ type(code).__name__ == 'turbo_code' }
- ${ type(waveform).__name__ == 'ofdm_waveform' }
- ${ type(slots).__name__ == 'slot_plan' }
- ${ 40 <= code.k <= 65536 }
- ${ 0 <= source_id <= 255 }
- ${ 1e-6 <= amplitude <= 1e6 }
- ${ 0 <= first_sequence <= 65535 }
- ${ 1 <= max_queue_bytes <= 1e12 }

templates:
  imports: from gnuradio import antijam
  make: |-
    antijam.source_node(
        code=${code},
        waveform=${waveform},
        slots=${slots},
        source_id=${source_id},
        amplitude=${amplitude},
        first_sequence=${first_sequence},
        max_queue_bytes=${max_queue_bytes})

documentation: |-
  Cuts PDUs of any length into frames and sends one burst in each cycle, with zeros between. It ends when the block that feeds it has ended and everything is sent.

  Turbo Code, Waveform, Slot Plan: the ids of those variable blocks. All nodes of a link need the same.
  Source ID: 0 to 255.
  Amplitude: a burst's power, summed over the antennas, is its square.
  First Sequence Number: 0 to 65535.
  Queue Limit: a PDU that would take the queue past this is refused, logged and counted.

  stats: the counters, whenever a packet has been sent or refused.

file_format: 1
