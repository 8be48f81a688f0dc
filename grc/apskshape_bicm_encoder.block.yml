id: apskshape_bicm_encoder
label: BICM Encoder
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
-   label: symbols
    domain: stream
    dtype: complex

asserts:
- ${ isinstance(mode, apskshape.Mode) or not "Mode must be the ID of an APSK Mode block" }

templates:
    imports: from gnuradio import apskshape
    make: |-
        apskshape.bicm_encoder(${mode})

documentation: |-
    The whole coded transmitter: LDPC encoder, interleavers, shaping encoder and mapper. It
    takes one bit per byte and works on whole frames of mode.k bits.

    Shaping needs unbiased bits, so scramble real data first. The mean symbol energy is then 1.

file_format: 1
