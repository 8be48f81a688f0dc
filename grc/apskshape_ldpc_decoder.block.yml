id: apskshape_ldpc_decoder
label: BICM LDPC Decoder
category: '[Shaped APSK]/Shaping and Coding'
flags: [python]

parameters:
-   id: mode
    label: Mode/code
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
- ${ isinstance(mode, (apskshape.Mode, apskshape.LdpcCode)) or not "Give the ID of an APSK Mode block or of a BICM LDPC Code" }
- ${ 1 <= max_iterations <= 10000 or not "The iteration limit runs from 1 to 10000" }

templates:
    imports: from gnuradio import apskshape
    make: |-
        apskshape.ldpc_decoder(${mode}, ${max_iterations}, schedule='${schedule}', exact=${exact}, positive_is_one=${positive_is_one}, length_tag=${length_tag})
    callbacks:
    - apskshape.guarded(self.${id}).set_max_iterations(${max_iterations})
    - apskshape.cannot_change('self.${id}', 'Mode/code', ${mode})
    - apskshape.cannot_change('self.${id}', 'Length tag', ${length_tag})

documentation: >-
    Sum-product decoding of the log-likelihood ratios (LLRs) La(u), for an APSK Mode or a BICM LDPC
    Code. La(b) holds optional priors of the information bits. Le(u) is the extrinsic output, for a
    further demapper.


    Each frame starts afresh and halts once its checks hold. The first bit of each frame is tagged
    frame, converged, iterations and snr_db (NaN here). The report port sends the same as a
    dictionary.


    An LLR is positive for 0. GNU Radio's own soft bits, as in gr-fec, are positive for 1: set
    "Positive LLR means" to match them on every port.


    With a Length tag, such as packet_len, each such tag starts a frame. Items between frames are
    skipped, those that a frame lacks are erased, and the output's tag holds its own length.


    Can change while running: Iteration limit.


    Cannot change while running: Mode/code; Length tag; the drop-down lists.

file_format: 1
