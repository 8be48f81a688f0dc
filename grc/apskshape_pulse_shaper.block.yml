id: apskshape_pulse_shaper
label: APSK Pulse Shaper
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
-   id: amplitude
    label: Amplitude (rms)
    dtype: real
    default: "0.25"
-   id: padding
    label: End padding (samples)
    dtype: int
    default: "0"
    hide: part

inputs:
-   label: symbols
    domain: stream
    dtype: complex

outputs:
-   label: samples
    domain: stream
    dtype: complex

asserts:
- ${ 1.2 <= sps <= 256 or not "Samples per symbol run from 1.2 to 256" }
- ${ sps >= 1 + rolloff - 1e-6 or not "The pulses would alias; use at least 1 + roll-off samples per symbol" }
- ${ 0.05 <= rolloff <= 0.5 or not "The roll-off runs from 0.05 to 0.5" }
- ${ 0 < amplitude <= 1 or not "The amplitude runs from above 0 to 1" }
- ${ padding >= 0 or not "The padding cannot be negative" }

templates:
    imports: from gnuradio import apskshape
    make: |-
        apskshape.pulse_shaper(${sps}, ${rolloff}, ${amplitude}, ${padding})
    callbacks:
    - apskshape.guarded(self.${id}).set_amplitude(${amplitude})
    - apskshape.cannot_change('self.${id}', 'Samples per symbol', ${sps})
    - apskshape.cannot_change('self.${id}', 'Roll-off', ${rolloff})
    - apskshape.cannot_change('self.${id}', 'End padding', ${padding})

documentation: >-
    Root-raised-cosine pulses at 1 + roll-off samples per symbol or more, whole or not. I and Q are
    limited to 1. When the stream ends, the last pulses are sent whole, followed by the padding.


    Can change while running: Amplitude.


    Cannot change while running: Samples per symbol; Roll-off; End padding.

file_format: 1
