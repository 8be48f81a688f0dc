id: apskshape_physical_framer
label: APSK Physical Framer
category: '[Shaped APSK]'
flags: [python]

parameters:
-   id: modes
    label: Own modes
    dtype: raw
    default: "[]"
    hide: part
-   id: lead_in
    label: Lead-in (dummy frames)
    dtype: int
    default: "0"
    hide: part
-   id: pilots
    label: Pilots
    dtype: enum
    default: "None"
    options: ["None", "'blocks'", "'spread'"]
    option_labels: ["The mode's own", Blocks, Spread]

inputs:
-   label: frames
    domain: stream
    dtype: byte

outputs:
-   label: symbols
    domain: stream
    dtype: complex

asserts:
- ${ all(isinstance(m, apskshape.Mode) for m in (modes if isinstance(modes, (list, tuple)) else [modes])) or not "Own modes must be a list of IDs of APSK Mode blocks" }
- ${ 0 <= lead_in <= 1000 or not "The lead-in runs from 0 to 1000 frames" }

templates:
    imports: from gnuradio import apskshape
    make: |-
        apskshape.physical_framer(${modes}, ${lead_in}, pilots=${pilots})

documentation: |-
    Scrambles and encodes baseband frames, and adds the header and pilots. It knows every
    preset; list other modes under Own modes.

    Pilots come in blocks, as in DVB-S2, or are spread through the frame, which follows phase
    noise and fading better. The receiver tells them apart by itself. The dvbs2 presets have
    blocks only.

file_format: 1
