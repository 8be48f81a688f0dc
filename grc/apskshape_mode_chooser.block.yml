id: apskshape_mode_chooser
label: APSK Mode Chooser
category: '[Shaped APSK]/Modem'
flags: [python]

parameters:
-   id: margin_db
    label: Margin (dB)
    dtype: real
    default: "0.6"
-   id: hysteresis_db
    label: Hysteresis (dB)
    dtype: real
    default: "0.4"
-   id: ladder
    label: Ladder
    dtype: enum
    default: shaped2
    options: [shaped3, shaped3-short, shaped2]
    option_labels: [shaped3 (most bytes), shaped3-short (least delay), shaped2 (lowest peaks)]
    hide: ${ 'all' if modes else 'none' }
-   id: modes
    label: "Modes ([] for the ladder)"
    dtype: raw
    default: "[]"
    hide: ${ 'none' if modes else 'part' }
-   id: thresholds_db
    label: "Their Es/N0 (dB, [] for presets)"
    dtype: real_vector
    default: "[]"
    hide: ${ 'none' if len(thresholds_db) else 'part' }

inputs:
-   id: status
    domain: message

outputs:
-   id: mode
    domain: message
    optional: true

asserts:
- ${ 0 <= margin_db <= 50 and 0 <= hysteresis_db <= 50 or not "The margin and the hysteresis run from 0 to 50 dB" }
- ${ all(isinstance(m, apskshape.Mode) for m in (modes if isinstance(modes, (list, tuple)) else [modes])) or not "Modes must be a list of IDs of APSK Mode blocks" }
- ${ not (modes or len(thresholds_db)) or apskshape.mode_chooser(modes, thresholds_db=thresholds_db, ladder=ladder) or not "Each mode needs a name of its own, and an Es/N0 unless all are presets" }

templates:
    imports: from gnuradio import apskshape
    make: |-
        apskshape.mode_chooser(${modes}, ${margin_db}, ${hysteresis_db}, ${thresholds_db}, '${ladder}')
    callbacks:
    - apskshape.guarded(self.${id}).set_margins(${margin_db}, ${hysteresis_db})
    - apskshape.cannot_change('self.${id}', 'Modes', ${modes})
    - apskshape.cannot_change('self.${id}', 'Their Es/N0', ${thresholds_db})

documentation: >-
    Turns a receiver's status into the name of the fastest safe mode. Connect its output to a
    transmitter's mode port.


    It steps down once Es/N0 is less than the margin over the mode's threshold. It steps up once
    Es/N0 is the margin and the hysteresis over a faster mode's. MER counts instead where it is
    lower. Failed frames widen the margin for a while, and a loss of lock returns to the lowest
    rung.


    It chooses among the rungs of a ladder, or the modes that you list. Modes that are no presets
    need their Es/N0 here, and a place in the Own modes of the transmitter and the receiver.


    Can change while running: Margin; Hysteresis.


    Cannot change while running: Modes; Their Es/N0; the drop-down lists.

file_format: 1
