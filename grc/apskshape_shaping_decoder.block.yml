id: apskshape_shaping_decoder
label: Shaping Decoder
category: '[Shaped APSK]/Shaping and Coding'
flags: [python]

parameters:
-   id: mode
    label: Mode/code
    dtype: raw
    default: mode
-   id: exact
    label: Arithmetic
    dtype: enum
    default: "True"
    options: ["False", "True"]
    option_labels: ["8-bit (fast)", Floating point]
    hide: part
-   id: positive_is_one
    label: Positive LLR means
    dtype: enum
    default: "False"
    options: ["False", "True"]
    option_labels: ["0", "1 (GNU Radio)"]
    hide: ${ 'none' if positive_is_one == 'True' else 'part' }
-   id: length_tag
    label: Length tag
    dtype: string
    default: ""
    hide: ${ 'none' if length_tag else 'part' }

inputs:
-   label: La(c)
    domain: stream
    dtype: float
-   label: La(d)
    domain: stream
    dtype: float
    optional: true

outputs:
-   label: Le(d)
    domain: stream
    dtype: float
-   label: Le(c)
    domain: stream
    dtype: float
    optional: true

asserts:
- ${ isinstance(mode, (apskshape.Mode, apskshape.ShapingCode)) or not "Give the ID of an APSK Mode block or of a Shaping Code" }
- ${ getattr(mode, 'shaping', True) or not "This block needs a shaped mode" }

templates:
    imports: from gnuradio import apskshape
    make: |-
        apskshape.shaping_decoder(${mode}, ${exact}, positive_is_one=${positive_is_one}, length_tag=${length_tag})
    callbacks:
    - apskshape.cannot_change('self.${id}', 'Mode/code', ${mode})
    - apskshape.cannot_change('self.${id}', 'Length tag', ${length_tag})

documentation: >-
    MAP decoding of the shaping code, on log-likelihood ratios (LLRs). La(c) comes from the demapper
    and the optional La(d) from the outer decoder. Le(d) goes on to the outer decoder and Le(c) back
    to a demapper.


    With an APSK Mode it works on whole frames, and with a Shaping Code a word at a time.


    An LLR is positive for 0. GNU Radio's own soft bits, as in gr-fec, are positive for 1: set
    "Positive LLR means" to match them on every port.


    With a Length tag, such as packet_len, each such tag starts a frame. Items between frames are
    skipped, those that a frame lacks are erased, and the output's tag holds its own length. Without
    a Mode, a packet may have any length.


    Cannot change while running: Mode/code; Length tag; the drop-down lists.

file_format: 1
