id: antijam_stbc_ofdm_demodulator
label: STBC-OFDM Demodulator
category: '[Anti-Jam]/Parts'
flags: [python]

parameters:
- id: waveform
  label: Waveform
  dtype: raw
  default: antijam.ofdm_waveform()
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
- ${ 1 <= payload_symbols <= 524288 }
- ${ 0 <= slot <= 7 }
- ${ 1 <= rx_antennas <= 4 }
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
        max_cfo_hz=${max_cfo_hz})
  callbacks:
  - try_set('canceller', ${canceller})

documentation: |-
  Finds the modulator's bursts and gives their equalised symbols, with each one's linear SNR for the Soft Demapper.

  Waveform, Payload, Slot: as at the modulator.
  Receive Antennas: 1 to 4.
  Jammer Canceller: learned anew for each burst; can be switched while running.
  Fill Gaps: a missed burst gives symbols of SNR 0, so that later blocks stay in step.
  Max Freq. Offset: how far the search for bursts reaches.

  stats, and a burst tag on each first symbol: source_id, sequence, start, snr_db, js_db, cfo_hz and cancelled.

file_format: 1
