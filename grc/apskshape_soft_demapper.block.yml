id: apskshape_soft_demapper
label: Soft APSK Demapper
category: '[Shaped APSK]/Shaping and Coding'
flags: [python]

parameters:
-   id: mode
    label: Mode/points
    dtype: raw
    default: mode
-   id: n0
    label: N0 (None to estimate)
    dtype: raw
    default: "None"
-   id: exact
    label: Arithmetic
    dtype: enum
    default: "True"
    options: ["False", "True"]
    option_labels: ["8-bit (fast)", Floating point]
    hide: part
-   id: n0_input
    label: N0 input
    dtype: enum
    default: "False"
    options: ["False", "True"]
    option_labels: ["No", "Yes"]
    hide: ${ 'none' if n0_input == 'True' else 'part' }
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
-   label: symbols
    domain: stream
    dtype: complex
# GRC counts hidden ports, so this one serves both purposes.
-   label: La(z)|N0
    domain: stream
    dtype: float
    optional: ${ n0_input == 'False' }
-   label: La(z)
    domain: stream
    dtype: float
    optional: true
    hide: ${ n0_input == 'False' }

outputs:
-   label: Le(z)
    domain: stream
    dtype: float

asserts:
- ${ isinstance(mode, (apskshape.Mode, apskshape.Constellation)) or hasattr(mode, 'arity') and apskshape.apsk_mapper(mode) or not "Give the ID of an APSK Mode block, a Shaped Constellation, or a Constellation Object of 2, 4, 8 up to 256 points" }
- ${ n0 is None or n0 > 0 or not "N0 is a variance above 0, not dB, or None" }

templates:
    imports: from gnuradio import apskshape
    make: |-
        apskshape.soft_demapper(${mode}, ${n0}, ${exact}, n0_input=${n0_input}, positive_is_one=${positive_is_one}, length_tag=${length_tag})
    callbacks:
    - apskshape.guarded(self.${id}).set_n0(${n0})
    - apskshape.cannot_change('self.${id}', 'Mode/points', ${mode})
    - apskshape.cannot_change('self.${id}', 'Length tag', ${length_tag})

documentation: >-
    MAP demapping of symbols at unit gain to extrinsic log-likelihood ratios (LLRs). Without the
    optional La(z), the shaped bits start from their mean bias. With the N0 input on, the second
    input is N0 and the third is La(z).


    With an APSK Mode it works on whole frames, and one that is silent or not finite gives zeros.
    With a Shaped Constellation or GNU Radio's Constellation Object it works a symbol at a time, and
    an estimate of N0 follows the last 4,096 symbols.


    An LLR is positive for 0. GNU Radio's own soft bits, as in gr-fec, are positive for 1: set
    "Positive LLR means" to match them on every port.


    N0 is the complex noise variance. Behind an equaliser, give each symbol its own: on the N0
    input, where infinity erases it, or as a vector of 1/N0 in a tag "weights", as the APSK
    Synchroniser and OFDM Weights make. Either goes before the N0 set here.


    With a Length tag, such as packet_len, each such tag starts a frame. Items between frames are
    skipped, those that a frame lacks are erased, and the output's tag holds its own length. Without
    a Mode, a packet may have any length.


    Can change while running: N0.


    Cannot change while running: Mode/points; Length tag; the drop-down lists.

file_format: 1
