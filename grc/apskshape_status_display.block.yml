id: apskshape_status_display
label: APSK Status Display
category: '[Shaped APSK]/Monitors'
flags: [python, need_qt_gui]

parameters:
-   id: symbol_rate
    label: Symbol rate (baud)
    dtype: real
    default: "0"
-   id: gui_hint
    label: GUI Hint
    dtype: gui_hint
    default: ""
    hide: part

inputs:
-   id: status
    domain: message

templates:
    imports: from gnuradio import apskshape
    make: |-
        apskshape.status_display(${symbol_rate})
        ${gui_hint() % ('self.%s.widget' % id)}
    callbacks:
    - apskshape.guarded(self.${id}).set_symbol_rate(${symbol_rate})

documentation: >-
    Shows lock, mode, Es/N0, frequency offset, iterations and lost frames from a receiver's status
    port. With a symbol rate of 0, the offset is shown as a share of it.


    From an APSK Link Station, it shows each way's mode, Es/N0, rate and repeats, and the round
    trip.


    Can change while running: Symbol rate.

file_format: 1
