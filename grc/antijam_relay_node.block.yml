id: antijam_relay_node
label: Relay Node (Decode and Forward)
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
  default: antijam.ofdm_waveform(sample_rate=samp_rate if 'samp_rate' in dir() else 20e6)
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
  options: [log-map, max-log, max-log-8, windowed]
  option_labels: [Log-MAP, Max-Log, Max-Log (8 bits), Windowed]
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
# tools/apply_settings.py writes these asserts, the defaults and the help.
- ${ 1 <= rx_antennas <= 4 }
- ${ 1 <= index <= code.relays }
- ${ forwarding in ('selective', 'always') }
- ${ decoder in ('log-map', 'max-log', 'max-log-8', 'windowed') }
- ${ output in ('continuous', 'bursts') }
- ${ 0 <= lead_s <= 10 }
- ${ amplitude is None or 1e-6 <= amplitude <= (0.35 if output == 'bursts' else 1e6) }
- ${ 0 <= max_cfo_hz <= 1e9 }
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
        methods_off=${methods_off},
        max_cfo_hz=${max_cfo_hz},
        threads=${threads})
  callbacks:
  - try_set('canceller', ${canceller})

documentation: |-
  Decodes the source's burst, interleaves the bits and sends their second parity in its own slot. It is half duplex: while it sends, it ignores its input. Timed bursts take their time from the rx_time tags of a USRP Source.

  stats: for each frame heard, source_id, sequence, snr_db, js_db, cfo_hz, cancelled, crc_ok and forwarded.
  constellation: every few bursts, the quarter of the symbols with the best SINR, for a QT GUI Constellation Sink.

  When nothing arrives, the log says why, and names the parameters that would explain it.

  Parameters:
  Turbo Code: a turbo_code. All nodes of a link need the same.
  Waveform: an ofdm_waveform or a spatial_waveform. All nodes of a link need the same.
  Slot Plan: a slot_plan. All nodes of a link need the same.
  Receive Antennas: receive antennas; 1 to 4. On a spatial waveform, Python takes as many as spatial_receiver does.
  Relay Number: which relay this is; 1 to the code's relays. It picks the slot and the interleaver.
  Forwarding: which frames are forwarded; selective or always. Selective forwards only those with a good CRC.
  Jammer Canceller: whether jammers are cancelled. It can change while running.
  Decoder: the decoding algorithm; log-map, max-log, max-log-8 or windowed. Log-MAP is exact. Max-log needs no noise level and is a little worse. Windowed is a max-log that is fast on a lone frame.
  Output: the kind of output; continuous or bursts. Continuous has zeros between the bursts, for a simulated channel. Timed bursts come alone, with packet_len and tx_time tags, for a USRP Sink. Connect that sink's async_msgs to the radio port to count late bursts and underflows.
  Lead: the time that a timed burst is given to reach the radio, in seconds; 0 to 10. A burst that is nearer than this to the latest sample heard is dropped as late.
  Amplitude: the RMS of a burst over all antennas; 1e-6 to 1e6, or to 0.35 for timed bursts. A burst's power is its square. None is 1, or 0.25 for timed bursts.
  Max Freq. Offset: the frequency offset that the search for bursts covers, in Hz; 0 to 1e9.
  Threads: threads, or 0 for one on each core; 0 to 256. The results are the same for any number.
  Methods Off: the cancelling methods that are left out; any of iq-balance, excision, whitening, moving-null, blanking, switching, phase-following and comb-filter, with commas between them. It shows what a method is worth.

file_format: 1
