id: apskshape_dematcher
label: BICM Distribution Dematcher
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
-   label: bits
    domain: stream
    dtype: byte

outputs:
-   label: data
    domain: stream
    dtype: byte

asserts:
- ${ isinstance(mode, apskshape.Mode) and mode.matcher or not "Give the ID of an APSK Mode block that has a matcher, such as shaped3-r3.00" }

templates:
    imports: from gnuradio import apskshape
    make: |-
        apskshape.dematcher(${mode}, length_tag=${length_tag})
    callbacks:
    - apskshape.cannot_change('self.${id}', 'Mode', ${mode})
    - apskshape.cannot_change('self.${id}', 'Length tag', ${length_tag})

documentation: >-
    Turns the LDPC Decoder's bits back into a frame's k data bits. One wrong amplitude would spoil
    all that follows it, so a BCH code first corrects up to 12 wrong bits. A frame with more gives
    zeros, and adds to failed_frames().


    With a Length tag, such as packet_len, each such tag starts a frame. Items between frames are
    skipped, those that a frame lacks are erased, and the output's tag holds its own length.


    Cannot change while running: Mode; Length tag.

file_format: 1
