id: antijam_partner_node
label: Partner Node (Cooperative Relay)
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
  default: antijam.spatial_waveform(sample_rate=samp_rate if 'samp_rate' in dir() else 20e6)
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
  options: [log-map, max-log, max-log-8, windowed]
  option_labels: [Log-MAP, Max-Log, Max-Log (8 bits), Windowed]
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
- id: max_queue_s
  label: Queue Time Limit (s)
  dtype: real
  default: '0'
  hide: part
- id: methods_off
  label: Methods Off
  dtype: string
  default: ''
  hide: part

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
# tools/apply_settings.py writes these asserts, the defaults and the help.
- ${ 1 <= partner <= 2 }
- ${ 1 <= rx_antennas <= 8 }
- ${ forwarding in ('selective', 'always', 'adaptive') }
- ${ decoder in ('log-map', 'max-log', 'max-log-8', 'windowed') }
- ${ amplitude is None or 1e-6 <= amplitude <= 1e6 }
- ${ 0 <= max_cfo_hz <= 1e9 }
- ${ input in ('pdus', 'stream') }
- ${ 0 <= max_queue_s <= 1e6 }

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
        methods_off=${methods_off},
        max_cfo_hz=${max_cfo_hz},
        input='${input}',
        file=${file},
        max_queue_s=${max_queue_s})

documentation: |-
  One of two sources that cooperate. It sends its own PDUs on the own outputs, decodes its partner's bursts from its inputs, and sends their second parity on the forwarded outputs. Both sets are the same antennas; they stay apart because a flowgraph may have no loop. Give the partner the own outputs only.

  stats: for each of the partner's frames, as from a Relay Node.

  Parameters:
  Turbo Code: a turbo_code with 1 relay. All nodes of a link need the same.
  Waveform: a spatial_waveform. All nodes of a link need the same.
  Slot Plan: a slot_plan from partner_slots. None stands for antijam.partner_slots(code, waveform). The receiver needs the same.
  Partner: which partner this is; 1 to 2. It picks the slots, and is the source id.
  Receive Antennas: receive antennas; 1 to 8.
  Forwarding: which frames are forwarded; selective, always or adaptive. Selective forwards only those with a good CRC. Adaptive forwards when both partners have decoded each other, and otherwise sends its own second parity. It is never worse than working alone.
  Jammer Canceller: whether jammers are cancelled. Each null costs one receive antenna.
  Decoder: the decoding algorithm; log-map, max-log, max-log-8 or windowed. Log-MAP is exact. Max-log needs no noise level and is a little worse. Windowed is a max-log that is fast on a lone frame.
  Amplitude: the RMS of a burst over all antennas; 1e-6 to 1e6. A burst's power is its square. None is 1.
  Max Freq. Offset: the frequency offset that the search for bursts covers, in Hz; 0 to 1e9.
  Input: the kind of input; pdus or stream. A stream adds a port for a File Sender or any other bytes, which are taken as fast as the link sends them. PDUs have no such back-pressure.
  File: a file to send, or empty for none. It is sent as packets of one frame each, and then the streams end.
  Queue Time Limit: the longest wait in the queue, or 0 for any, in seconds; 0 to 1e6. A PDU that would wait longer is refused, logged and counted. Set it for live traffic, such as IP or video.
  Methods Off: the cancelling methods that are left out; any of iq-balance, excision, whitening, moving-null, blanking, switching, phase-following and comb-filter, with commas between them. It shows what a method is worth.

file_format: 1
