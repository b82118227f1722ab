id: antijam_jammer_canceller
label: Jammer Canceller (Interference)
category: '[Anti-Jam]/Parts'
flags: [python]

parameters:
- id: antennas
  label: Antennas
  dtype: int
  default: '2'
  hide: part
- id: lags
  label: Lags (samples)
  dtype: int
  default: '8'
- id: window
  label: Window (samples)
  dtype: int
  default: '8192'
- id: training
  label: Learn From
  dtype: enum
  default: between-bursts
  options: [between-bursts, all]
  option_labels: [Between bursts, All samples]
  hide: part
- id: enabled
  label: Enabled
  dtype: bool
  default: 'True'
  options: ['True', 'False']
  option_labels: ['On', 'Off']
- id: look_ahead
  label: Look Ahead
  dtype: bool
  default: 'False'
  options: ['True', 'False']
  option_labels: ['On', 'Off']
- id: methods_off
  label: Methods Off
  dtype: string
  default: ''
  hide: part

inputs:
- label: in
  domain: stream
  dtype: complex
  multiplicity: ${ antennas }

outputs:
- label: out
  domain: stream
  dtype: complex
  multiplicity: ${ antennas }

asserts:
# tools/apply_settings.py writes these asserts, the defaults and the help.
- ${ 1 <= antennas <= 4 }
- ${ 0 <= lags <= 32 }
- ${ 1024 <= window <= 2**20 }
- ${ training in ('between-bursts', 'all') }

templates:
  imports: from gnuradio import antijam
  make: |-
    antijam.jammer_canceller(
        antennas=${antennas},
        lags=${lags},
        window=${window},
        look_ahead=${look_ahead},
        methods_off=${methods_off},
        enabled=${enabled},
        training='${training}')
  callbacks:
  - try_set('enabled', ${enabled})

documentation: |-
  Removes a steady jammer that has fewer antennas than the receiver; with one antenna it notches tones and partial bands. It also removes the IQ image of the jammer. Its filter holds still during a burst. Without a jammer the samples pass unchanged. The nodes and the demodulator do not need this block: theirs learns from the burst itself, and also follows a moving path and excises a sweep.

  For a Function Probe: suppression_db.

  Parameters:
  Antennas: receive antennas; 1 to 4.
  Lags: the filter's memory, in samples; 0 to 32. One less than the taps of the jammer's path is enough. The signal's channel grows by as much.
  Window: the stretch that a filter is learned from, in samples; 1024 to 2**20. It is best longer than a burst and its gap. A change is followed within two windows.
  Learn From: the samples that the filter is learned from; between-bursts or all. The first never takes your signal for a jammer. The second, as in the nodes, also finds a pulsed or reactive jammer, but may filter your signal when there is none.
  Enabled: whether it cancels, or only passes the samples on. It can change while running.
  Look Ahead: whether each window is cleaned by a filter learned from itself. It then uses all of the receivers' methods, and so follows a moving path and excises a sweep. The output is delayed by the window and 256 samples.
  Methods Off: the cancelling methods that are left out; any of iq-balance, excision, whitening, moving-null, blanking, switching, phase-following and comb-filter, with commas between them. It shows what a method is worth.

file_format: 1
