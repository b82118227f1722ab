id: antijam_ffh_demodulator
label: FFH-MFSK Demodulator
category: '[Anti-Jam]/Parts'
flags: [python]

parameters:
- id: waveform
  label: Waveform
  dtype: raw
  default: antijam.ffh_waveform()
- id: frame_bits
  label: Frame (bits)
  dtype: int
  default: '16384'
- id: rx_antennas
  label: Receive Antennas
  dtype: int
  default: '1'
  hide: part
- id: metric
  label: Metric
  dtype: enum
  default: mixture
  options: [mixture, clipped]
  option_labels: [Mixture, Clipped]
- id: canceller
  label: Jammer Canceller
  dtype: bool
  default: 'True'
  options: ['True', 'False']
  option_labels: ['On', 'Off']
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
- domain: stream
  dtype: float
- domain: message
  id: stats
  optional: true

asserts:
- ${ type(waveform).__name__ == 'ffh_waveform' }
- ${ 1 <= frame_bits <= 2**22 }
- ${ 1 <= rx_antennas <= 4 }
- ${ 0 <= max_cfo_hz <= 1e9 }

templates:
  imports: from gnuradio import antijam
  make: |-
    antijam.ffh_demodulator(
        waveform=${waveform},
        frame_bits=${frame_bits},
        metric='${metric}',
        canceller=${canceller},
        max_cfo_hz=${max_cfo_hz},
        rx_antennas=${rx_antennas})

documentation: |-
  Finds the FFH-MFSK Modulator's bursts and gives their bits' LLRs. A burst that was missed gives zeros once the next one comes.

  Waveform, Frame: as at the modulator.
  Metric: Mixture is each hop's exact likelihood over the states clear and jammed; Clipped is that of Ahmed et al. Both use levels estimated from the burst.
  Receive Antennas: 1 to 4.
  Jammer Canceller: excises steady bands and swept tones, and with several antennas nulls a jammer of any kind.
  Max Freq. Offset: how far the search goes, and no further than 32 tones.

file_format: 1
