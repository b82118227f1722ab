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
- id: metric
  label: Metric
  dtype: enum
  default: mixture
  options: [mixture, clipped]
  option_labels: [Mixture, Clipped]
- id: canceller
  label: Excision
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
- domain: stream
  dtype: complex

outputs:
- domain: stream
  dtype: float
- domain: message
  id: stats
  optional: true

asserts:
- ${ type(waveform).__name__ == 'ffh_waveform' }
- ${ 1 <= frame_bits <= 2**22 }
- ${ 0 <= max_cfo_hz <= 1e9 }

templates:
  imports: from gnuradio import antijam
  make: |-
    antijam.ffh_demodulator(
        waveform=${waveform},
        frame_bits=${frame_bits},
        metric='${metric}',
        canceller=${canceller},
        max_cfo_hz=${max_cfo_hz})

documentation: |-
  Finds the FFH-MFSK Modulator's bursts and gives their bits' LLRs. A burst that was missed gives zeros once the next one comes.

  Waveform, Frame: as at the modulator.
  Metric: Mixture is each hop's exact likelihood over the states clear and jammed; Clipped is that of Ahmed et al. Both use levels estimated from the burst.
  Excision: limits strong, steady jamming, which would leak into the clear bands.
  Max Freq. Offset: how far the search goes, and no further than 32 tones.

file_format: 1
