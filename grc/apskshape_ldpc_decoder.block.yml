id: apskshape_ldpc_decoder
label: eIRA LDPC Decoder
category: '[Shaped APSK]/Shaping and Coding'
flags: [python]

parameters:
-   id: mode
    label: Mode
    dtype: raw
    default: mode
-   id: max_iterations
    label: Iteration limit
    dtype: int
    default: "100"
-   id: schedule
    label: Schedule
    dtype: enum
    default: layered
    options: [layered, flooding]
    option_labels: [Layered, Flooding (as in the paper)]
    hide: part
-   id: exact
    label: Arithmetic
    dtype: enum
    default: "False"
    options: ["False", "True"]
    option_labels: ["8-bit (fast)", Floating point]
    hide: part

inputs:
-   label: La(u)
    domain: stream
    dtype: float
-   label: La(b)
    domain: stream
    dtype: float
    optional: true

outputs:
-   label: bits
    domain: stream
    dtype: byte
-   label: Le(u)
    domain: stream
    dtype: float
    optional: true
-   id: report
    domain: message
    optional: true

asserts:
- ${ isinstance(mode, apskshape.Mode) or not "Mode must be the ID of an APSK Mode block" }
- ${ 1 <= max_iterations <= 10000 or not "The iteration limit runs from 1 to 10000" }

templates:
    imports: from gnuradio import apskshape
    make: |-
        apskshape.ldpc_decoder(${mode}, ${max_iterations}, schedule='${schedule}', exact=${exact})

documentation: |-
    Sum-product decoding of the LLRs La(u), each ln P(0)/P(1). La(b) holds optional priors of
    the information bits. Le(u) is the extrinsic output, for a further demapper.

    Each frame starts afresh and halts once its checks hold. The first bit of each frame is
    tagged frame, converged, iterations and snr_db (NaN here). The report port sends the same as
    a dictionary.

file_format: 1
