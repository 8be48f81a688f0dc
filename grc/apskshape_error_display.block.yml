id: apskshape_error_display
label: Error Rate Display
category: '[Shaped APSK]/Monitors'
flags: [python, need_qt_gui]

parameters:
-   id: mode
    label: Mode/bits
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
-   id: packed
    label: Packed bytes
    dtype: enum
    default: "False"
    options: ["False", "True"]
    option_labels: ["No", "Yes"]
    hide: ${ 'none' if packed == 'True' else 'part' }
-   id: length_tag
    label: Length tag
    dtype: string
    default: ""
    hide: ${ 'none' if length_tag else 'part' }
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
- ${ isinstance(mode, (apskshape.Mode, apskshape.LdpcCode)) or isinstance(mode, int) and 1 <= mode <= 2**24 or not "Give the ID of an APSK Mode block or of a BICM LDPC Code, or the bits in a frame" }

templates:
    imports: from gnuradio import apskshape
    make: |-
        apskshape.error_display(${mode}, ${title}, packed=${packed}, length_tag=${length_tag})
        ${gui_hint() % ('self.%s.widget' % id)}
    callbacks:
    - apskshape.guarded(self.${id}).restart(${restart})
    - apskshape.cannot_change('self.${id}', 'Mode/bits', ${mode})
    - apskshape.cannot_change('self.${id}', 'Title', ${title})
    - apskshape.cannot_change('self.${id}', 'Length tag', ${length_tag})

documentation: >-
    Compares sent and decoded bits. It shows the counts of frames, bits and errors, and the frame
    and bit error rates (FER and BER).


    The count restarts at the button, and whenever a variable in "Restart on a change of" changes.
    Put your Eb/N0 slider there, so that the rates are those of one setting.


    With a Length tag, such as packet_len, each such tag starts a frame, and items between frames
    are skipped. The sent bits must have these tags.


    Can change while running: Restart on a change of.


    Cannot change while running: Mode/bits; Title; Length tag; the drop-down lists.

file_format: 1
