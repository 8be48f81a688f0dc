id: apskshape_shaping_encoder
label: Shaping Encoder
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
-   label: d
    domain: stream
    dtype: byte

outputs:
-   label: c
    domain: stream
    dtype: byte

asserts:
- ${ isinstance(mode, (apskshape.Mode, apskshape.ShapingCode)) or not "Give the ID of an APSK Mode block or of a Shaping Code" }
- ${ getattr(mode, 'shaping', True) or not "This block needs a shaped mode" }

templates:
    imports: from gnuradio import apskshape
    make: |-
        apskshape.shaping_encoder(${mode}, length_tag=${length_tag})
    callbacks:
    - apskshape.cannot_change('self.${id}', 'Mode/code', ${mode})
    - apskshape.cannot_change('self.${id}', 'Length tag', ${length_tag})

documentation: >-
    Turns each k bits of d into a shaping codeword of n bits, which has more zeros than ones. Bits
    are one per byte.


    With an APSK Mode it works on whole frames, and with a Shaping Code a word at a time.


    With a Length tag, such as packet_len, each such tag starts a frame. Items between frames are
    skipped, those that a frame lacks are erased, and the output's tag holds its own length. Without
    a Mode, a packet may have any length.


    Cannot change while running: Mode/code; Length tag.

file_format: 1
