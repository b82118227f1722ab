id: antijam_ffh_modulator
label: FFH-MFSK Modulator (Hopping)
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
- id: amplitude
  label: Amplitude
  dtype: real
  default: '1'
  hide: part

inputs:
- domain: stream
  dtype: byte

outputs:
- domain: stream
  dtype: complex

asserts:
- ${ type(waveform).__name__ == 'ffh_waveform' }
# tools/apply_settings.py writes these asserts, the defaults and the help.
- ${ 1 <= frame_bits <= 2**22 }
- ${ 1e-6 <= amplitude <= 1e6 }

templates:
  imports: from gnuradio import antijam
  make: |-
    antijam.ffh_modulator(
        waveform=${waveform},
        frame_bits=${frame_bits},
        amplitude=${amplitude})

documentation: |-
  Each frame of bits, one to a byte, becomes a numbered burst with a preamble and a header, hopped in baseband with continuous phase.

  Parameters:
  Waveform: an ffh_waveform. All nodes of a link need the same.
  Frame: bits in a frame; 1 to 2**22.
  Amplitude: the RMS of a burst over all antennas; 1e-6 to 1e6. A burst's power is its square.

file_format: 1
