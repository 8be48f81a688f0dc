id: apskshape_fec_ldpc_encoder
label: BICM LDPC Encoder Definition
category: '[Shaped APSK]/Shaping and Coding'
flags: [show_id, python]

parameters:
-   id: code
    label: Mode/code
    dtype: raw
    default: "mode"

value: |-
    ${ apskshape.ldpc_encoder_definition(code) }

asserts:
- ${ isinstance(code, (apskshape.Mode, apskshape.LdpcCode)) or not "Give the ID of an APSK Mode block or of a BICM LDPC Code" }

templates:
    imports: from gnuradio import apskshape
    var_make: |-
        self.${id} = ${id} = apskshape.ldpc_encoder_definition(${code})
    callbacks:
    - apskshape.cannot_change('self.${id}', 'Mode/code', ${code})

documentation: >-
    The code of an APSK Mode or a BICM LDPC Code, for gr-fec. Give this block's ID as the encoder
    object of a FEC Extended Encoder, or of its tagged or asynchronous kind.


    A frame is the code's k bits, one per byte. A tagged packet must be just one frame, and a PDU a
    whole number of them.


    Cannot change while running: Mode/code.

file_format: 1
