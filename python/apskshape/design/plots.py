"""A picture of which degrees ride on which label bit."""

from typing import Any

import numpy as np

from ..coding.mode import Mode
from ..support import plotting


def placement(mode: Mode) -> Any:
    code, inputs = mode.ldpc, mode.layout.shaping_inputs
    degrees = np.repeat(code.group_degrees, code.group_size)[mode.outer_indices]
    positions = mode.constellation.unshaped_positions
    classes = {"shaping\ninput": degrees[:inputs]} if inputs else {}
    classes |= {
        f"label\nbit {p}": degrees[inputs + i :: len(positions)] for i, p in enumerate(positions)
    }

    figure, (axis,) = plotting.figure()
    below = np.zeros(len(classes))
    for degree in np.unique(degrees):
        counts = np.array([np.count_nonzero(bits == degree) for bits in classes.values()])
        axis.bar(list(classes), counts, bottom=below, label=f"degree {degree}")
        below += counts
    axis.set(ylabel="Code bits", title=plotting.plain(mode.name), axisbelow=True)
    axis.legend(loc="upper left", bbox_to_anchor=(1, 1))
    return figure
