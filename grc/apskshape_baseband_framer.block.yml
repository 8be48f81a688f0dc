id: apskshape_baseband_framer
label: APSK Baseband Framer
category: '[Shaped APSK]/Modem Stages'
flags: [python]

parameters:
-   id: mode
    label: Mode
    dtype: raw
    default: mode
-   id: payload
    label: Payload
    dtype: enum
    default: bytes
    options: [bytes, ts, pdus]
    option_labels: [Bytes, Transport stream, PDUs]
-   id: rolloff
    label: Roll-off
    dtype: real
    default: "0.2"
-   id: fill
    label: Fill pauses
    dtype: enum
    default: "False"
    options: ["False", "True"]
    option_labels: ["No", "Yes"]
-   id: container
    label: Container
    dtype: enum
    default: "1"
    options: ["1", "2"]
    option_labels: [Version 1, Version 2 (verified)]
    hide: part

inputs:
-   label: bytes
    domain: stream
    dtype: byte
    hide: ${ payload == 'pdus' }
-   id: pdus
    domain: message
    hide: ${ payload != 'pdus' }

outputs:
-   label: frames
    domain: stream
    dtype: byte

asserts:
- ${ all(isinstance(m, apskshape.Mode) for m in (mode if isinstance(mode, (list, tuple)) else [mode])) or not "Mode must be the ID of an APSK Mode block, or a list of them" }
- ${ 0.05 <= rolloff <= 0.5 or not "The roll-off runs from 0.05 to 0.5" }

templates:
    imports: from gnuradio import apskshape
    make: |-
        apskshape.baseband_framer(${mode}, '${payload}', ${rolloff}, ${fill}, container=${container})
    callbacks:
    - apskshape.guarded(self.${id}).set_mode(${mode})
    - apskshape.cannot_change('self.${id}', 'Roll-off', ${rolloff})

documentation: >-
    Cuts its input into baseband frames, tagged packet_len and mode_id, for an APSK Physical Framer.
    The roll-off only goes into the header. With Fill pauses, it sends idle frames while there is no
    data.


    Container version 2 gives each transmission a number of its own, and ends a byte stream with its
    SHA-256. Choose it unless the receiver is too old to read it.


    Can change while running: Mode.


    Cannot change while running: Roll-off; the drop-down lists.

file_format: 1
