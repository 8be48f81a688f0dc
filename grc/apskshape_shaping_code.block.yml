id: apskshape_shaping_code
label: Shaping Code
category: '[Shaped APSK]/Shaping and Coding'
flags: [show_id, python]

parameters:
-   id: bits_out
    label: Bits out (n)
    dtype: int
    default: "4"
-   id: bits_in
    label: Bits in (k)
    dtype: int
    default: "2"
-   id: codewords
    label: "Codewords ([] for the lightest)"
    dtype: int_vector
    default: "[]"
    hide: part

value: |-
    ${ apskshape.ShapingCode(bits_out, bits_in, codewords) }

templates:
    imports: from gnuradio import apskshape
    var_make: |-
        self.${id} = ${id} = apskshape.ShapingCode(${bits_out}, ${bits_in}, ${codewords})
    callbacks:
    - apskshape.cannot_change('self.${id}', 'Bits out', ${bits_out})
    - apskshape.cannot_change('self.${id}', 'Bits in', ${bits_in})
    - apskshape.cannot_change('self.${id}', 'Codewords', ${codewords})

documentation: >-
    A short code with more zeros than ones, for a Shaping Encoder and Decoder that work a word at a
    time. It takes up to 10 bits in and gives up to 20 out.


    Its codewords are the lightest, or those that you list as integers, one for each message. Other
    blocks can use its p0, the share of zeros.


    Cannot change while running: Bits out; Bits in; Codewords.

file_format: 1
