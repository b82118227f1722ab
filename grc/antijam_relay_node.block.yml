id: antijam_relay_node
label: Relay Node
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
- id: rx_antennas
  label: Receive Antennas
  dtype: int
  default: '2'
  hide: part
- id: index
  label: Relay Number
  dtype: int
  default: '1'
- id: forwarding
  label: Forwarding
  dtype: enum
  default: selective
  options: [selective, always]
  option_labels: [Selective (CRC), Always]
- id: canceller
  label: Jammer Canceller
  dtype: bool
  default: 'True'
  options: ['True', 'False']
  option_labels: ['On', 'Off']
- id: decoder
  label: Decoder
  dtype: enum
  default: log-map
  options: [log-map, max-log, max-log-8]
  option_labels: [Log-MAP, Max-Log, Max-Log (8 bits)]
  hide: part
- id: output
  label: Output
  dtype: enum
  default: continuous
  options: [continuous, bursts]
  option_labels: [Continuous, Timed bursts]
- id: lead_s
  label: Lead (s)
  dtype: real
  default: '0.002'
  hide: ${ 'part' if output == 'bursts' else 'all' }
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
- id: threads
  label: Threads
  dtype: int
  default: '0'
  hide: part

inputs:
- label: in
  domain: stream
  dtype: complex
  multiplicity: ${ rx_antennas }
- domain: message
  id: radio
  optional: true
  hide: ${ output != 'bursts' }

outputs:
- label: out
  domain: stream
  dtype: complex
  multiplicity: ${ waveform.tx_antennas }
- domain: message
  id: stats
  optional: true
- domain: message
  id: constellation
  optional: true

asserts:
- ${ type(code).__name__ == 'turbo_code' }
- ${ type(waveform).__name__ == 'ofdm_waveform' }
- ${ type(slots).__name__ == 'slot_plan' }
- ${ 40 <= code.k <= 65536 }
- ${ 1 <= rx_antennas <= 4 }
- ${ 0 <= max_cfo_hz <= 1e9 }
- ${ 1 <= index <= code.relays }
- ${ amplitude is None or 1e-6 <= amplitude <= (0.35 if output == 'bursts' else 1e6) }
- ${ 0 <= lead_s <= 10 }
- ${ 0 <= threads <= 256 }

templates:
  imports: from gnuradio import antijam
  make: |-
    antijam.relay_node(
        code=${code},
        waveform=${waveform},
        slots=${slots},
        rx_antennas=${rx_antennas},
        index=${index},
        forwarding='${forwarding}',
        canceller=${canceller},
        decoder='${decoder}',
        output='${output}',
        lead_s=${lead_s},
        amplitude=${amplitude},
        max_cfo_hz=${max_cfo_hz},
        threads=${threads})
  callbacks:
  - try_set('canceller', ${canceller})

documentation: |-
  Decodes the source's burst, interleaves the bits and sends their second parity in its own slot. It is half duplex: while it sends, it ignores its input. Timed bursts take their time from the rx_time tags of a USRP Source.

  Turbo Code, Waveform, Slot Plan: the ids of those variable blocks. All nodes of a link need the same.
  Receive Antennas: 1 to 4.
  Relay Number: its slot and its interleaver, from 1 to the code's Relays.
  Forwarding: only frames with a good CRC, or all.
  Jammer Canceller: can be switched while running.
  Output: zeros between the bursts for a simulated channel; or the bursts alone, with packet_len and tx_time tags, for a USRP Sink. Connect that sink's async_msgs to the radio port to count late bursts and underflows.
  Amplitude: a burst's power, summed over the antennas, is its square. None is 1, or 0.25 for timed bursts, which take up to 0.35.
  Lead: a timed burst nearer than this to the latest sample heard is dropped as late.
  Max Freq. Offset: how far the search for bursts reaches.
  Threads: 1 to 256, or 0 for one on each core. The answers are the same for any number.

  stats: for each frame heard, source_id, sequence, snr_db, js_db, cfo_hz, cancelled, crc_ok and forwarded.
  constellation: every few bursts, the quarter of the symbols with the best SINR, for a QT GUI Constellation Sink.

  When nothing arrives, the log says why, and names the parameters that would explain it.

file_format: 1
