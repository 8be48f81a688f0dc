id: apskshape_physical_decoder
label: APSK Physical Decoder
category: '[Shaped APSK]/Modem Stages'
flags: [python]

parameters:
-   id: modes
    label: Own modes
    dtype: raw
    default: "[]"
    hide: part
-   id: max_iterations
    label: Iteration limit
    dtype: int
    default: "100"
-   id: threads
    label: Threads
    dtype: int
    default: "2"
-   id: live
    label: Live source
    dtype: enum
    default: "False"
    options: ["False", "True"]
    option_labels: ["No", "Yes"]

inputs:
-   label: symbols
    domain: stream
    dtype: complex

outputs:
-   label: frames
    domain: stream
    dtype: byte
-   id: status
    domain: message
    optional: true

asserts:
- ${ all(isinstance(m, apskshape.Mode) for m in (modes if isinstance(modes, (list, tuple)) else [modes])) or not "Own modes must be a list of IDs of APSK Mode blocks" }
- ${ 1 <= max_iterations <= 10000 or not "The iteration limit runs from 1 to 10000" }
- ${ 1 <= threads <= 256 or not "Threads run from 1 to 256" }

templates:
    imports: from gnuradio import apskshape
    make: |-
        apskshape.physical_decoder(${modes}, ${max_iterations}, ${threads}, ${live})
    callbacks:
    - apskshape.guarded(self.${id}).set_max_iterations(${max_iterations})
    - apskshape.cannot_change('self.${id}', 'Own modes', ${modes})
    - apskshape.cannot_change('self.${id}', 'Threads', ${threads})

documentation: >-
    Decodes the frames of an APSK Synchroniser with BICM-ID and the BCH code, and passes on the
    baseband frames whose checks hold. The status port reports the iterations and the frame counts.
    With Live source, it cuts iterations or drops frames instead of holding up a radio.


    Can change while running: Iteration limit.


    Cannot change while running: Own modes; Threads; the drop-down lists.

file_format: 1
