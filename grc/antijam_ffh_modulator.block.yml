id: antijam_ffh_modulator
label: FFH-MFSK Modulator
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

  Waveform: the id of an FFH-MFSK Waveform.
  Frame: 1 to 4194304 bits.

file_format: 1
