id: antijam_partner_node
label: Partner Node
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
  default: antijam.spatial_waveform()
- id: slots
  label: Slot Plan
  dtype: raw
  default: 'None'
- id: partner
  label: Partner
  dtype: int
  default: '1'
- id: rx_antennas
  label: Receive Antennas
  dtype: int
  default: '4'
  hide: part
- id: forwarding
  label: Forwarding
  dtype: enum
  default: selective
  options: [selective, always, adaptive]
  option_labels: [Selective (CRC), Always, Adaptive]
- id: canceller
  label: Jammer Canceller
  dtype: bool
  default: 'True'
  options: ['True', 'False']
  option_labels: ['On', 'Off']
  hide: part
- id: decoder
  label: Decoder
  dtype: enum
  default: log-map
  options: [log-map, max-log, max-log-8]
  option_labels: [Log-MAP, Max-Log, Max-Log (8 bits)]
  hide: part
- id: amplitude
  label: Amplitude
  dtype: raw
  default: 'None'
  hide: part
- id: max_cfo_hz
  label: Max Freq. Offset (Hz)
  dtype: real
  default: '30e3'
  hide: part
- id: input
  label: Input
  dtype: enum
  default: pdus
  options: [pdus, stream]
  option_labels: [PDUs, Byte stream]
- id: file
  label: File
  dtype: file_open
  default: ''
  hide: ${ 'none' if file else 'part' }

inputs:
- label: in
  domain: stream
  dtype: complex
  multiplicity: ${ rx_antennas }
- label: bytes
  domain: stream
  dtype: byte
  optional: ${ input != 'stream' }
  hide: ${ input != 'stream' }
- domain: message
  id: pdus
  optional: true

outputs:
- label: own
  domain: stream
  dtype: complex
  multiplicity: ${ waveform.tx_antennas }
- label: forwarded
  domain: stream
  dtype: complex
  multiplicity: ${ waveform.tx_antennas }
- domain: message
  id: stats
  optional: true

asserts:
- ${ type(code).__name__ == 'turbo_code' }
- ${ type(waveform).__name__ == 'ofdm_waveform' }
- ${ waveform.is_spatial }
- ${ code.relays == 1 }
- ${ partner in (1, 2) }
- ${ amplitude is None or 1e-6 <= amplitude <= 1e6 }
- ${ 1 <= rx_antennas <= 8 }
- ${ 0 <= max_cfo_hz <= 1e9 }

templates:
  imports: from gnuradio import antijam
  make: |-
    antijam.partner_node(
        code=${code},
        waveform=${waveform},
        slots=${slots},
        partner=${partner},
        rx_antennas=${rx_antennas},
        forwarding='${forwarding}',
        canceller=${canceller},
        decoder='${decoder}',
        amplitude=${amplitude},
        max_cfo_hz=${max_cfo_hz},
        input='${input}',
        file=${file})

documentation: |-
  One of two sources that cooperate. It sends its own PDUs on the own outputs, decodes its partner's bursts from its inputs, and sends their second parity on the forwarded outputs. Both sets are the same antennas; they stay apart because a flowgraph may have no loop. Give the partner the own outputs only.

  Turbo Code: with 1 relay.
  Slot Plan: antijam.partner_slots(code, waveform), which is what None stands for. The Spatial Receiver needs the same.
  Partner: 1 or 2. It picks the slots, and is the Source ID.
  Receive Antennas: 1 to 8.
  Forwarding: Selective forwards frames with a good CRC, and Always all. Adaptive forwards when both partners have decoded each other, and otherwise sends its own second parity; it is never worse than working alone.
  Amplitude: a burst's power, summed over the antennas, is its square. None is 1.
  File: if given, it is sent as packets of one frame each.
  stats: for each of the partner's frames, as from a Relay Node.
  Input: Byte stream adds a port for a File Sender or any other bytes, which are taken as fast as the link sends them. PDUs have no such back-pressure.
  Jammer Canceller: for what it hears of the partner, as at the Destination Node.

file_format: 1
