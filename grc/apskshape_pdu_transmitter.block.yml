id: apskshape_pdu_transmitter
label: APSK PDU Transmitter
category: '[Shaped APSK]/Modem'
flags: [python]

parameters:
-   id: mode
    label: Mode
    dtype: raw
    default: mode
-   id: sps
    label: Samples per symbol
    dtype: real
    default: "2"
-   id: rolloff
    label: Roll-off
    dtype: real
    default: "0.2"
-   id: amplitude
    label: "Amplitude (rms, None for auto)"
    dtype: raw
    default: "None"
    hide: part
-   id: fill
    label: Fill pauses
    dtype: enum
    default: "False"
    options: ["False", "True"]
    option_labels: ["No", "Yes"]
-   id: bursts
    label: Burst tags
    dtype: enum
    default: "False"
    options: ["False", "True"]
    option_labels: ["No", "Yes"]
    hide: ${ 'none' if bursts == 'True' else 'part' }
-   id: lead_in
    label: Lead-in (dummy frames)
    dtype: int
    default: "0"
    hide: part
-   id: padding
    label: End padding (samples)
    dtype: int
    default: "0"
    hide: part
-   id: container
    label: Container
    dtype: enum
    default: "1"
    options: ["1", "2"]
    option_labels: [Version 1, Version 2 (verified)]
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
-   id: modes
    label: Own modes (for the port)
    dtype: raw
    default: "[]"
    hide: part
-   id: on_air
    label: On air
    dtype: bool
    default: "True"
    hide: part
-   id: queue_bytes
    label: "Queue limit (bytes, 0 for 64 MiB)"
    dtype: int
    default: "0"
    hide: ${ 'none' if queue_bytes else 'part' }

inputs:
-   id: pdus
    domain: message
-   id: mode
    domain: message
    optional: true

outputs:
-   label: samples
    domain: stream
    dtype: complex
-   id: ready
    domain: message
    optional: true

asserts:
- ${ all(isinstance(m, apskshape.Mode) for m in (mode if isinstance(mode, (list, tuple)) else [mode])) or not "Mode must be the ID of an APSK Mode block, or a list of them" }
- ${ all(isinstance(m, apskshape.Mode) for m in (modes if isinstance(modes, (list, tuple)) else [modes])) or not "Own modes must be a list of IDs of APSK Mode blocks" }
- ${ 1.2 <= sps <= 256 or not "Samples per symbol run from 1.2 to 256" }
- ${ sps >= 1 + rolloff - 1e-6 or not "The pulses would alias; use at least 1 + roll-off samples per symbol" }
- ${ 0.05 <= rolloff <= 0.5 or not "The roll-off runs from 0.05 to 0.5" }
- ${ amplitude is None or 0 < amplitude <= apskshape.largest_amplitude(mode, rolloff) or not "At this amplitude the peaks could clip" }
- ${ pilots not in ("'spread'", "'lean'") or not any(m.name.startswith("dvbs2") and m.name in m.presets() and m == m.preset(m.name) for m in (mode if isinstance(mode, (list, tuple)) else [mode])) or not "Standard DVB-S2 has no spread pilots, nor lean ones" }
- ${ pilots != "'off'" or all(any(m == m.preset(name) for name in m.presets() if name.startswith("dvbs2") and (name == m.name or m.name not in m.presets())) for m in (mode if isinstance(mode, (list, tuple)) else [mode])) or not "Only the modes of DVB-S2 and DVB-S2X can go without pilots" }
- ${ 0 <= lead_in <= 1000 or not "The lead-in runs from 0 to 1000 frames" }
- ${ padding >= 0 or not "The padding cannot be negative" }
- ${ 0 <= gold <= 262141 or not "Gold codes run from 0 to 262141" }
- ${ 0 <= queue_bytes <= 2**26 or not "The queue limit runs from 0 to 64 MiB" }

templates:
    imports: from gnuradio import apskshape
    make: |-
        apskshape.pdu_transmitter(${mode}, ${sps}, ${rolloff}, ${amplitude}, fill=${fill}, lead_in=${lead_in}, padding=${padding}, container=${container}, pilots=${pilots}, gold=${gold}, bursts=${bursts}, modes=${modes}, on_air=${on_air}, queue_bytes=${queue_bytes})
    callbacks:
    - apskshape.guarded(self.${id}).set_amplitude(${amplitude})
    - apskshape.guarded(self.${id}).set_mode(${mode})
    - apskshape.guarded(self.${id}).set_on_air(${on_air})
    - apskshape.guarded(self.${id}).set_queue_bytes(${queue_bytes})
    - apskshape.cannot_change('self.${id}', 'Samples per symbol', ${sps})
    - apskshape.cannot_change('self.${id}', 'Roll-off', ${rolloff})
    - apskshape.cannot_change('self.${id}', 'Lead-in', ${lead_in})
    - apskshape.cannot_change('self.${id}', 'End padding', ${padding})
    - apskshape.cannot_change('self.${id}', 'Gold code', ${gold})
    - apskshape.cannot_change('self.${id}', 'Own modes', ${modes})

documentation: >-
    PDUs of up to 1 MiB to samples. Each is sent at once, and its metadata is not sent.


    The ready port asks for one more PDU whenever less than two frames' worth waits. A source that
    answers it keeps the link full in any mode, and builds up no backlog.


    For a source that cannot wait, such as a TUNTAP PDU, set the queue limit to about 0.1 s of the
    link's bytes, and to at least a frame's. A PDU that comes while that much waits is dropped.


    The samples never pass full scale. The amplitude is 0.25 rms by default, or less if the mode's
    peaks need it. A list of modes is used in turn. A new mode comes from a QT GUI Chooser, or as a
    name on the mode port, as the APSK Mode Chooser sends it. The name is a preset's, or that of one
    of Own modes.


    For a radio, turn on Fill pauses: dummy frames then keep it fed while there is no data.


    Burst tags marks the first and the last sample with tx_sob and tx_eob, for a USRP. Without Fill
    pauses, each pause then ends a burst. Each burst has the lead-in and the padding.


    A HackRF ignores the tags, and holds a short burst back until more samples follow. So for a
    HackRF without Fill pauses, turn on Burst tags and set End padding to 131072. If the flowgraph
    ends with its last PDU, set it to 2621440, and leave Fill pauses off.


    While On air is false, it sends zeros and the data waits. Give it the ID of a QT GUI Check Box.


    Container version 2 gives each transmission a number of its own, and ends a byte stream with its
    SHA-256. Choose it unless the receiver is too old to read it.


    Lean pilots cost least. Spread ones follow phase noise and fading best. Blocks are DVB-S2's, and
    the shaped3 presets have none. The modes of DVB-S2 and DVB-S2X have blocks or no pilots, and
    only they can go without. The receiver tells the kinds apart by itself.


    Both ends need the same Gold code, which scrambles the symbols.


    Can change while running: Mode; Amplitude; On air; Queue limit.


    Cannot change while running: Samples per symbol; Roll-off; Lead-in; End padding; Gold code; Own
    modes; the drop-down lists.

file_format: 1
