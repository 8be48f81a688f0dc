id: apskshape_error_counter
label: Frame Error Counter
category: '[Shaped APSK]/Monitors'
flags: [python]

parameters:
-   id: mode
    label: Mode
    dtype: raw
    default: mode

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
- ${ isinstance(mode, apskshape.Mode) or not "Mode must be the ID of an APSK Mode block" }

templates:
    imports: from gnuradio import apskshape
    make: |-
        apskshape.error_counter(${mode})

documentation: |-
    Compares sent and decoded bits. For each frame it gives the running counts of bit errors,
    bad frames and frames, as streams. Connect its outputs from the top, with no gap. To see
    the counts and the BER in a window, use the Error Rate Display instead.

file_format: 1
