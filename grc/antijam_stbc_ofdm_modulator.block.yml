id: antijam_stbc_ofdm_modulator
label: STBC-OFDM Modulator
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
- id: guard
  label: Guard (samples)
  dtype: int
  default: '320'
- id: slot
  label: Slot
  dtype: int
  default: '0'
  hide: part
- id: source_id
  label: Source ID
  dtype: int
  default: '0'
  hide: part
- id: amplitude
  label: Amplitude
  dtype: real
  default: '1.0'
  hide: part

inputs:
- domain: stream
  dtype: complex

outputs:
- label: out
  domain: stream
  dtype: complex
  multiplicity: ${ waveform.tx_antennas }

asserts:
- ${ type(waveform).__name__ == 'ofdm_waveform' }
- ${ 1 <= payload_symbols <= 524288 }
- ${ 0 <= slot <= 7 }
- ${ 0 <= guard <= 10000000 }
- ${ 0 <= source_id <= 255 }
- ${ 1e-6 <= amplitude <= 1e6 }

templates:
  imports: from gnuradio import antijam
  make: |-
    antijam.stbc_ofdm_modulator(
        waveform=${waveform},
        payload_symbols=${payload_symbols},
        guard=${guard},
        slot=${slot},
        source_id=${source_id},
        amplitude=${amplitude})

documentation: |-
  Puts constellation symbols into numbered bursts with preamble, header and pilots, one stream for each transmit antenna.

  Waveform: the id of that variable block.
  Payload: constellation symbols in a burst, 1 to 524288.
  Guard: zeros after each burst.
  Slot: 0 to 7. A demodulator takes the bursts of its own slot only.
  Amplitude: a burst's power, summed over the antennas, is its square.

file_format: 1
