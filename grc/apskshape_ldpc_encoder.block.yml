id: apskshape_ldpc_encoder
label: BICM LDPC Encoder
category: '[Shaped APSK]/Shaping and Coding'
flags: [python]

parameters:
-   id: mode
    label: Mode/code
    dtype: raw
    default: mode
-   id: length_tag
    label: Length tag
    dtype: string
    default: ""
    hide: ${ 'none' if length_tag else 'part' }

inputs:
-   label: bits
    domain: stream
    dtype: byte

outputs:
-   label: u
    domain: stream
    dtype: byte

asserts:
- ${ isinstance(mode, (apskshape.Mode, apskshape.LdpcCode)) or not "Give the ID of an APSK Mode block or of a BICM LDPC Code" }

templates:
    imports: from gnuradio import apskshape
    make: |-
        apskshape.ldpc_encoder(${mode}, length_tag=${length_tag})
    callbacks:
    - apskshape.cannot_change('self.${id}', 'Mode/code', ${mode})
    - apskshape.cannot_change('self.${id}', 'Length tag', ${length_tag})

documentation: >-
    Turns k information bits into the codeword u of n bits, one per byte. The code is an APSK
    Mode's, or a BICM LDPC Code. A codeword keeps the order of its matrix's columns; in a preset,
    the information comes first.


    With a Length tag, such as packet_len, each such tag starts a frame. Items between frames are
    skipped, those that a frame lacks are erased, and the output's tag holds its own length.


    Cannot change while running: Mode/code; Length tag.

file_format: 1
