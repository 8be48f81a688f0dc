"""Plots of error rates and iterations."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..support import plotting
from ..support.arrays import Floats
from .results import Curve

_TITLES = {"ber": "Bit error rate", "fer": "Frame error rate", "mean_iterations": "Mean iterations"}
_LOWEST_SHOWN = {"ber": 1e-8, "fer": 1e-5}
_BOUND_STYLE = {"marker": "v", "linestyle": "none", "markerfacecolor": "none"}


def _values(rows: Sequence[dict[str, Any]], key: str) -> Floats:
    return np.array([row[key] for row in rows], float)


def draw(
    axis: Any, curves: Sequence[Curve], quantity: str, *, bounds: bool = False, esn0: bool = False
) -> None:
    """Draws "ber", "fer" or "mean_iterations" against Eb/N0, or against Es/N0.

    Error rates have their 95% intervals. A rate of 0 has no place on a logarithmic axis, so with
    `bounds` the top of its interval is marked, and without them it is left out.
    """
    is_rate = quantity in _LOWEST_SHOWN
    lowest = _LOWEST_SHOWN.get(quantity, 0.0)
    for i, curve in enumerate(curves):
        rows, colour = curve.rows(), f"C{i}"
        x = _values(rows, "esn0_db" if esn0 else "ebn0_db") + curve.output_backoff_db
        y = _values(rows, quantity)
        shown = (y > 0) | (not is_rate)
        label = plotting.plain(curve.label)
        axis.plot(x[shown], y[shown], "o-", markersize=3, color=colour, label=label)
        if not is_rate:
            continue
        low, high = (_values(rows, f"{quantity}_{side}") for side in ("low", "high"))
        axis.vlines(x[shown], low[shown], high[shown], color=colour, alpha=0.4)
        if bounds and not shown.all():
            size = 6 + 4 * (i % 4)  # with as many frames, all curves have the same bound
            axis.plot(x[~shown], high[~shown], color=colour, markersize=size, **_BOUND_STYLE)
        lowest = np.min(np.where(shown, y, high) / 2, initial=lowest)
    if is_rate:
        axis.set_yscale("log")
        axis.set_ylim(lowest, 1.5)
    amplified = any(curve.output_backoff_db for curve in curves)
    axis.set_xlabel(f"{'Es' if esn0 else 'Eb'}/N0{' + output back-off' * amplified} (dB)")
    axis.set_ylabel(_TITLES[quantity])


def error_rates(curves: Sequence[Curve], *, esn0: bool = False) -> Any:
    figure, axes = plotting.figure(3, width=4.6)
    for axis in axes[:2]:
        axis.sharex(axes[2])
    for axis, quantity in zip(axes, _TITLES, strict=True):
        draw(axis, curves, quantity, bounds=True, esn0=esn0)
    if any(not row["bit_errors"] for curve in curves for row in curve.rows()):
        axes[2].plot([], [], color="k", label="no error seen: 95% upper bound", **_BOUND_STYLE)
    axes[2].set_ylim(bottom=0)
    axes[2].locator_params(axis="x", nbins=6)
    axes[2].legend(fontsize="small")
    return figure
