id: apskshape_mode
label: APSK Mode
category: '[Shaped APSK]/Modem'
flags: [show_id, python]

parameters:
-   id: source
    label: Source
    dtype: enum
    default: preset
    options: [preset, by_rate, by_esn0, file, parts, rings, points, dvbs2, dvbs2x]
    option_labels: [Preset, Rung for a rate, Rung for an Es/N0, Mode file, Parts, Parts on rings,
        Parts on any points, DVB-S2, DVB-S2X]
    hide: part
-   id: preset
    label: Preset
    dtype: enum
    default: shaped3-r3.00
    options: [shaped3-r1.00, shaped3-r2.00, shaped3-r3.00, shaped3-r4.00, shaped3-r5.00,
        shaped3-r6.00, shaped3-r1.00-short, shaped3-r2.00-short, shaped3-r3.00-short,
        shaped3-r4.00-short, shaped3-r5.00-short, shaped3-r6.00-short, shaped2-r0.5, shaped2-r1.0,
        shaped2-r1.5, shaped2-r2.0, shaped2-r2.5, shaped2-r3.0, shaped2-r3.5, shaped2-r4.0,
        shaped2-r4.5, shaped2-r5.0, shaped2-r5.5, shaped2-r6.0, shaped2-r1.0-short,
        shaped2-r2.0-short, shaped2-r3.0-short, shaped2-r4.0-short, peak-r2.0, peak-r3.0, peak-r4.0,
        shaped-r2.0, shaped-r2.5, shaped-r3.0, shaped-r3.5, shaped-r4.0, uniform32-3_5,
        shaped32-2_3, shaped32-2_3-short, shaped16-3_4, uniform32-3_5-opt, shaped32-2_3-opt,
        shaped32-9_14-opt, dvbs2-16apsk-2_3, dvbs2-16apsk-3_4, dvbs2-16apsk-4_5, dvbs2-16apsk-5_6,
        dvbs2-16apsk-8_9, dvbs2-16apsk-9_10, dvbs2-32apsk-3_4, dvbs2-32apsk-4_5, dvbs2-32apsk-5_6,
        dvbs2-32apsk-8_9, dvbs2-32apsk-9_10, dvbs2-16apsk-2_3-short, dvbs2-16apsk-3_4-short,
        dvbs2-16apsk-4_5-short, dvbs2-16apsk-5_6-short, dvbs2-16apsk-8_9-short,
        dvbs2-32apsk-3_4-short, dvbs2-32apsk-4_5-short, dvbs2-32apsk-5_6-short,
        dvbs2-32apsk-8_9-short]
    option_labels: [shaped3-r1.00 (Es/N0 0.5 dB), shaped3-r2.00 (Es/N0 5.3 dB),
        shaped3-r3.00 (Es/N0 8.9 dB), shaped3-r4.00 (Es/N0 12.2 dB), shaped3-r5.00 (Es/N0 15.4 dB),
        shaped3-r6.00 (Es/N0 18.5 dB), shaped3-r1.00-short (Es/N0 0.8 dB),
        shaped3-r2.00-short (Es/N0 5.8 dB), shaped3-r3.00-short (Es/N0 9.5 dB),
        shaped3-r4.00-short (Es/N0 12.9 dB), shaped3-r5.00-short (Es/N0 16.3 dB),
        shaped3-r6.00-short (Es/N0 19.2 dB), shaped2-r0.5 (Es/N0 -3.1 dB),
        shaped2-r1.0 (Es/N0 0.7 dB), shaped2-r1.5 (Es/N0 3.4 dB), shaped2-r2.0 (Es/N0 5.3 dB),
        shaped2-r2.5 (Es/N0 7.3 dB), shaped2-r3.0 (Es/N0 9.1 dB), shaped2-r3.5 (Es/N0 10.8 dB),
        shaped2-r4.0 (Es/N0 12.5 dB), shaped2-r4.5 (Es/N0 14.1 dB), shaped2-r5.0 (Es/N0 15.7 dB),
        shaped2-r5.5 (Es/N0 17.3 dB), shaped2-r6.0 (Es/N0 18.9 dB),
        shaped2-r1.0-short (Es/N0 0.8 dB), shaped2-r2.0-short (Es/N0 5.7 dB),
        shaped2-r3.0-short (Es/N0 9.4 dB), shaped2-r4.0-short (Es/N0 12.9 dB),
        peak-r2.0 (Es/N0 6.2 dB), peak-r3.0 (Es/N0 9.8 dB), peak-r4.0 (Es/N0 13.2 dB),
        shaped-r2.0 (Es/N0 5.4 dB), shaped-r2.5 (Es/N0 7.3 dB), shaped-r3.0 (Es/N0 9.1 dB),
        shaped-r3.5 (Es/N0 11.0 dB), shaped-r4.0 (Es/N0 12.8 dB), uniform32-3_5 (Es/N0 10.1 dB),
        shaped32-2_3 (Es/N0 9.6 dB), shaped32-2_3-short (Es/N0 9.9 dB), shaped16-3_4 (Es/N0 8.0 dB),
        uniform32-3_5-opt (Es/N0 9.5 dB), shaped32-2_3-opt (Es/N0 9.5 dB),
        shaped32-9_14-opt (Es/N0 9.3 dB), dvbs2-16apsk-2_3 (Es/N0 8.6 dB),
        dvbs2-16apsk-3_4 (Es/N0 9.9 dB), dvbs2-16apsk-4_5 (Es/N0 10.7 dB),
        dvbs2-16apsk-5_6 (Es/N0 11.3 dB), dvbs2-16apsk-8_9 (Es/N0 12.6 dB),
        dvbs2-16apsk-9_10 (Es/N0 12.8 dB), dvbs2-32apsk-3_4 (Es/N0 12.3 dB),
        dvbs2-32apsk-4_5 (Es/N0 13.3 dB), dvbs2-32apsk-5_6 (Es/N0 13.8 dB),
        dvbs2-32apsk-8_9 (Es/N0 15.0 dB), dvbs2-32apsk-9_10 (Es/N0 15.4 dB),
        dvbs2-16apsk-2_3-short (Es/N0 8.8 dB), dvbs2-16apsk-3_4-short (Es/N0 10.0 dB),
        dvbs2-16apsk-4_5-short (Es/N0 10.8 dB), dvbs2-16apsk-5_6-short (Es/N0 11.5 dB),
        dvbs2-16apsk-8_9-short (Es/N0 12.8 dB), dvbs2-32apsk-3_4-short (Es/N0 12.2 dB),
        dvbs2-32apsk-4_5-short (Es/N0 13.1 dB), dvbs2-32apsk-5_6-short (Es/N0 13.9 dB),
        dvbs2-32apsk-8_9-short (Es/N0 15.2 dB)]
    hide: ${ 'none' if source == 'preset' else 'all' }
-   id: dvbs2
    label: DVB-S2 mode
    dtype: enum
    default: dvbs2-qpsk-1_2
    options: [dvbs2-qpsk-1_4, dvbs2-qpsk-1_3, dvbs2-qpsk-2_5, dvbs2-qpsk-1_2, dvbs2-qpsk-3_5,
        dvbs2-qpsk-2_3, dvbs2-qpsk-3_4, dvbs2-qpsk-4_5, dvbs2-qpsk-5_6, dvbs2-qpsk-8_9,
        dvbs2-qpsk-9_10, dvbs2-8psk-3_5, dvbs2-8psk-2_3, dvbs2-8psk-3_4, dvbs2-8psk-5_6,
        dvbs2-8psk-8_9, dvbs2-8psk-9_10, dvbs2-16apsk-2_3, dvbs2-16apsk-3_4, dvbs2-16apsk-4_5,
        dvbs2-16apsk-5_6, dvbs2-16apsk-8_9, dvbs2-16apsk-9_10, dvbs2-32apsk-3_4, dvbs2-32apsk-4_5,
        dvbs2-32apsk-5_6, dvbs2-32apsk-8_9, dvbs2-32apsk-9_10, dvbs2-qpsk-1_4-short,
        dvbs2-qpsk-1_3-short, dvbs2-qpsk-2_5-short, dvbs2-qpsk-1_2-short, dvbs2-qpsk-3_5-short,
        dvbs2-qpsk-2_3-short, dvbs2-qpsk-3_4-short, dvbs2-qpsk-4_5-short, dvbs2-qpsk-5_6-short,
        dvbs2-qpsk-8_9-short, dvbs2-8psk-3_5-short, dvbs2-8psk-2_3-short, dvbs2-8psk-3_4-short,
        dvbs2-8psk-5_6-short, dvbs2-8psk-8_9-short, dvbs2-16apsk-2_3-short, dvbs2-16apsk-3_4-short,
        dvbs2-16apsk-4_5-short, dvbs2-16apsk-5_6-short, dvbs2-16apsk-8_9-short,
        dvbs2-32apsk-3_4-short, dvbs2-32apsk-4_5-short, dvbs2-32apsk-5_6-short,
        dvbs2-32apsk-8_9-short]
    option_labels: [dvbs2-qpsk-1_4 (Es/N0 -2.4 dB), dvbs2-qpsk-1_3 (Es/N0 -1.7 dB),
        dvbs2-qpsk-2_5 (Es/N0 -0.6 dB), dvbs2-qpsk-1_2 (Es/N0 0.8 dB),
        dvbs2-qpsk-3_5 (Es/N0 2.1 dB), dvbs2-qpsk-2_3 (Es/N0 3.0 dB), dvbs2-qpsk-3_4 (Es/N0 4.0 dB),
        dvbs2-qpsk-4_5 (Es/N0 4.6 dB), dvbs2-qpsk-5_6 (Es/N0 5.1 dB), dvbs2-qpsk-8_9 (Es/N0 6.2 dB),
        dvbs2-qpsk-9_10 (Es/N0 6.3 dB), dvbs2-8psk-3_5 (Es/N0 5.2 dB),
        dvbs2-8psk-2_3 (Es/N0 6.3 dB), dvbs2-8psk-3_4 (Es/N0 7.8 dB), dvbs2-8psk-5_6 (Es/N0 9.2 dB),
        dvbs2-8psk-8_9 (Es/N0 10.6 dB), dvbs2-8psk-9_10 (Es/N0 10.9 dB),
        dvbs2-16apsk-2_3 (Es/N0 8.6 dB), dvbs2-16apsk-3_4 (Es/N0 9.9 dB),
        dvbs2-16apsk-4_5 (Es/N0 10.7 dB), dvbs2-16apsk-5_6 (Es/N0 11.3 dB),
        dvbs2-16apsk-8_9 (Es/N0 12.6 dB), dvbs2-16apsk-9_10 (Es/N0 12.8 dB),
        dvbs2-32apsk-3_4 (Es/N0 12.3 dB), dvbs2-32apsk-4_5 (Es/N0 13.3 dB),
        dvbs2-32apsk-5_6 (Es/N0 13.8 dB), dvbs2-32apsk-8_9 (Es/N0 15.0 dB),
        dvbs2-32apsk-9_10 (Es/N0 15.4 dB), dvbs2-qpsk-1_4-short (Es/N0 -2.4 dB),
        dvbs2-qpsk-1_3-short (Es/N0 -1.5 dB), dvbs2-qpsk-2_5-short (Es/N0 -0.4 dB),
        dvbs2-qpsk-1_2-short (Es/N0 0.4 dB), dvbs2-qpsk-3_5-short (Es/N0 2.2 dB),
        dvbs2-qpsk-2_3-short (Es/N0 3.1 dB), dvbs2-qpsk-3_4-short (Es/N0 4.1 dB),
        dvbs2-qpsk-4_5-short (Es/N0 4.7 dB), dvbs2-qpsk-5_6-short (Es/N0 5.2 dB),
        dvbs2-qpsk-8_9-short (Es/N0 6.3 dB), dvbs2-8psk-3_5-short (Es/N0 5.5 dB),
        dvbs2-8psk-2_3-short (Es/N0 6.6 dB), dvbs2-8psk-3_4-short (Es/N0 7.9 dB),
        dvbs2-8psk-5_6-short (Es/N0 9.5 dB), dvbs2-8psk-8_9-short (Es/N0 10.8 dB),
        dvbs2-16apsk-2_3-short (Es/N0 8.8 dB), dvbs2-16apsk-3_4-short (Es/N0 10.0 dB),
        dvbs2-16apsk-4_5-short (Es/N0 10.8 dB), dvbs2-16apsk-5_6-short (Es/N0 11.5 dB),
        dvbs2-16apsk-8_9-short (Es/N0 12.8 dB), dvbs2-32apsk-3_4-short (Es/N0 12.2 dB),
        dvbs2-32apsk-4_5-short (Es/N0 13.1 dB), dvbs2-32apsk-5_6-short (Es/N0 13.9 dB),
        dvbs2-32apsk-8_9-short (Es/N0 15.2 dB)]
    hide: ${ 'none' if source == 'dvbs2' else 'all' }
-   id: dvbs2x
    label: DVB-S2X mode
    dtype: enum
    default: dvbs2x-qpsk-13_45
    options: [dvbs2x-qpsk-13_45, dvbs2x-qpsk-9_20, dvbs2x-qpsk-11_20, dvbs2x-8apsk-5_9-l,
        dvbs2x-8apsk-26_45-l, dvbs2x-8psk-23_36, dvbs2x-8psk-25_36, dvbs2x-8psk-13_18,
        dvbs2x-16apsk-1_2-l, dvbs2x-16apsk-8_15-l, dvbs2x-16apsk-5_9-l, dvbs2x-16apsk-26_45,
        dvbs2x-16apsk-3_5, dvbs2x-16apsk-3_5-l, dvbs2x-16apsk-28_45, dvbs2x-16apsk-23_36,
        dvbs2x-16apsk-2_3-l, dvbs2x-16apsk-25_36, dvbs2x-16apsk-13_18, dvbs2x-16apsk-7_9,
        dvbs2x-16apsk-77_90, dvbs2x-32apsk-2_3-l, dvbs2x-32apsk-32_45, dvbs2x-32apsk-11_15,
        dvbs2x-32apsk-7_9, dvbs2x-64apsk-32_45-l, dvbs2x-64apsk-11_15, dvbs2x-64apsk-7_9,
        dvbs2x-64apsk-4_5, dvbs2x-64apsk-5_6, dvbs2x-128apsk-3_4, dvbs2x-128apsk-7_9,
        dvbs2x-256apsk-29_45-l, dvbs2x-256apsk-2_3-l, dvbs2x-256apsk-31_45-l, dvbs2x-256apsk-32_45,
        dvbs2x-256apsk-11_15-l, dvbs2x-256apsk-3_4, dvbs2x-qpsk-11_45-short, dvbs2x-qpsk-4_15-short,
        dvbs2x-qpsk-14_45-short, dvbs2x-qpsk-7_15-short, dvbs2x-qpsk-8_15-short,
        dvbs2x-qpsk-32_45-short, dvbs2x-8psk-7_15-short, dvbs2x-8psk-8_15-short,
        dvbs2x-8psk-26_45-short, dvbs2x-8psk-32_45-short, dvbs2x-16apsk-7_15-short,
        dvbs2x-16apsk-8_15-short, dvbs2x-16apsk-26_45-short, dvbs2x-16apsk-3_5-short,
        dvbs2x-16apsk-32_45-short, dvbs2x-32apsk-2_3-short, dvbs2x-32apsk-32_45-short]
    option_labels: [dvbs2x-qpsk-13_45 (Es/N0 -2.3 dB), dvbs2x-qpsk-9_20 (Es/N0 0.0 dB),
        dvbs2x-qpsk-11_20 (Es/N0 1.3 dB), dvbs2x-8apsk-5_9-l (Es/N0 4.4 dB),
        dvbs2x-8apsk-26_45-l (Es/N0 4.8 dB), dvbs2x-8psk-23_36 (Es/N0 6.0 dB),
        dvbs2x-8psk-25_36 (Es/N0 6.9 dB), dvbs2x-8psk-13_18 (Es/N0 7.4 dB),
        dvbs2x-16apsk-1_2-l (Es/N0 5.6 dB), dvbs2x-16apsk-8_15-l (Es/N0 6.3 dB),
        dvbs2x-16apsk-5_9-l (Es/N0 6.6 dB), dvbs2x-16apsk-26_45 (Es/N0 7.0 dB),
        dvbs2x-16apsk-3_5 (Es/N0 7.6 dB), dvbs2x-16apsk-3_5-l (Es/N0 7.1 dB),
        dvbs2x-16apsk-28_45 (Es/N0 7.9 dB), dvbs2x-16apsk-23_36 (Es/N0 8.0 dB),
        dvbs2x-16apsk-2_3-l (Es/N0 8.2 dB), dvbs2x-16apsk-25_36 (Es/N0 9.0 dB),
        dvbs2x-16apsk-13_18 (Es/N0 9.6 dB), dvbs2x-16apsk-7_9 (Es/N0 10.5 dB),
        dvbs2x-16apsk-77_90 (Es/N0 11.8 dB), dvbs2x-32apsk-2_3-l (Es/N0 10.7 dB),
        dvbs2x-32apsk-32_45 (Es/N0 11.6 dB), dvbs2x-32apsk-11_15 (Es/N0 11.9 dB),
        dvbs2x-32apsk-7_9 (Es/N0 12.9 dB), dvbs2x-64apsk-32_45-l (Es/N0 13.8 dB),
        dvbs2x-64apsk-11_15 (Es/N0 14.5 dB), dvbs2x-64apsk-7_9 (Es/N0 15.0 dB),
        dvbs2x-64apsk-4_5 (Es/N0 15.6 dB), dvbs2x-64apsk-5_6 (Es/N0 16.2 dB),
        dvbs2x-128apsk-3_4 (Es/N0 17.5 dB), dvbs2x-128apsk-7_9 (Es/N0 18.3 dB),
        dvbs2x-256apsk-29_45-l (Es/N0 16.6 dB), dvbs2x-256apsk-2_3-l (Es/N0 17.1 dB),
        dvbs2x-256apsk-31_45-l (Es/N0 17.8 dB), dvbs2x-256apsk-32_45 (Es/N0 18.3 dB),
        dvbs2x-256apsk-11_15-l (Es/N0 18.6 dB), dvbs2x-256apsk-3_4 (Es/N0 19.3 dB),
        dvbs2x-qpsk-11_45-short (Es/N0 -2.4 dB), dvbs2x-qpsk-4_15-short (Es/N0 -2.4 dB),
        dvbs2x-qpsk-14_45-short (Es/N0 -1.8 dB), dvbs2x-qpsk-7_15-short (Es/N0 0.5 dB),
        dvbs2x-qpsk-8_15-short (Es/N0 1.3 dB), dvbs2x-qpsk-32_45-short (Es/N0 3.5 dB),
        dvbs2x-8psk-7_15-short (Es/N0 3.2 dB), dvbs2x-8psk-8_15-short (Es/N0 4.3 dB),
        dvbs2x-8psk-26_45-short (Es/N0 5.0 dB), dvbs2x-8psk-32_45-short (Es/N0 7.3 dB),
        dvbs2x-16apsk-7_15-short (Es/N0 5.4 dB), dvbs2x-16apsk-8_15-short (Es/N0 6.5 dB),
        dvbs2x-16apsk-26_45-short (Es/N0 7.3 dB), dvbs2x-16apsk-3_5-short (Es/N0 7.9 dB),
        dvbs2x-16apsk-32_45-short (Es/N0 9.5 dB), dvbs2x-32apsk-2_3-short (Es/N0 10.9 dB),
        dvbs2x-32apsk-32_45-short (Es/N0 11.7 dB)]
    hide: ${ 'none' if source == 'dvbs2x' else 'all' }
-   id: bits_per_symbol
    label: Bits per symbol
    dtype: real
    default: "3.0"
    hide: ${ 'none' if source == 'by_rate' else 'all' }
-   id: esn0_db
    label: "The link's Es/N0 (dB)"
    dtype: real
    default: "10"
    hide: ${ 'none' if source == 'by_esn0' else 'all' }
-   id: margin_db
    label: Margin (dB)
    dtype: real
    default: "0.5"
    hide: ${ 'none' if source == 'by_esn0' else 'all' }
-   id: short
    label: Frames
    dtype: enum
    default: "False"
    options: ["False", "True"]
    option_labels: [Long, Short]
    hide: ${ 'none' if source in ('by_rate', 'by_esn0') else 'all' }
-   id: path
    label: File
    dtype: file_open
    default: ""
    hide: ${ 'none' if source == 'file' else 'all' }
-   id: order
    label: Constellation
    dtype: enum
    default: "32"
    options: ["32", "16"]
    option_labels: ["32-APSK", "16-APSK"]
    hide: ${ 'none' if source == 'parts' else 'all' }
-   id: gamma
    label: Ring ratios
    dtype: real_vector
    default: "(2.64, 4.64)"
    hide: ${ 'none' if source in ('parts', 'rings') else 'all' }
-   id: phases
    label: Points on a ring
    dtype: int
    default: "16"
    hide: ${ 'none' if source == 'rings' else 'all' }
-   id: points
    label: Points, by label
    dtype: complex_vector
    default: "(1+1j, 1-1j, -1+1j, -1-1j, 2+2j, 2-2j, -2+2j, -2-2j)"
    hide: ${ 'none' if source == 'points' else 'all' }
-   id: shaped_positions
    label: Shaped label positions
    dtype: int_vector
    default: "(0,)"
    hide: ${ 'none' if source == 'points' else 'all' }
-   id: g
    label: Shaped bits per symbol
    dtype: int
    default: "1"
    hide: ${ 'none' if source in ('parts', 'rings') else 'all' }
-   id: shaping
    label: "Shaping code (n, k)"
    dtype: int_vector
    default: "(4, 2)"
    hide: ${ 'none' if source in ('parts', 'rings') and g or source == 'points' and shaped_positions else 'all' }
-   id: rate
    label: DVB-S2 code rate
    dtype: enum
    default: "2/3"
    options: ["1/4", "1/3", "2/5", "1/2", "3/5", "2/3", "3/4", "4/5", "5/6", "8/9", "9/10"]
    hide: ${ 'none' if source in ('parts', 'rings', 'points') else 'all' }
-   id: frame
    label: Frame
    dtype: enum
    default: normal
    options: [normal, short]
    option_labels: [Normal (64800 bits), Short (16200 bits)]
    hide: ${ 'none' if source in ('parts', 'rings', 'points') else 'all' }
-   id: seed
    label: Interleaver seed
    dtype: int
    default: "0"
    hide: ${ 'none' if source in ('parts', 'rings', 'points') else 'all' }

value: |-
    ${ (apskshape.Mode.preset(preset) if source == 'preset' else apskshape.Mode.for_rate(bits_per_symbol, short == 'True') if source == 'by_rate' else apskshape.Mode.for_esn0(esn0_db, margin_db, short == 'True') if source == 'by_esn0' else apskshape.Mode.preset(dvbs2) if source == 'dvbs2' else apskshape.Mode.preset(dvbs2x) if source == 'dvbs2x' else apskshape.Mode.load(path) if source == 'file' else apskshape.Mode.from_rings(gamma, phases, apskshape.LdpcCode.dvbs2(rate, frame), g, shaping if g else None, seed=seed) if source == 'rings' else apskshape.Mode.from_points(points, apskshape.LdpcCode.dvbs2(rate, frame), shaped_positions, shaping if len(shaped_positions) else None, seed=seed) if source == 'points' else apskshape.Mode(int(order), gamma, apskshape.LdpcCode.dvbs2(rate, frame), g, shaping if g else None, seed=seed))._as_variable(id) }

templates:
    imports: from gnuradio import apskshape
    var_make: |-
        % if source == 'preset':
        self.${id} = ${id} = apskshape.Mode.preset('${preset}')
        % elif source == 'by_rate':
        self.${id} = ${id} = apskshape.Mode.for_rate(${bits_per_symbol}, ${short})
        % elif source == 'by_esn0':
        self.${id} = ${id} = apskshape.Mode.for_esn0(${esn0_db}, ${margin_db}, ${short})
        % elif source == 'dvbs2':
        self.${id} = ${id} = apskshape.Mode.preset('${dvbs2}')
        % elif source == 'dvbs2x':
        self.${id} = ${id} = apskshape.Mode.preset('${dvbs2x}')
        % elif source == 'file':
        self.${id} = ${id} = apskshape.Mode.load(${path})
        % elif source == 'rings':
        self.${id} = ${id} = apskshape.Mode.from_rings(${gamma}, ${phases}, apskshape.LdpcCode.dvbs2('${rate}', '${frame}'), ${g}, ${shaping} if ${g} else None, seed=${seed})
        % elif source == 'points':
        self.${id} = ${id} = apskshape.Mode.from_points(${points}, apskshape.LdpcCode.dvbs2('${rate}', '${frame}'), ${shaped_positions}, ${shaping} if len(${shaped_positions}) else None, seed=${seed})
        % else:
        self.${id} = ${id} = apskshape.Mode(${order}, ${gamma}, apskshape.LdpcCode.dvbs2('${rate}', '${frame}'), ${g}, ${shaping} if ${g} else None, seed=${seed})
        % endif
    callbacks:
    - apskshape.cannot_change('self.${id}', 'Bits per symbol', ${bits_per_symbol})
    - apskshape.cannot_change('self.${id}', "The link's Es/N0", ${esn0_db})
    - apskshape.cannot_change('self.${id}', 'Margin', ${margin_db})
    - apskshape.cannot_change('self.${id}', 'File', ${path})
    - apskshape.cannot_change('self.${id}', 'Ring ratios', ${gamma})
    - apskshape.cannot_change('self.${id}', 'Points on a ring', ${phases})
    - apskshape.cannot_change('self.${id}', 'Points, by label', ${points})
    - apskshape.cannot_change('self.${id}', 'Shaped label positions', ${shaped_positions})
    - apskshape.cannot_change('self.${id}', 'Shaped bits per symbol', ${g})
    - apskshape.cannot_change('self.${id}', 'Shaping code', ${shaping})
    - apskshape.cannot_change('self.${id}', 'Interleaver seed', ${seed})

documentation: >-
    Everything that both ends must agree on: constellation, shaping code, LDPC code and
    interleavers. Give this block's ID as the Mode of the others.


    Each preset is listed with the Es/N0 that it needs in white noise. The shaped3 ladder delivers
    the most bytes. Only its whole rates are listed: the two Rung sources choose among all. The
    shaped2 presets use the paper's shaping, and have lower peaks. To switch while the flowgraph
    runs, list the IDs of several Mode blocks in a QT GUI Chooser of type Any.


    Choose a preset, load a file from "gr-apskshape design", or build a mode from parts. If the
    lengths do not fit, the block turns red and names the nearest that do. The sources "DVB-S2" and
    "DVB-S2X" list all the modes of those standards.


    "Parts" has DVB-S2's 16- or 32-APSK. "Parts on rings" has 1, 2, 4 or more Gray-labelled rings
    with the same phases; give one ratio fewer than rings. "Parts on any points" takes 4 to 256
    points that a half turn leaves unchanged as a set. Label position 0 is the first bit.


    Other blocks can use mode.k (bits per frame), mode.symbols, mode.rate (bits per symbol) and
    mode.n0(ebn0_db).


    Cannot change while running: Bits per symbol; The link's Es/N0; Margin; File; Ring ratios;
    Points on a ring; Points, by label; Shaped label positions; Shaped bits per symbol; Shaping
    code; Interleaver seed; the drop-down lists.

file_format: 1
