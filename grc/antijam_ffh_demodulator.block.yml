id: antijam_ffh_demodulator
label: FFH-MFSK Demodulator (Hopping)
category: '[Anti-Jam]/Parts'
flags: [python]

parameters:
- id: waveform
  label: Waveform
  dtype: raw
  default: antijam.ffh_waveform(sample_rate=samp_rate if 'samp_rate' in dir() else 20e6)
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
- domain: stream
  dtype: float
- domain: message
  id: stats
  optional: true

asserts:
- ${ type(waveform).__name__ == 'ffh_waveform' }
# tools/apply_settings.py writes these asserts, the defaults and the help.
- ${ 1 <= frame_bits <= 2**22 }
- ${ 1 <= rx_antennas <= 4 }
- ${ metric in ('mixture', 'clipped') }
- ${ 0 <= max_cfo_hz <= 1e9 }

templates:
  imports: from gnuradio import antijam
  make: |-
    antijam.ffh_demodulator(
        waveform=${waveform},
        frame_bits=${frame_bits},
        metric='${metric}',
        canceller=${canceller},
        methods_off=${methods_off},
        max_cfo_hz=${max_cfo_hz},
        rx_antennas=${rx_antennas})

documentation: |-
  Finds the FFH-MFSK Modulator's bursts and gives their bits' LLRs. A burst that was missed gives zeros once the next one comes.

  Parameters:
  Waveform: an ffh_waveform. All nodes of a link need the same.
  Frame: bits in a frame; 1 to 2**22.
  Receive Antennas: receive antennas; 1 to 4.
  Metric: the soft metric of a hop; mixture or clipped. Mixture is the exact likelihood over the states clear and jammed. Clipped is that of Ahmed et al. Both use levels that are estimated from the burst.
  Jammer Canceller: whether jammers are cancelled. It excises steady bands and swept tones, and with several antennas nulls a jammer of any kind.
  Max Freq. Offset: the frequency offset that the search for bursts covers, in Hz; 0 to 1e9. The search goes no further than 32 tones.
  Methods Off: the cancelling methods that are left out; any of iq-balance, excision, whitening, moving-null, blanking, switching, phase-following and comb-filter, with commas between them. It shows what a method is worth.

file_format: 1
