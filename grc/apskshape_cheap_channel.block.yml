id: apskshape_cheap_channel
label: Cheap Radio Channel
category: '[Shaped APSK]/Test Channels'
flags: [python]

parameters:
-   id: esn0_db
    label: Es/N0 (dB)
    dtype: real
    default: "12"
-   id: sps
    label: Samples per symbol
    dtype: real
    default: "2"
-   id: cfo
    label: Offset (cycles/symbol)
    dtype: real
    default: "0.1"
-   id: clock_ppm
    label: Clock offset (ppm)
    dtype: real
    default: "50"
-   id: amplitude
    label: Input amplitude (rms)
    dtype: real
    default: "0.25"
    hide: part
-   id: delay
    label: Delay (samples)
    dtype: real
    default: "10000.3"
    hide: part
-   id: phase_walk
    label: Phase walk (rad rms/symbol)
    dtype: real
    default: "0.002"
    hide: part
-   id: dc_db
    label: DC (dB)
    dtype: real
    default: "-14"
    hide: part
-   id: seed
    label: Seed
    dtype: int
    default: "1"
    hide: part

inputs:
-   domain: stream
    dtype: complex

outputs:
-   domain: stream
    dtype: complex

asserts:
- ${ 2 <= sps <= 256 or not "Samples per symbol run from 2 to 256" }
- ${ amplitude > 0 and delay >= 0 or not "The amplitude must be positive, and the delay not negative" }

templates:
    imports: from gnuradio import apskshape
    make: |-
        apskshape.cheap_channel(${esn0_db}, ${sps}, ${cfo}, ${clock_ppm}, amplitude=${amplitude}, delay=${delay}, phase_walk=${phase_walk}, dc_db=${dc_db}, seed=${seed})
    callbacks:
    - apskshape.guarded(self.${id}).set_esn0_db(${esn0_db})
    - apskshape.guarded(self.${id}).set_cfo(${cfo})
    - apskshape.cannot_change('self.${id}', 'Samples per symbol', ${sps})
    - apskshape.cannot_change('self.${id}', 'Clock offset', ${clock_ppm})
    - apskshape.cannot_change('self.${id}', 'Input amplitude', ${amplitude})
    - apskshape.cannot_change('self.${id}', 'Delay', ${delay})
    - apskshape.cannot_change('self.${id}', 'Phase walk', ${phase_walk})
    - apskshape.cannot_change('self.${id}', 'DC', ${dc_db})
    - apskshape.cannot_change('self.${id}', 'Seed', ${seed})

documentation: >-
    A model of two cheap radios with separate clocks: clock and carrier offsets, delay, a phase
    walk, noise, DC and 8-bit samples. Es/N0 and the DC refer to the input amplitude, so set that to
    the transmitter's.


    Can change while running: Es/N0; Offset.


    Cannot change while running: Samples per symbol; Clock offset; Input amplitude; Delay; Phase
    walk; DC; Seed.

file_format: 1
