id: variable_antijam_turbo_code
label: Turbo Code (FEC)
category: '[Anti-Jam]/Settings'
flags: [show_id, python]

parameters:
- id: k
  label: K (bits)
  dtype: int
  default: '512'
- id: code
  label: Polynomials
  dtype: string
  default: 5/7
- id: interleaver
  label: Interleaver
  dtype: string
  default: cmi
- id: rate
  label: Rate
  dtype: enum
  default: 1/3
  options: ['1/3', '1/2']
- id: relays
  label: Relays
  dtype: int
  default: '1'
- id: seed
  label: Seed
  dtype: int
  default: '1'
  hide: part

value: ${ antijam.turbo_code(k, code, interleaver, rate, relays, seed) }

asserts:
# tools/apply_settings.py writes these asserts, the defaults and the help.
- ${ 16 <= k <= 65536 }
- ${ rate in ('1/3', '1/2') }
- ${ 0 <= relays <= 4 }
- ${ 0 <= seed < 2**64 }

templates:
  imports: from gnuradio import antijam
  var_make: |-
    self.${id} = ${id} = antijam.turbo_code(
        k=${k},
        code=${code},
        interleaver=${interleaver},
        rate='${rate}',
        relays=${relays},
        seed=${seed})

documentation: |-
  The distributed turbo code that the blocks of a link share. Give this block's id as their Turbo Code.

  Parameters:
  K: information bits in a frame; 16 to 65536. The nodes need 40 or more, since 32 are the CRC.
  Polynomials: octal forward/feedback polynomials of memory 1 to 4, such as 5/7; or two pairs for two different encoders, such as 11/13,15/13.
  Interleaver: the turbo interleaver; cmi, srandom, random, qpp:F1,F2 or file:PATH. cmi is the code-matched one.
  Rate: the code rate; 1/3 or 1/2. At 1/2 the two parities alternate.
  Relays: the number of relays; 0 to 4. With 0 the source sends the whole codeword.
  Seed: the interleaver's seed; 0 to 2**64 - 1. Relay r uses seed + r - 1.

file_format: 1
