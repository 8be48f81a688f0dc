id: apskshape_fec_ldpc_decoder
label: BICM LDPC Decoder Definition
category: '[Shaped APSK]/Shaping and Coding'
flags: [show_id, python]

parameters:
-   id: code
    label: Mode/code
    dtype: raw
    default: "mode"
-   id: max_iterations
    label: Iteration limit
    dtype: int
    default: "100"

value: |-
    ${ apskshape.ldpc_decoder_definition(code, max_iterations) }

asserts:
- ${ isinstance(code, (apskshape.Mode, apskshape.LdpcCode)) or not "Give the ID of an APSK Mode block or of a BICM LDPC Code" }

templates:
    imports: from gnuradio import apskshape
    var_make: |-
        self.${id} = ${id} = apskshape.ldpc_decoder_definition(${code}, ${max_iterations})
    callbacks:
    - apskshape.cannot_change('self.${id}', 'Mode/code', ${code})
    - apskshape.cannot_change('self.${id}', 'Iteration limit', ${max_iterations})

documentation: >-
    Sum-product decoding of the code of an APSK Mode or a BICM LDPC Code, for gr-fec. Give this
    block's ID as the decoder object of a FEC Extended Decoder, or of its tagged or asynchronous
    kind.


    It takes log-likelihood ratios that are positive for 1, as gr-fec's own decoders do. Their size
    matters: for symbols of ±1 in real noise of variance v, multiply by 2/v.


    Cannot change while running: Mode/code; Iteration limit.

file_format: 1
