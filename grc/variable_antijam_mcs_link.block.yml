id: variable_antijam_mcs_link
label: MCS Link
category: '[Anti-Jam]/Settings'
flags: [show_id, python]

parameters:
- id: mcs
  label: Scheme (MCS)
  dtype: int
- id: tx_antennas
  label: Transmit Antennas
  dtype: int
- id: sample_rate
  label: Sample Rate (Hz)
  dtype: real
- id: guard
  label: Guard (samples)
  dtype: int
  hide: part
- id: key
  label: Key File
  dtype: file_open
  default: ''
  hide: ${ 'none' if key else 'part' }

value: ${ antijam.mcs_link(mcs, tx_antennas, sample_rate, guard, key=key) }

asserts:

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

file_format: 1
