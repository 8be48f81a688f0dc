id: apskshape_interleaver
label: BICM Interleaver
category: '[Shaped APSK]/Shaping and Coding'
flags: [python]

parameters:
-   id: mode
    label: Mode
    dtype: raw
    default: mode
-   id: which
    label: Interleaver
    dtype: enum
    default: outer
    options: [outer, inner]
    option_labels: [Outer (u to v), Inner (c to s1)]
-   id: inverse
    label: Direction
    dtype: enum
    default: "False"
    options: ["False", "True"]
    option_labels: [Interleave, Deinterleave]
-   id: soft
    label: Items
    dtype: enum
    default: "False"
    options: ["False", "True"]
    option_labels: [Bits, LLRs]
-   id: length_tag
    label: Length tag
    dtype: string
    default: ""
    hide: ${ 'none' if length_tag else 'part' }

inputs:
-   domain: stream
    dtype: ${ 'float' if soft == 'True' else 'byte' }

outputs:
-   domain: stream
    dtype: ${ 'float' if soft == 'True' else 'byte' }

asserts:
- ${ isinstance(mode, apskshape.Mode) or not "Mode must be the ID of an APSK Mode block" }
- ${ which == 'outer' or getattr(mode, 'shaping', True) or not "Only a shaped mode has an inner interleaver" }

templates:
    imports: from gnuradio import apskshape
    make: |-
        apskshape.interleaver(${mode}, '${which}', ${inverse}, ${soft}, length_tag=${length_tag})
    callbacks:
    - apskshape.cannot_change('self.${id}', 'Mode', ${mode})
    - apskshape.cannot_change('self.${id}', 'Length tag', ${length_tag})

documentation: >-
    One of the two interleavers of the mode, or its inverse. The outer follows the LDPC encoder, and
    the inner follows the shaping encoder.


    With a Length tag, such as packet_len, each such tag starts a frame. Items between frames are
    skipped, those that a frame lacks are erased, and the output's tag holds its own length.


    Cannot change while running: Mode; Length tag; the drop-down lists.

file_format: 1
