id: antijam_file_sender
label: File Sender
category: '[Anti-Jam]/Nodes'
flags: [python]

parameters:
- id: code
  label: Code
  dtype: raw
  default: antijam.turbo_code()
- id: waveform
  label: Waveform
  dtype: raw
  default: None
  hide: part
- id: file
  label: File
  dtype: file_open
  default: /dev/null
- id: repair
  label: Repair
  dtype: real
  default: '0.25'
- id: repeat
  label: Rounds
  dtype: int
  default: '1'
- id: first_sequence
  label: First Sequence Number
  dtype: raw
  default: 'None'
  hide: part

outputs:
- label: frames
  domain: stream
  dtype: byte

asserts:
- ${ type(code).__name__ in ('turbo_code', 'ffh_code', 'mcs_link') }
# tools/apply_settings.py writes these asserts, the defaults and the help.
- ${ 0 <= repair <= 10 }
- ${ 0 <= repeat <= 1e6 }
- ${ first_sequence is None or 0 <= first_sequence <= 65535 }

templates:
  imports: from gnuradio import antijam
  make: |-
    antijam.file_sender(
        code=${code},
        file=${file},
        repair=${repair},
        repeat=${repeat},
        first_sequence=${first_sequence},
        waveform=${waveform})

documentation: |-
  Sends a file so that a File Receiver can repair and verify it. Connect it straight to a transmitter of any link whose Input is Byte stream.

  Parameters:
  Code: the transmitter's turbo_code, ffh_code or mcs_link. It sets the size of a frame. Python also takes that size in bytes.
  Waveform: the link's waveform, or None. It is needed if it has a key, which leaves less room in a frame.
  File: the file to send. A pipe or a device is sent as a stream, segment by segment. - is standard input.
  Repair: repair frames for each frame of the file; 0 to 10. With 0.25, about one frame in seven may be lost.
  Rounds: how often the file is sent, or 0 for ever; 0 to 1e6.
  First Sequence Number: the first frame's number; 0 to 65535. It takes the place of the transmitter's. None stands for 0, but for a random number if the waveform has a key.

file_format: 1
