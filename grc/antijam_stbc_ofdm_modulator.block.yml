id: antijam_stbc_ofdm_modulator
label: STBC-OFDM Modulator (Alamouti)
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
  default: '1'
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
# tools/apply_settings.py writes these asserts, the defaults and the help.
- ${ 1 <= payload_symbols <= 524288 }
- ${ 0 <= guard <= 1e7 }
- ${ 0 <= slot <= 7 }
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

  Parameters:
  Waveform: an ofdm_waveform. All nodes of a link need the same.
  Payload: constellation symbols in a burst; 1 to 524288.
  Guard: the pause after each burst, in samples; 0 to 1e7.
  Slot: the slot in the header; 0 to 7. A demodulator takes the bursts of its own slot only.
  Source ID: the source's address; 0 to 255.
  Amplitude: the RMS of a burst over all antennas; 1e-6 to 1e6. A burst's power is its square.

file_format: 1
