id: apskshape_matcher
label: BICM Distribution Matcher
category: '[Shaped APSK]/Shaping and Coding'
flags: [python]

parameters:
-   id: mode
    label: Mode
    dtype: raw
    default: mode
-   id: length_tag
    label: Length tag
    dtype: string
    default: ""
    hide: ${ 'none' if length_tag else 'part' }

inputs:
-   label: data
    domain: stream
    dtype: byte

outputs:
-   label: bits
    domain: stream
    dtype: byte

asserts:
- ${ isinstance(mode, apskshape.Mode) and mode.matcher or not "Give the ID of an APSK Mode block that has a matcher, such as shaped3-r3.00" }

templates:
    imports: from gnuradio import apskshape
    make: |-
        apskshape.matcher(${mode}, length_tag=${length_tag})
    callbacks:
    - apskshape.cannot_change('self.${id}', 'Mode', ${mode})
    - apskshape.cannot_change('self.${id}', 'Length tag', ${length_tag})

documentation: >-
    Turns a frame's k data bits into the LDPC code's information bits, one per byte: the bits of
    amplitudes that are more often small than large, the rest of the data, and a BCH code's parity.
    Follow it with the LDPC Encoder, the outer Interleaver and the Mapper.


    With a Length tag, such as packet_len, each such tag starts a frame. Items between frames are
    skipped, those that a frame lacks are erased, and the output's tag holds its own length.


    Cannot change while running: Mode; Length tag.

file_format: 1
