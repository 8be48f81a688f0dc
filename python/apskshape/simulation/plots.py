"""Plots of error rates and iterations."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..support import plotting
from .results import Curve

_TITLES = {"ber": "Bit error rate", "fer": "Frame error rate", "mean_iterations": "Mean iterations"}


def draw(axis: Any, curves: Sequence[Curve], quantity: str) -> None:
    """Draws "ber", "fer" or "mean_iterations". Error rates have their 95% intervals."""
    amplified = any(curve.output_backoff_db for curve in curves)
    for i, curve in enumerate(curves):
        rows = [row for row in curve.rows() if row[quantity] > 0]
        x, y = (np.array([row[key] for row in rows]) for key in ("saturated_ebn0_db", quantity))
        axis.plot(x, y, "o-", markersize=3, color=f"C{i}", label=plotting.plain(curve.label))
        if quantity != "mean_iterations":
            low, high = ([row[f"{quantity}_{side}"] for row in rows] for side in ("low", "high"))
            axis.vlines(x, low, high, color=f"C{i}", alpha=0.4)
    if quantity != "mean_iterations":
        axis.set_yscale("log")
        axis.set_ylim(1e-8 if quantity == "ber" else 1e-5, 1.5)
    axis.set_xlabel("Eb/N0 + output back-off (dB)" if amplified else "Eb/N0 (dB)")
    axis.set_ylabel(_TITLES[quantity])


def error_rates(curves: Sequence[Curve]) -> Any:
    figure, axes = plotting.figure(3, width=4.6)
    for axis, quantity in zip(axes, _TITLES, strict=True):
        draw(axis, curves, quantity)
    for axis in axes[:2]:
        axis.sharex(axes[2])
    axes[2].autoscale()
    axes[2].locator_params(axis="x", nbins=6)
    axes[2].legend(fontsize="small")
    return figure
