id: apskshape_ofdm_weights
label: OFDM Weights
category: '[Shaped APSK]/Shaping and Coding'
flags: [python]

parameters:
-   id: fft_len
    label: FFT length
    dtype: int
    default: "64"
-   id: cp_len
    label: Cyclic prefix
    dtype: int
    default: "16"
-   id: occupied_carriers
    label: Occupied carriers
    dtype: raw
    default: "[[*range(-24, 0), *range(1, 25)]]"
-   id: length_tag
    label: Length tag
    dtype: string
    default: "packet_len"
-   id: sync_energy
    label: Sync energy
    dtype: real
    default: "1"

inputs:
-   domain: stream
    dtype: complex
    vlen: ${ fft_len }

outputs:
-   domain: stream
    dtype: complex
    vlen: ${ fft_len }

asserts:
- ${ 8 <= fft_len <= 32768 or not "The FFT length runs from 8 to 32768" }
- ${ 0 <= cp_len <= min(512, fft_len // 2) or not "The prefix is at most 512 samples, and half the FFT" }
- ${ 1e-6 <= sync_energy <= 1e6 or not "The energy is a positive ratio, not dB" }
- ${ apskshape.ofdm_weights(fft_len, cp_len, occupied_carriers) or not "Give the allocator's occupied carriers, as a list of lists" }

templates:
    imports: from gnuradio import apskshape
    make: |-
        apskshape.ofdm_weights(${fft_len}, ${cp_len}, ${occupied_carriers}, ${length_tag}, ${sync_energy})
    callbacks:
    - apskshape.cannot_change('self.${id}', 'FFT length', ${fft_len})
    - apskshape.cannot_change('self.${id}', 'Cyclic prefix', ${cp_len})
    - apskshape.cannot_change('self.${id}', 'Occupied carriers', ${occupied_carriers})
    - apskshape.cannot_change('self.${id}', 'Length tag', ${length_tag})
    - apskshape.cannot_change('self.${id}', 'Sync energy', ${sync_energy})

documentation: >-
    Tells a BICM-ID Decoder or a Soft APSK Demapper how noisy each OFDM carrier is. Put it between
    GNU Radio's OFDM Channel Estimation and its OFDM Frame Equalizer, and use the static equaliser.
    It changes only tags.


    It takes most of the noise out of each packet's channel estimate, as echoes within the prefix
    can make few responses. It adds the tag "weights", with 1/N0 for each symbol that the OFDM
    Serializer will give.


    The Length tag counts a packet's OFDM symbols. The last sync word must cover at least 6 more
    carriers than the prefix has samples. Give the energy that it has on each, where data symbols
    have 1. A stronger one gives a better estimate.


    Cannot change while running: FFT length; Cyclic prefix; Occupied carriers; Length tag; Sync
    energy.

file_format: 1
