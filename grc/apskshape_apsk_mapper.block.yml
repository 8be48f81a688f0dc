id: apskshape_apsk_mapper
label: Shaped APSK Mapper
category: '[Shaped APSK]/Shaping and Coding'
flags: [python]

parameters:
-   id: mode
    label: Mode
    dtype: raw
    default: mode

inputs:
-   label: z
    domain: stream
    dtype: byte

outputs:
-   label: symbols
    domain: stream
    dtype: complex

asserts:
- ${ isinstance(mode, apskshape.Mode) or not "Mode must be the ID of an APSK Mode block" }

templates:
    imports: from gnuradio import apskshape
    make: |-
        apskshape.apsk_mapper(${mode})

documentation: |-
    Maps each 4 or 5 bits of z, first bit most significant, to a point. The mean energy is 1
    under the shaped distribution. One bit per byte, in whole frames.

file_format: 1
