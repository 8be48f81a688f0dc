id: apskshape_air_channel
label: Air Channel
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
-   id: profile
    label: Profile
    dtype: enum
    default: room
    options: [clean, cheap, room, mobile, satellite, noisy-site]
    option_labels: [Noise alone, Cheap radios, Room, Mobile, Satellite, Noisy site]
-   id: impairments
    label: Changes to the profile
    dtype: raw
    default: "{}"
    hide: ${ 'none' if impairments else 'part' }
-   id: amplitude
    label: Input amplitude (rms)
    dtype: real
    default: "0.25"
    hide: part
-   id: rolloff
    label: Roll-off
    dtype: real
    default: "0.2"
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
- ${ -100 <= esn0_db <= 200 or esn0_db == float('inf') or not "Es/N0 runs from -100 to 200 dB" }
- ${ 1.2 <= sps <= 256 or not "Samples per symbol run from 1.2 to 256" }
- ${ 1e-12 <= amplitude <= 1e12 or not "The amplitude must be positive" }
- ${ 0.05 <= rolloff <= 1 or not "The roll-off runs from 0.05 to 1" }
- ${ seed >= 0 or not "The seed cannot be negative" }
- ${ isinstance(impairments, dict) or not "The changes are a dict, such as dict(echoes=[(1.3, -10)])" }
- ${ apskshape.air_channel(0, sps, profile, **impairments) or not "A change is unknown or out of range" }

templates:
    imports: from gnuradio import apskshape
    make: |-
        apskshape.air_channel(${esn0_db}, ${sps}, ${repr(str(profile))}, amplitude=${amplitude}, rolloff=${rolloff}, seed=${seed}, **${impairments})
    callbacks:
    - apskshape.guarded(self.${id}).set_esn0_db(${esn0_db})
    - apskshape.guarded(self.${id}).set_impairments(${impairments})
    - apskshape.guarded(self.${id}).set_amplitude(${amplitude})
    - apskshape.cannot_change('self.${id}', 'Samples per symbol', ${sps})
    - apskshape.cannot_change('self.${id}', 'Roll-off', ${rolloff})
    - apskshape.cannot_change('self.${id}', 'Seed', ${seed})

documentation: >-
    Two radios and the air between them. Es/N0 refers to the input amplitude, so set that to the
    transmitter's.


    Cheap radios have clock and carrier offsets, a delay, a phase walk, DC and 8-bit samples. To
    that, Room adds echoes, IQ imbalance and a filter; Mobile adds an echo, fading and AGC steps;
    Satellite adds an amplifier, a Doppler ramp and an LNB; Noisy site adds tones and impulses.


    The changes set single impairments, with times in symbols and frequencies in symbol rates:
    dict(echoes=[(1.3, -10)], offset_symbol_rates=0.3, bits=None). The names are the fields of
    apskshape.modem.channel.Impairments. New changes or a new amplitude start the channel afresh,
    which costs a frame or two.


    Can change while running: Es/N0; Changes to the profile; Input amplitude.


    Cannot change while running: Samples per symbol; Roll-off; Seed; the drop-down lists.

file_format: 1
