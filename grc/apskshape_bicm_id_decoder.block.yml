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
-   id: n0_input
    label: N0 input
    dtype: enum
    default: "False"
    options: ["False", "True"]
    option_labels: ["No", "Yes"]
    hide: ${ 'none' if n0_input == 'True' else 'part' }
-   id: packed
    label: Packed bytes
    dtype: enum
    default: "False"
    options: ["False", "True"]
    option_labels: ["No", "Yes"]
    hide: ${ 'none' if packed == 'True' else 'part' }
-   id: scramble
    label: Scramble
    dtype: enum
    default: "False"
    options: ["False", "True"]
    option_labels: ["No", "Yes"]
    hide: ${ 'none' if scramble == 'True' else 'part' }
-   id: length_tag
    label: Length tag
    dtype: string
    default: ""
    hide: ${ 'none' if length_tag else 'part' }

inputs:
-   label: symbols
    domain: stream
    dtype: complex
-   label: N0
    domain: stream
    dtype: float
    hide: ${ n0_input == 'False' }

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
        apskshape.bicm_id_decoder(${mode}, ${n0}, ${max_iterations}, ${feedback}, ${threads}, schedule='${schedule}', exact=${exact}, n0_input=${n0_input}, packed=${packed}, scramble=${scramble}, length_tag=${length_tag})
    callbacks:
    - apskshape.guarded(self.${id}).set_n0(${n0})
    - apskshape.guarded(self.${id}).set_max_iterations(${max_iterations})
    - apskshape.cannot_change('self.${id}', 'Mode', ${mode})
    - apskshape.cannot_change('self.${id}', 'Threads', ${threads})
    - apskshape.cannot_change('self.${id}', 'Length tag', ${length_tag})

documentation: >-
    The whole iterative receiver. It takes frames of synchronised symbols at unit gain. Set Packed
    bytes and Scramble as on the BICM Encoder.


    N0 is the complex noise variance. Behind an equaliser, give each symbol its own: on the N0
    input, where infinity erases it, or as a vector of 1/N0 in a tag "weights", as the APSK
    Synchroniser and OFDM Weights make. Either goes before the N0 set here.


    The first bit of each frame is tagged frame, converged, iterations and snr_db (the estimated
    Es/N0). The report port sends the same as a dictionary. A frame that fails still gives its bits.


    With a Length tag, such as packet_len, each such tag starts a frame. Items between frames are
    skipped, those that a frame lacks are erased, and the output's tag holds its own length.


    Can change while running: N0; Iteration limit.


    Cannot change while running: Mode; Threads; Length tag; the drop-down lists.

file_format: 1
