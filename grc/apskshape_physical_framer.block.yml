id: apskshape_physical_framer
label: APSK Physical Framer
category: '[Shaped APSK]/Modem Stages'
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
    options: ["None", "'blocks'", "'spread'", "'lean'", "'off'"]
    option_labels: ["The mode's own", Blocks, Spread, Lean, "Off"]
-   id: gold
    label: Gold code
    dtype: int
    default: "0"
    hide: ${ 'none' if gold else 'part' }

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
- ${ 0 <= gold <= 262141 or not "Gold codes run from 0 to 262141" }

templates:
    imports: from gnuradio import apskshape
    make: |-
        apskshape.physical_framer(${modes}, ${lead_in}, pilots=${pilots}, gold=${gold})
    callbacks:
    - apskshape.cannot_change('self.${id}', 'Own modes', ${modes})
    - apskshape.cannot_change('self.${id}', 'Lead-in', ${lead_in})
    - apskshape.cannot_change('self.${id}', 'Gold code', ${gold})

documentation: >-
    Scrambles and encodes baseband frames, and adds the header and pilots. It knows every preset;
    list other modes under Own modes.


    Lean pilots cost least. Spread ones follow phase noise and fading best. Blocks are DVB-S2's, and
    the shaped3 presets have none. The modes of DVB-S2 and DVB-S2X have blocks or no pilots, and
    only they can go without. The receiver tells the kinds apart by itself.


    Both ends need the same Gold code, which scrambles the symbols.


    Cannot change while running: Own modes; Lead-in; Gold code; the drop-down lists.

file_format: 1
