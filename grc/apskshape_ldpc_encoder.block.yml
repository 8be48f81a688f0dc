id: apskshape_ldpc_encoder
label: eIRA LDPC Encoder
category: '[Shaped APSK]/Shaping and Coding'
flags: [python]

parameters:
-   id: mode
    label: Mode
    dtype: raw
    default: mode

inputs:
-   label: bits
    domain: stream
    dtype: byte

outputs:
-   label: u
    domain: stream
    dtype: byte

asserts:
- ${ isinstance(mode, apskshape.Mode) or not "Mode must be the ID of an APSK Mode block" }

templates:
    imports: from gnuradio import apskshape
    make: |-
        apskshape.ldpc_encoder(${mode})

documentation: |-
    Turns mode.k information bits into the codeword u of mode.n bits, information first. One bit
    a byte.

file_format: 1
