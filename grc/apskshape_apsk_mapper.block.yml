id: apskshape_apsk_mapper
label: Shaped APSK Mapper
category: '[Shaped APSK]/Shaping and Coding'
flags: [python]

parameters:
-   id: mode
    label: Mode/points
    dtype: raw
    default: mode
-   id: length_tag
    label: Length tag
    dtype: string
    default: ""
    hide: ${ 'none' if length_tag else 'part' }

inputs:
-   label: z
    domain: stream
    dtype: byte

outputs:
-   label: symbols
    domain: stream
    dtype: complex

asserts:
- ${ isinstance(mode, (apskshape.Mode, apskshape.Constellation)) or hasattr(mode, 'arity') and apskshape.apsk_mapper(mode) or not "Give the ID of an APSK Mode block, a Shaped Constellation, or a Constellation Object of 2, 4, 8 up to 256 points" }

templates:
    imports: from gnuradio import apskshape
    make: |-
        apskshape.apsk_mapper(${mode}, length_tag=${length_tag})
    callbacks:
    - apskshape.cannot_change('self.${id}', 'Mode/points', ${mode})
    - apskshape.cannot_change('self.${id}', 'Length tag', ${length_tag})

documentation: >-
    Maps each label of z to its point. Bits are one per byte, and a label's first is its most
    significant.


    With an APSK Mode it works on whole frames. With a Shaped Constellation or GNU Radio's
    Constellation Object it works a symbol at a time. Ours have a mean energy of 1 under the shaped
    distribution, and GNU Radio's keep their own scale.


    With a Length tag, such as packet_len, each such tag starts a frame. Items between frames are
    skipped, those that a frame lacks are erased, and the output's tag holds its own length. Without
    a Mode, a packet may have any length.


    Cannot change while running: Mode/points; Length tag.

file_format: 1
