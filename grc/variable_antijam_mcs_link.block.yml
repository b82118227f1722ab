id: variable_antijam_mcs_link
label: MCS Link (Spread Spectrum to 64QAM)
category: '[Anti-Jam]/Settings'
flags: [show_id, python]

parameters:
- id: mcs
  label: Scheme (MCS)
  dtype: int
  default: '16'
- id: tx_antennas
  label: Transmit Antennas
  dtype: int
  default: '2'
- id: sample_rate
  label: Sample Rate (Hz)
  dtype: real
  default: samp_rate if 'samp_rate' in dir() else 20e6
- id: guard
  label: Guard (samples)
  dtype: int
  default: '320'
  hide: part
- id: key
  label: Key File
  dtype: file_open
  default: ''
  hide: ${ 'none' if key else 'part' }

value: ${ antijam.mcs_link(mcs, tx_antennas, sample_rate, guard, key=key) }

asserts:
# tools/apply_settings.py writes these asserts, the defaults and the help.
- ${ 0 <= mcs <= 31 }
- ${ 1 <= tx_antennas <= 2 }
- ${ 1 <= sample_rate <= 1e10 }
- ${ 32 <= guard <= 1e8 }

templates:
  imports: from gnuradio import antijam
  var_make: |-
    self.${id} = ${id} = antijam.mcs_link(
        mcs=${mcs},
        tx_antennas=${tx_antennas},
        sample_rate=${sample_rate},
        guard=${guard},
        key=${key})

documentation: |-
  A one-way link in burst format 3. Give this block's id as the Link of an MCS Transmitter and an MCS Receiver, and as the Code of a File Sender. The receiver uses only its sample rate and key.

  Parameters:
  Scheme: the modulation and coding scheme; 0 to 31. 0 is the slowest and most robust, and antijam mcs lists them all. The fastest need two antennas at each end. A receiver takes every scheme.
  Transmit Antennas: transmit antennas; 1 to 2.
  Sample Rate: the sample rate, in Hz; 1 to 1e10.
  Guard: the pause after each burst, in samples; 32 to 1e8.
  Key File: a key file's path, or none. antijam key makes one, and Python also takes its 32 bytes. With a key, the ends encrypt and authenticate their frames, and nobody else can predict the spreading. A flowgraph stores only the path.

file_format: 1
