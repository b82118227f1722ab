id: antijam_transceiver_node
label: Transceiver Node (Two-Way, ARQ)
category: '[Anti-Jam]/Nodes'
flags: [python]

parameters:
- id: address
  label: Address
  dtype: int
  default: '1'
- id: peer
  label: Peer
  dtype: int
  default: '2'
  hide: ${ 'all' if relay_for else 'none' }
- id: relay
  label: Relay
  dtype: raw
  default: 'None'
  hide: ${ 'part' if relay is None else 'none' }
- id: relay_for
  label: Relay For
  dtype: raw
  default: 'None'
  hide: ${ 'none' if relay_for else 'part' }
- id: sample_rate
  label: Sample Rate (Hz)
  dtype: real
  default: samp_rate if 'samp_rate' in dir() else 1e6
- id: tx_antennas
  label: Transmit Antennas
  dtype: int
  default: '2'
  hide: part
- id: rx_antennas
  label: Receive Antennas
  dtype: int
  default: '2'
  hide: part
- id: key
  label: Key File
  dtype: file_open
  default: ''
  hide: part
- id: file
  label: File
  dtype: file_open
  default: ''
  hide: ${ 'none' if file else 'part' }
- id: max_queue_s
  label: Max Wait (s)
  dtype: real
  default: '0.5'
  hide: part
- id: deadline_s
  label: Deadline (s)
  dtype: real
  default: '0'
  hide: part
- id: canceller
  label: Jammer Canceller
  dtype: bool
  default: 'True'
  options: ['True', 'False']
  option_labels: ['On', 'Off']
- id: freqs_hz
  label: Channels (Hz)
  dtype: raw
  default: 'None'
  category: Radio
  hide: ${ 'none' if freqs_hz else 'part' }
- id: retune_s
  label: Retune Time (s)
  dtype: real
  default: '0.05'
  category: Radio
  hide: part
- id: timed_tuning
  label: Timed Tuning
  dtype: bool
  default: 'False'
  options: ['True', 'False']
  option_labels: ['On', 'Off']
  category: Radio
  hide: part
- id: latency_s
  label: First Latency (s)
  dtype: real
  default: '0.01'
  category: Radio
  hide: part
- id: amplitude
  label: Amplitude
  dtype: real
  default: '0.25'
  category: Radio
  hide: part
- id: max_cfo_hz
  label: Max Freq. Offset (Hz)
  dtype: real
  default: '30e3'
  category: Radio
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
  id: pdus
  optional: true
- domain: message
  id: radio
  optional: true

outputs:
- label: out
  domain: stream
  dtype: complex
  multiplicity: ${ tx_antennas }
- domain: message
  id: tune
  optional: true
- domain: message
  id: pdus
  optional: true
- domain: message
  id: stats
  optional: true

asserts:
- ${ relay_for or address != peer }
# tools/apply_settings.py writes these asserts, the defaults and the help.
- ${ 0 <= address <= 254 }
- ${ 0 <= peer <= 254 }
- ${ relay is None or 0 <= relay <= 254 }
- ${ 1e4 <= sample_rate <= 1e9 }
- ${ 1 <= tx_antennas <= 2 }
- ${ 1 <= rx_antennas <= 4 }
- ${ 0 <= max_queue_s <= 1e6 }
- ${ 0 <= deadline_s <= 1e6 }
- ${ 0 <= retune_s <= 1 }
- ${ 0 <= latency_s <= 1 }
- ${ 1e-6 <= amplitude <= 0.35 }
- ${ 0 <= max_cfo_hz <= 1e9 }
- ${ 0 <= threads <= 256 }

templates:
  imports: from gnuradio import antijam
  make: |-
    antijam.transceiver_node(
        address=${address},
        peer=${peer},
        relay=${relay},
        relay_for=${relay_for},
        sample_rate=${sample_rate},
        tx_antennas=${tx_antennas},
        rx_antennas=${rx_antennas},
        key=${key},
        file=${file},
        max_queue_s=${max_queue_s},
        deadline_s=${deadline_s},
        canceller=${canceller},
        freqs_hz=${freqs_hz},
        retune_s=${retune_s},
        timed_tuning=${timed_tuning},
        latency_s=${latency_s},
        amplitude=${amplitude},
        methods_off=${methods_off},
        max_cfo_hz=${max_cfo_hz},
        threads=${threads})
  callbacks:
  - try_set('canceller', ${canceller})

documentation: |-
  One end of a two-way link, or its relay. It is half duplex on one frequency, repeats what is lost, and chooses its scheme, power, route and channel by itself. Packets arrive once, whole and in order.

  Feed it from a USRP Source, whose rx_time tags it needs. Give the USRP Sink the tag name packet_len and the stream argument underflow_policy=next_burst, and connect its async_msgs to the radio port, from which the node finds the host's latency.

  pdus: packets to the peer, and from it. A PDU that finds the queue full is dropped and counted, so give a file as File.
  tune: with several channels, connect it to the command ports of both USRP blocks.
  stats: ten times a second, tx_mcs, rx_mcs, tx_goodput_bps, rx_goodput_bps, round_trip_s, snr_db, js_db, route, channel, latency_s and all counters. A Stats History block plots one of them.

  Parameters:
  Address: this node's address; 0 to 254.
  Peer: the other end's address; 0 to 254.
  Relay: the relay's address, if there is one; 0 to 254. The link uses it only while it helps.
  Relay For: for a relay, the two ends that it serves; two addresses.
  Sample Rate: the sample rate, in Hz; 1e4 to 1e9.
  Transmit Antennas: transmit antennas; 1 to 2.
  Receive Antennas: receive antennas; 1 to 4.
  Key File: a key file's path, or none. antijam key makes one, and Python also takes its 32 bytes. With a key, all data and control messages are encrypted and authenticated.
  File: a file to send, or empty for none. It is sent as packets, as fast as the link takes them.
  Max Wait: the longest wait in the queue, or 0 for any, in seconds; 0 to 1e6. A packet that would wait longer at the present rate is refused. TCP needs a few round trips here.
  Deadline: the wait after which a packet that has not been sent is dropped, or 0 for none, in seconds; 0 to 1e6.
  Jammer Canceller: whether jammers are cancelled. It can change while running.
  Channels: the channels that the link may use, in Hz; up to 64 different frequencies. All nodes need the same list. With none, the radio is never retuned.
  Retune Time: the time to change channel, in seconds; 0 to 1. Give all nodes the same. Without timed tuning it must cover the host's latency too.
  Timed Tuning: whether tune commands go out early, with their time. An X310 waits for that time. A B210 does not, so leave it off there.
  First Latency: the host's latency at the start, in seconds; 0 to 1. The node then finds the true one from the radio's reports of late bursts.
  Amplitude: the RMS of a burst over all antennas; 1e-6 to 0.35. The link goes lower while its fastest scheme has SNR to spare.
  Max Freq. Offset: the frequency offset that the search for bursts covers, in Hz; 0 to 1e9.
  Threads: threads, or 0 for one on each core; 0 to 256. The results are the same for any number.
  Methods Off: the cancelling methods that are left out; any of iq-balance, excision, whitening, moving-null, blanking, switching, phase-following and comb-filter, with commas between them. It shows what a method is worth.

file_format: 1
