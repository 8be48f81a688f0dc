id: apskshape_error_display
label: Error Rate Display
category: '[Shaped APSK]/Monitors'
flags: [python, need_qt_gui]

parameters:
-   id: mode
    label: Mode
    dtype: raw
    default: mode
-   id: title
    label: Title
    dtype: string
    default: Errors
-   id: restart
    label: Restart on a change of
    dtype: raw
    default: "None"
    hide: ${ 'part' if restart is None else 'none' }
-   id: gui_hint
    label: GUI Hint
    dtype: gui_hint
    default: ""
    hide: part

inputs:
-   label: sent
    domain: stream
    dtype: byte
-   label: decoded
    domain: stream
    dtype: byte

asserts:
- ${ isinstance(mode, apskshape.Mode) or not "Mode must be the ID of an APSK Mode block" }

templates:
    imports: from gnuradio import apskshape
    make: |-
        apskshape.error_display(${mode}, ${title})
        ${gui_hint() % ('self.%s.widget' % id)}
    callbacks:
    - restart(${restart})

documentation: |-
    Compares sent and decoded bits, one per byte. It shows the counts of frames, bits and errors,
    and the frame and bit error rates (FER and BER).

    The count restarts at the button, and whenever a variable in "Restart on a change of" changes.
    Put your Eb/N0 slider there, so that the rates are those of one setting.

file_format: 1
