id: apskshape_link_station
label: APSK Link Station
category: '[Shaped APSK]/Modem'
flags: [python]

parameters:
-   id: symbol_rate
    label: Symbol rate (baud)
    dtype: real
    default: "1e6"
-   id: sps
    label: Samples per symbol
    dtype: real
    default: "2"
-   id: rolloff
    label: Roll-off
    dtype: real
    default: "0.2"
    hide: part
-   id: pair
    label: Pair name
    dtype: string
    default: ""
    hide: ${ 'none' if pair else 'part' }
-   id: threads
    label: Threads
    dtype: int
    default: "1"
    hide: part

inputs:
-   label: rx
    domain: stream
    dtype: complex
-   id: pdus
    domain: message
    optional: true

outputs:
-   label: tx
    domain: stream
    dtype: complex
-   id: pdus
    domain: message
    optional: true
-   id: status
    domain: message
    optional: true

asserts:
- ${ 1e3 <= symbol_rate <= 1e8 or not "The symbol rate runs from 1e3 to 1e8 baud" }
- ${ 0.05 <= rolloff <= 0.5 or not "The roll-off runs from 0.05 to 0.5" }
- ${ 1 + rolloff - 1e-6 <= sps and 1.2 <= sps <= 256 or not "Samples per symbol run from 1.2, and from 1 + roll-off, to 256" }
- ${ 1 <= threads <= 256 or not "Threads run from 1 to 256" }
- ${ pair.isprintable() or not "The pair name must be printable text" }

templates:
    imports: from gnuradio import apskshape
    make: |-
        apskshape.link_station(${symbol_rate}, ${sps}, ${rolloff}, pair=${pair}, threads=${threads})
    callbacks:
    - apskshape.cannot_change('self.${id}', 'Symbol rate', ${symbol_rate})
    - apskshape.cannot_change('self.${id}', 'Samples per symbol', ${sps})
    - apskshape.cannot_change('self.${id}', 'Roll-off', ${rolloff})
    - apskshape.cannot_change('self.${id}', 'Pair name', ${pair})
    - apskshape.cannot_change('self.${id}', 'Threads', ${threads})

documentation: >-
    One end of a full-duplex link, on two frequencies. PDUs of up to 65,535 bytes come out of the
    far station once and in order. Lost frames are repeated, and each way finds its own mode.


    Connect rx to a radio's source, and tx to its sink. The block transmits all the time. For IP,
    connect both pdus ports to a TUNTAP PDU. The queue holds about 100 ms, and a PDU that finds it
    full is dropped.


    Both stations need the same symbol rate and pair name. The link neither encrypts nor
    authenticates.


    The status port has a dictionary four times a second. An APSK Status Display shows it.


    Cannot change while running: Symbol rate; Samples per symbol; Roll-off; Pair name; Threads.

file_format: 1
