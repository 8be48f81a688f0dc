id: apskshape_baseband_deframer
label: APSK Baseband Deframer
category: '[Shaped APSK]'
flags: [python]

inputs:
-   label: frames
    domain: stream
    dtype: byte

outputs:
-   label: bytes
    domain: stream
    dtype: byte
-   id: pdus
    domain: message
    optional: true
-   id: status
    domain: message
    optional: true

templates:
    imports: from gnuradio import apskshape
    make: |-
        apskshape.baseband_deframer()

documentation: |-
    Takes bytes, transport packets or PDUs out of baseband frames. If only PDUs are expected,
    end the bytes in a Null Sink. The status port reports frames that never arrived.

file_format: 1
