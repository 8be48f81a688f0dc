id: apskshape_ldpc_code
label: BICM LDPC Code
category: '[Shaped APSK]/Shaping and Coding'
flags: [show_id, python]

parameters:
-   id: source
    label: Source
    dtype: enum
    default: "dvbs2"
    options: [dvbs2, alist, table]
    option_labels: [DVB-S2, alist file, Address table file]
-   id: rate
    label: Code rate
    dtype: enum
    default: "2/3"
    options: ["1/4", "1/3", "2/5", "1/2", "3/5", "2/3", "3/4", "4/5", "5/6", "8/9", "9/10"]
    hide: ${ 'none' if source == 'dvbs2' else 'all' }
-   id: frame
    label: Frame
    dtype: enum
    default: "short"
    options: [normal, short]
    option_labels: [Normal (64800 bits), Short (16200 bits)]
    hide: ${ 'none' if source == 'dvbs2' else 'all' }
-   id: path
    label: File
    dtype: file_open
    default: ""
    hide: ${ 'none' if source != 'dvbs2' else 'all' }

value: |-
    ${ apskshape.LdpcCode.dvbs2(rate, frame) if source == 'dvbs2' else apskshape.alist.load(path) if source == 'alist' else apskshape.LdpcCode.load(path) }

templates:
    imports: from gnuradio import apskshape
    var_make: |-
        % if source == 'dvbs2':
        self.${id} = ${id} = apskshape.LdpcCode.dvbs2('${rate}', '${frame}')
        % elif source == 'alist':
        self.${id} = ${id} = apskshape.alist.load(${path})
        % else:
        self.${id} = ${id} = apskshape.LdpcCode.load(${path})
        % endif
    callbacks:
    - apskshape.cannot_change('self.${id}', 'File', ${path})

documentation: >-
    An LDPC code without a Mode, for the BICM LDPC Encoder and Decoder or their gr-fec definitions.
    Other blocks can use its n and k.


    An alist file may hold any parity-check matrix, such as those in share/gnuradio/fec/ldpc.
    Codewords keep its order of columns. Checks that depend on others raise k.


    Cannot change while running: File; the drop-down lists.

file_format: 1
