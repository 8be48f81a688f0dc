id: apskshape_shaping_decoder
label: Shaping Decoder
category: '[Shaped APSK]/Shaping and Coding'
flags: [python]

parameters:
-   id: mode
    label: Mode
    dtype: raw
    default: mode
-   id: exact
    label: Arithmetic
    dtype: enum
    default: "True"
    options: ["False", "True"]
    option_labels: ["8-bit (fast)", Floating point]
    hide: part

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
- ${ isinstance(mode, apskshape.Mode) or not "Mode must be the ID of an APSK Mode block" }
- ${ getattr(mode, 'shaping', True) or not "This block needs a shaped mode" }

templates:
    imports: from gnuradio import apskshape
    make: |-
        apskshape.shaping_decoder(${mode}, ${exact})

documentation: |-
    MAP decoding of the shaping code. La(c) comes from the demapper and the optional La(d) from
    the LDPC decoder. Le(d) goes on to the LDPC decoder and Le(c) back to a demapper. LLRs are
    ln P(0)/P(1).

file_format: 1
