id: apskshape_error_counter
label: Frame Error Counter
category: '[Shaped APSK]/Monitors'
flags: [python]

parameters:
-   id: mode
    label: Mode/bits
    dtype: raw
    default: mode
-   id: packed
    label: Packed bytes
    dtype: enum
    default: "False"
    options: ["False", "True"]
    option_labels: ["No", "Yes"]
    hide: ${ 'none' if packed == 'True' else 'part' }
-   id: length_tag
    label: Length tag
    dtype: string
    default: ""
    hide: ${ 'none' if length_tag else 'part' }

inputs:
-   label: sent
    domain: stream
    dtype: byte
-   label: decoded
    domain: stream
    dtype: byte

outputs:
-   label: bit errors
    domain: stream
    dtype: float
-   label: bad frames
    domain: stream
    dtype: float
    optional: true
-   label: frames
    domain: stream
    dtype: float
    optional: true

asserts:
- ${ isinstance(mode, (apskshape.Mode, apskshape.LdpcCode)) or isinstance(mode, int) and 1 <= mode <= 2**24 or not "Give the ID of an APSK Mode block or of a BICM LDPC Code, or the bits in a frame" }

templates:
    imports: from gnuradio import apskshape
    make: |-
        apskshape.error_counter(${mode}, packed=${packed}, length_tag=${length_tag})
    callbacks:
    - apskshape.cannot_change('self.${id}', 'Mode/bits', ${mode})
    - apskshape.cannot_change('self.${id}', 'Length tag', ${length_tag})

documentation: >-
    Compares sent and decoded bits. For each frame it gives the running counts of bit errors, bad
    frames and frames, as streams. Connect its outputs from the top, with no gap. To see the counts
    and the BER in a window, use the Error Rate Display instead.


    With a Length tag, such as packet_len, each such tag starts a frame, and items between frames
    are skipped. The sent bits must have these tags.


    Cannot change while running: Mode/bits; Length tag; the drop-down lists.

file_format: 1
