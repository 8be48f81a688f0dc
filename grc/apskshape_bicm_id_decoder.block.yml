id: apskshape_bicm_id_decoder
label: BICM-ID Decoder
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
-   id: max_iterations
    label: Iteration limit
    dtype: int
    default: "100"
-   id: feedback
    label: Feedback
    dtype: enum
    default: "True"
    options: ["True", "False"]
    option_labels: [On (BICM-ID), Off (BICM)]
-   id: threads
    label: Threads
    dtype: int
    default: "1"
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
-   label: symbols
    domain: stream
    dtype: complex

outputs:
-   label: bits
    domain: stream
    dtype: byte
-   id: report
    domain: message
    optional: true

asserts:
- ${ isinstance(mode, apskshape.Mode) or not "Mode must be the ID of an APSK Mode block" }
- ${ n0 is None or n0 > 0 or not "N0 is a variance above 0, not dB, or None" }
- ${ 1 <= max_iterations <= 10000 or not "The iteration limit runs from 1 to 10000" }
- ${ 1 <= threads <= 256 or not "Threads run from 1 to 256" }

templates:
    imports: from gnuradio import apskshape
    make: |-
        apskshape.bicm_id_decoder(${mode}, ${n0}, ${max_iterations}, ${feedback}, ${threads}, schedule='${schedule}', exact=${exact})
    callbacks:
    - set_n0(${n0})
    - set_max_iterations(${max_iterations})

documentation: |-
    The whole iterative receiver. It takes synchronised symbols at unit gain, starting on a
    frame, and gives one bit per byte.

    N0 is the complex noise variance. It and the iteration limit can change while the flowgraph
    runs.

    The first bit of each frame is tagged frame, converged, iterations and snr_db (the estimated
    Es/N0). The report port sends the same as a dictionary. A frame that fails still gives its
    bits.

file_format: 1
