id: apskshape_receiver
label: APSK Receiver
category: '[Shaped APSK]/Modem'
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
-   id: symbols
    label: Symbols output
    dtype: enum
    default: "False"
    options: ["False", "True"]
    option_labels: ["No", "Yes"]
    hide: part
-   id: tune
    label: "Tune (symbol rates, None for any)"
    dtype: raw
    default: "None"
    hide: ${ 'part' if tune is None else 'none' }
-   id: gold
    label: Gold code
    dtype: int
    default: "0"
    hide: ${ 'none' if gold else 'part' }
-   id: stream
    label: "Input stream (None for the first)"
    dtype: raw
    default: "None"
    hide: ${ 'part' if stream is None else 'none' }

inputs:
-   label: samples
    domain: stream
    dtype: complex

outputs:
-   label: bytes
    domain: stream
    dtype: byte
-   label: symbols
    domain: stream
    dtype: complex
    hide: ${ symbols == 'False' }
-   id: status
    domain: message
    optional: true

asserts:
- ${ sps == 1 or 1.2 <= sps <= 256 or not "Samples per symbol run from 1.2 to 256, or are 1 behind a symbol clock" }
- ${ tune is None or (isinstance(tune, (int, float)) and abs(tune) <= sps / 2) or not "Tune is None, or an offset in symbol rates (not Hz) within the sampled band" }
- ${ 0.05 <= rolloff <= 0.5 or not "The roll-off runs from 0.05 to 0.5" }
- ${ all(isinstance(m, apskshape.Mode) for m in (modes if isinstance(modes, (list, tuple)) else [modes])) or not "Own modes must be a list of IDs of APSK Mode blocks" }
- ${ 1 <= max_iterations <= 10000 or not "The iteration limit runs from 1 to 10000" }
- ${ 1 <= threads <= 256 or not "Threads run from 1 to 256" }
- ${ 0 <= gold <= 262141 or not "Gold codes run from 0 to 262141" }
- ${ stream is None or (isinstance(stream, int) and 0 <= stream <= 255) or not "The input stream is None, or 0 to 255" }

templates:
    imports: from gnuradio import apskshape
    make: |-
        apskshape.receiver(${sps}, ${rolloff}, ${modes}, max_iterations=${max_iterations}, threads=${threads}, live=${live}, symbols=${symbols}, tune=${tune}, gold=${gold}, stream=${stream})
    callbacks:
    - apskshape.guarded(self.${id}).set_tune(${tune})
    - apskshape.guarded(self.${id}).set_max_iterations(${max_iterations})
    - apskshape.cannot_change('self.${id}', 'Samples per symbol', ${sps})
    - apskshape.cannot_change('self.${id}', 'Roll-off', ${rolloff})
    - apskshape.cannot_change('self.${id}', 'Own modes', ${modes})
    - apskshape.cannot_change('self.${id}', 'Threads', ${threads})
    - apskshape.cannot_change('self.${id}', 'Gold code', ${gold})
    - apskshape.cannot_change('self.${id}', 'Input stream', ${stream})

documentation: >-
    Samples to bytes or a transport stream. Where a byte stream starts or resumes after a loss, the
    tag stream_offset gives its place.


    It finds timing, frames, frequency, phase, gain, N0, spectral inversion and the mode by itself,
    with clock errors up to 2,000 ppm. It removes DC, tones, impulses, IQ imbalance, and echoes up
    to 12 symbols either side. It knows every preset, which includes DVB-S2 and DVB-S2X. List other
    modes under Own modes.


    A frame that fails its checks is counted and never delivered. With a radio, turn on Live source:
    if the CPU falls behind, it then cuts iterations or drops whole frames, and says so. Connect the
    status port to an APSK Link Monitor or Status Display.


    The signal may be anywhere in the sampled band. Tune picks one of several, by its offset from
    the centre in symbol rates. With None it prefers the centre, then stays with the signal that it
    has.


    With 1 sample per symbol it takes the output of your own matched filter and Symbol Sync. The
    carrier must then be within about 0.05 symbol rates.


    Both ends need the same Gold code, which scrambles the symbols.


    Of a signal with several input streams, it passes on the one whose number is given, or else the
    first that it hears.


    Can change while running: Iteration limit; Tune.


    Cannot change while running: Samples per symbol; Roll-off; Own modes; Threads; Gold code; Input
    stream; the drop-down lists.

file_format: 1
