id: apskshape_constellation
label: Shaped Constellation
category: '[Shaped APSK]/Shaping and Coding'
flags: [show_id, python]

parameters:
-   id: source
    label: Source
    dtype: enum
    default: "parts"
    options: [parts, rings, points, mode]
    option_labels: [DVB-S2's APSK, Rings, Any points, An APSK Mode]
    hide: part
-   id: mode
    label: Mode
    dtype: raw
    default: "None"
    hide: ${ 'none' if source == 'mode' else 'all' }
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
-   id: p0
    label: Share of zeros (p0)
    dtype: real
    default: "0.8125"
    hide: ${ 'none' if source != 'mode' else 'all' }
-   id: stock
    label: For
    dtype: enum
    default: "False"
    options: ["False", "True"]
    option_labels: [Shaped APSK's blocks, GNU Radio's blocks]

value: |-
    ${ (apskshape.digital_constellation if stock == 'True' else lambda ours: ours)(mode.constellation if source == 'mode' else apskshape.Constellation.from_rings(gamma, phases, g, p0) if source == 'rings' else apskshape.Constellation.from_points(points, shaped_positions, p0) if source == 'points' else apskshape.Constellation(int(order), gamma, g, p0)) }

templates:
    imports: from gnuradio import apskshape
    var_make: |-
        % if source == 'mode':
        self.${id} = ${id} = (${mode}).constellation
        % elif source == 'rings':
        self.${id} = ${id} = apskshape.Constellation.from_rings(${gamma}, ${phases}, ${g}, ${p0})
        % elif source == 'points':
        self.${id} = ${id} = apskshape.Constellation.from_points(${points}, ${shaped_positions}, ${p0})
        % else:
        self.${id} = ${id} = apskshape.Constellation(${order}, ${gamma}, ${g}, ${p0})
        % endif
        % if stock == 'True':
        self.${id} = ${id} = apskshape.digital_constellation(${id})
        % endif
    callbacks:
    - apskshape.cannot_change('self.${id}', 'Mode', ${mode})
    - apskshape.cannot_change('self.${id}', 'Ring ratios', ${gamma})
    - apskshape.cannot_change('self.${id}', 'Points on a ring', ${phases})
    - apskshape.cannot_change('self.${id}', 'Points, by label', ${points})
    - apskshape.cannot_change('self.${id}', 'Shaped label positions', ${shaped_positions})
    - apskshape.cannot_change('self.${id}', 'Shaped bits per symbol', ${g})
    - apskshape.cannot_change('self.${id}', 'Share of zeros', ${p0})

documentation: >-
    Labelled points, for a mapper and a demapper that work a symbol at a time. The shaped bits of a
    label are 0 with probability p0, and the mean energy is then 1. For p0, give a Shaping Code's ID
    followed by .p0. Its shaped_positions say where in a label the shaped bits go.


    "Rings" has 1, 2, 4 or more Gray-labelled rings with the same phases; give one ratio fewer than
    rings. "Any points" takes 4 to 256 that a half turn leaves unchanged as a set. Label position 0
    is the first bit.


    For GNU Radio's blocks it is a Constellation Object with the same labels and scale, but without
    the priors.


    Cannot change while running: Mode; Ring ratios; Points on a ring; Points, by label; Shaped label
    positions; Shaped bits per symbol; Share of zeros; the drop-down lists.

file_format: 1
