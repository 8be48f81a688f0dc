id: apskshape_shaping_encoder
label: Shaping Encoder
category: '[Shaped APSK]/Shaping and Coding'
flags: [python]

parameters:
-   id: mode
    label: Mode
    dtype: raw
    default: mode

inputs:
-   label: d
    domain: stream
    dtype: byte

outputs:
-   label: c
    domain: stream
    dtype: byte

asserts:
- ${ isinstance(mode, apskshape.Mode) or not "Mode must be the ID of an APSK Mode block" }
- ${ getattr(mode, 'shaping', True) or not "This block needs a shaped mode" }

templates:
    imports: from gnuradio import apskshape
    make: |-
        apskshape.shaping_encoder(${mode})

documentation: |-
    Turns each block of d into a shaping codeword, which has more zeros than ones. One bit a
    byte, in whole frames.

file_format: 1
