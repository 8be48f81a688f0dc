id: apskshape_bit_combiner
label: Bit Combiner
category: '[Shaped APSK]/Shaping and Coding'
flags: [python]

parameters:
-   id: mode
    label: Mode
    dtype: raw
    default: mode
-   id: vector
    label: Vector
    dtype: enum
    default: z
    options: [v, z]
    option_labels: [v (d and s2), z (s1 and s2)]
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
-   label: shaped
    domain: stream
    dtype: ${ 'float' if soft == 'True' else 'byte' }
-   label: s2
    domain: stream
    dtype: ${ 'float' if soft == 'True' else 'byte' }

outputs:
-   domain: stream
    dtype: ${ 'float' if soft == 'True' else 'byte' }

asserts:
- ${ isinstance(mode, apskshape.Mode) or not "Mode must be the ID of an APSK Mode block" }
- ${ getattr(mode, 'shaping', True) or not "This block needs a shaped mode" }

templates:
    imports: from gnuradio import apskshape
    make: |-
        apskshape.bit_combiner(${mode}, '${vector}', ${soft}, length_tag=${length_tag})
    callbacks:
    - apskshape.cannot_change('self.${id}', 'Mode', ${mode})
    - apskshape.cannot_change('self.${id}', 'Length tag', ${length_tag})

documentation: >-
    Joins the shaped bits s1 and the unshaped bits s2 into the labels z, or the shaping inputs d and
    s2 into the interleaved codeword v. It passes on the tags of its first input.


    With a Length tag, such as packet_len, each such tag starts a frame. Items between frames are
    skipped, those that a frame lacks are erased, and the output's tag holds its own length.


    Cannot change while running: Mode; Length tag; the drop-down lists.

file_format: 1
