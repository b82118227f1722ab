id: antijam_stbc_ofdm_demodulator
label: STBC-OFDM Demodulator (Alamouti)
category: '[Anti-Jam]/Parts'
flags: [python]

parameters:
- id: waveform
  label: Waveform
  dtype: raw
  default: antijam.ofdm_waveform(sample_rate=samp_rate if 'samp_rate' in dir() else 20e6)
- id: payload_symbols
  label: Payload (symbols)
  dtype: int
  default: '1544'
- id: rx_antennas
  label: Receive Antennas
  dtype: int
  default: '2'
  hide: part
- id: canceller
  label: Jammer Canceller
  dtype: bool
  default: 'True'
  options: ['True', 'False']
  option_labels: ['On', 'Off']
- id: slot
  label: Slot
  dtype: int
  default: '0'
  hide: part
- id: fill_gaps
  label: Fill Gaps
  dtype: bool
  default: 'True'
  options: ['True', 'False']
  option_labels: ['On', 'Off']
  hide: part
- id: max_cfo_hz
  label: Max Freq. Offset (Hz)
  dtype: real
  default: '30e3'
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

outputs:
- label: out
  domain: stream
  dtype: complex
- label: snr
  domain: stream
  dtype: float
- domain: message
  id: stats
  optional: true

asserts:
- ${ type(waveform).__name__ == 'ofdm_waveform' }
# tools/apply_settings.py writes these asserts, the defaults and the help.
- ${ 1 <= payload_symbols <= 524288 }
- ${ 1 <= rx_antennas <= 4 }
- ${ 0 <= slot <= 7 }
- ${ 0 <= max_cfo_hz <= 1e9 }

templates:
  imports: from gnuradio import antijam
  make: |-
    antijam.stbc_ofdm_demodulator(
        waveform=${waveform},
        payload_symbols=${payload_symbols},
        rx_antennas=${rx_antennas},
        canceller=${canceller},
        slot=${slot},
        fill_gaps=${fill_gaps},
        methods_off=${methods_off},
        max_cfo_hz=${max_cfo_hz})
  callbacks:
  - try_set('canceller', ${canceller})

documentation: |-
  Finds the modulator's bursts and gives their equalised symbols, with each one's linear SNR for the Soft Demapper.

  stats, and a burst tag on each first symbol: source_id, sequence, start, snr_db, js_db, cfo_hz and cancelled.

  Parameters:
  Waveform: an ofdm_waveform. All nodes of a link need the same.
  Payload: constellation symbols in a burst; 1 to 524288.
  Receive Antennas: receive antennas; 1 to 4.
  Jammer Canceller: whether jammers are cancelled. It is learned anew for each burst. It can change while running.
  Slot: the slot in the header; 0 to 7. A demodulator takes the bursts of its own slot only.
  Fill Gaps: whether a missed burst gives symbols of SNR 0. That keeps later blocks in step.
  Max Freq. Offset: the frequency offset that the search for bursts covers, in Hz; 0 to 1e9.
  Methods Off: the cancelling methods that are left out; any of iq-balance, excision, whitening, moving-null, blanking, switching, phase-following and comb-filter, with commas between them. It shows what a method is worth.

file_format: 1
