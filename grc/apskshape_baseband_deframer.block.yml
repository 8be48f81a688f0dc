id: apskshape_baseband_deframer
label: APSK Baseband Deframer
category: '[Shaped APSK]/Modem Stages'
flags: [python]

parameters:
-   id: stream
    label: "Input stream (None for the first)"
    dtype: raw
    default: "None"
    hide: ${ 'part' if stream is None else 'none' }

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

asserts:
- ${ stream is None or (isinstance(stream, int) and 0 <= stream <= 255) or not "The input stream is None, or 0 to 255" }

templates:
    imports: from gnuradio import apskshape
    make: |-
        apskshape.baseband_deframer(stream=${stream})
    callbacks:
    - apskshape.cannot_change('self.${id}', 'Input stream', ${stream})

documentation: >-
    Takes bytes, transport packets or PDUs out of baseband frames. If only PDUs are expected, end
    the bytes in a Null Sink. The status port reports frames that never arrived.


    Of a signal with several input streams, it passes on the one whose number is given, or else the
    first that it hears.


    Cannot change while running: Input stream.

file_format: 1
