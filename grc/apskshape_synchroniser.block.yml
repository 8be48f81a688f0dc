id: apskshape_synchroniser
label: APSK Synchroniser
category: '[Shaped APSK]/Modem Stages'
flags: [python]

parameters:
-   id: sps
    label: Samples per symbol
    dtype: real
    default: "2"
-   id: rolloff
    label: Roll-off
    dtype: real
    default: "0.2"
-   id: modes
    label: Own modes
    dtype: raw
    default: "[]"
    hide: part
-   id: tune
    label: "Tune (symbol rates, None for any)"
    dtype: raw
    default: "None"
    hide: ${ 'part' if tune is None else 'none' }
-   id: gold
    label: Gold code
    dtype: int
    default: "0"
    hide: ${ 'none' if gold else 'part' }

inputs:
-   label: samples
    domain: stream
    dtype: complex

outputs:
-   label: symbols
    domain: stream
    dtype: complex
-   id: status
    domain: message
    optional: true

asserts:
- ${ sps == 1 or 1.2 <= sps <= 256 or not "Samples per symbol run from 1.2 to 256, or are 1 behind a symbol clock" }
- ${ tune is None or (isinstance(tune, (int, float)) and abs(tune) <= sps / 2) or not "Tune is None, or an offset in symbol rates (not Hz) within the sampled band" }
- ${ 0.05 <= rolloff <= 0.5 or not "The roll-off runs from 0.05 to 0.5" }
- ${ all(isinstance(m, apskshape.Mode) for m in (modes if isinstance(modes, (list, tuple)) else [modes])) or not "Own modes must be a list of IDs of APSK Mode blocks" }
- ${ 0 <= gold <= 262141 or not "Gold codes run from 0 to 262141" }

templates:
    imports: from gnuradio import apskshape
    make: |-
        apskshape.synchroniser(${sps}, ${rolloff}, ${modes}, tune=${tune}, gold=${gold})
    callbacks:
    - apskshape.guarded(self.${id}).set_tune(${tune})
    - apskshape.cannot_change('self.${id}', 'Samples per symbol', ${sps})
    - apskshape.cannot_change('self.${id}', 'Roll-off', ${rolloff})
    - apskshape.cannot_change('self.${id}', 'Own modes', ${modes})
    - apskshape.cannot_change('self.${id}', 'Gold code', ${gold})

documentation: >-
    Finds frames, and gives their data symbols at unit gain, tagged packet_len, mode_id, n0, erased,
    weights and points. If the mode never changes, they can also feed a BICM-ID Decoder or a Soft
    APSK Demapper. The status port reports changes of lock.


    Unlike the APSK Receiver, it cannot refine its estimates from the decoder's, so it needs more
    Es/N0 on a hard channel.


    The signal may be anywhere in the sampled band. Tune picks one of several, by its offset from
    the centre in symbol rates. With None it prefers the centre, then stays with the signal that it
    has.


    With 1 sample per symbol it takes the output of your own matched filter and Symbol Sync. The
    carrier must then be within about 0.05 symbol rates.


    Both ends need the same Gold code, which scrambles the symbols.


    Can change while running: Tune.


    Cannot change while running: Samples per symbol; Roll-off; Own modes; Gold code.

file_format: 1
