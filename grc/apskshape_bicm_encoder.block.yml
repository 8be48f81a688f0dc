id: apskshape_bicm_encoder
label: BICM Encoder
category: '[Shaped APSK]/Shaping and Coding'
flags: [python]

parameters:
-   id: mode
    label: Mode
    dtype: raw
    default: mode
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
-   label: bits
    domain: stream
    dtype: byte

outputs:
-   label: symbols
    domain: stream
    dtype: complex

asserts:
- ${ isinstance(mode, apskshape.Mode) or not "Mode must be the ID of an APSK Mode block" }

templates:
    imports: from gnuradio import apskshape
    make: |-
        apskshape.bicm_encoder(${mode}, packed=${packed}, scramble=${scramble}, length_tag=${length_tag})
    callbacks:
    - apskshape.cannot_change('self.${id}', 'Mode', ${mode})
    - apskshape.cannot_change('self.${id}', 'Length tag', ${length_tag})

documentation: >-
    The whole coded transmitter: LDPC encoder, interleavers, shaping encoder and mapper. A frame is
    mode.k bits, one per byte. With Packed bytes it is mode.k // 8 bytes, as from a File Source.


    Shaping needs unbiased bits, so turn on Scramble at both ends for real data. The mean symbol
    energy is then 1.


    With a Length tag, such as packet_len, each such tag starts a frame. Items between frames are
    skipped, those that a frame lacks are erased, and the output's tag holds its own length.


    Cannot change while running: Mode; Length tag; the drop-down lists.

file_format: 1
