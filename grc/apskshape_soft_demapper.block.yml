id: apskshape_soft_demapper
label: Soft APSK Demapper
category: '[Shaped APSK]/Shaping and Coding'
flags: [python]

parameters:
-   id: mode
    label: Mode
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

inputs:
-   label: symbols
    domain: stream
    dtype: complex
-   label: La(z)
    domain: stream
    dtype: float
    optional: true

outputs:
-   label: Le(z)
    domain: stream
    dtype: float

asserts:
- ${ isinstance(mode, apskshape.Mode) or not "Mode must be the ID of an APSK Mode block" }
- ${ n0 is None or n0 > 0 or not "N0 is a variance above 0, not dB, or None" }

templates:
    imports: from gnuradio import apskshape
    make: |-
        apskshape.soft_demapper(${mode}, ${n0}, ${exact})
    callbacks:
    - set_n0(${n0})

documentation: |-
    MAP demapping of symbols at unit gain to extrinsic LLRs, ln P(0)/P(1). Without La(z), the
    shaped bits start from their mean bias.

    N0 is the complex noise variance, and can change while the flowgraph runs. A frame that is
    silent or not finite gives zeros.

file_format: 1
