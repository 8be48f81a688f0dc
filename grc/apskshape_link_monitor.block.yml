id: apskshape_link_monitor
label: APSK Link Monitor
category: '[Shaped APSK]/Monitors'
flags: [python, need_qt_gui]

parameters:
-   id: spectrum
    label: Spectrum
    dtype: enum
    default: "True"
    options: ["True", "False"]
    option_labels: ["Yes", "No"]
    hide: part
-   id: history
    label: Status and history
    dtype: enum
    default: "True"
    options: ["True", "False"]
    option_labels: ["Yes", "No"]
    hide: part
-   id: sample_rate
    label: Sample rate (Hz)
    dtype: real
    default: "0"
    hide: ${ 'none' if spectrum == 'True' else 'all' }
-   id: symbol_rate
    label: Symbol rate (baud)
    dtype: real
    default: "0"
    hide: ${ 'none' if history == 'True' else 'all' }
-   id: modes
    label: Own modes
    dtype: raw
    default: "[]"
    hide: part
-   id: gui_hint
    label: GUI Hint
    dtype: gui_hint
    default: ""
    hide: part

inputs:
-   label: symbols
    domain: stream
    dtype: complex
-   label: samples
    domain: stream
    dtype: complex
    hide: ${ spectrum == 'False' }
-   id: status
    domain: message
    optional: true
    hide: ${ history == 'False' }

asserts:
- ${ sample_rate >= 0 and symbol_rate >= 0 or not "The rates cannot be negative" }
- ${ all(isinstance(m, apskshape.Mode) for m in (modes if isinstance(modes, (list, tuple)) else [modes])) or not "Own modes must be a list of IDs of APSK Mode blocks" }

templates:
    imports: from gnuradio import apskshape
    make: |-
        apskshape.link_monitor(${sample_rate}, ${symbol_rate}, ${modes}, spectrum=${spectrum}, history=${history})
        ${gui_hint() % ('self.%s.widget' % id)}
    callbacks:
    - apskshape.guarded(self.${id}).set_rates(${sample_rate}, ${symbol_rate})
    - apskshape.cannot_change('self.${id}', 'Own modes', ${modes})

documentation: >-
    Shows the spectrum, the constellation as a density, and Es/N0 and lost frames over the last two
    minutes.


    Connect "samples" to what feeds the receiver. Turn on the receiver's Symbols output, and connect
    that and its status port here. With rates of 0, frequencies are shown as shares of them.


    Orange dots mark the points of the received mode, if it is a preset or one of Own modes. Without
    a status, they are those of the first of Own modes.


    GRC makes all rows of a window equally high. Under a slider, let the GUI Hint span many rows, as
    in 1,0,30,1.


    Can change while running: Sample rate; Symbol rate.


    Cannot change while running: Own modes; the drop-down lists.

file_format: 1
