"""Plots of information rates and EXIT charts."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ..coding.constellation import Constellation
from ..support import plotting
from ..support.arrays import Floats
from . import capacity, exit


def draw_shannon(axis: Any, esn0_db: Floats) -> None:
    axis.plot(esn0_db, np.log2(1 + 10 ** (esn0_db / 10)), "k:", label="Shannon")
    axis.set(xlabel="Es/N0 (dB)", ylabel="Bits per symbol")


def rates(points: Constellation) -> Any:
    figure, (axis,) = plotting.figure()
    esn0_db = np.linspace(0, max(20, 4 * points.bits_per_symbol - 4), 41)
    draw_shannon(axis, esn0_db)
    uniform = points.uniform()
    shaped = "with the matcher" if points.is_weighted else f"p0 = {points.p0:.3f}"
    for name, each in {shaped: points, "uniform": uniform}.items():
        for kind in capacity.KINDS if points.g or points.is_weighted or each is uniform else ():
            curve = [capacity.constellation_rate(each, snr, kind) for snr in esn0_db]
            axis.plot(
                esn0_db, curve, "-" if kind == "cm" else "--", label=f"{name}, {kind.upper()}"
            )
    axis.set(
        ylim=(0.5, points.bits_per_symbol + 0.2),
        title=f"{points.order} points on {len(points.ring_radii)} rings"
        if not points.gamma
        else f"{points.order}-APSK, ring ratios {points.gamma}",
    )
    axis.legend()
    return figure


def search(results: Sequence[capacity.Optimum]) -> Any:
    figure, (axis,) = plotting.figure()
    lines: dict[str, list[tuple[float, float]]] = {}
    few = len({result.gamma for result in results}) <= 6
    for result in results:
        label = ", ".join(map(str, result.gamma)) if few else "the best for each p0"
        lines.setdefault(label, []).append((result.p0, result.ebn0_db))
    for label, line in sorted(lines.items()):
        axis.plot(*np.transpose(sorted(line)), ".-", label=label or "one ring")
    best = results[0].ebn0_db
    axis.set(xlabel="p0", ylabel="Required Eb/N0 (dB)", ylim=(best - 0.03, best + 0.6))
    axis.legend(title="Ring ratios")
    return figure


def exit_chart(systems: Mapping[str, tuple[exit.Detector, exit.Degrees]], ebn0_db: float) -> Any:
    """The chart, and beside it the tunnel's width, which the chart is too coarse to show."""
    figure, (chart, tunnel) = plotting.figure(2, width=5.4)
    prior, outgoing = np.linspace(0, 1, 201), np.linspace(0, 1, 2001)
    checks = set()
    for i, (name, (detector, degrees)) in enumerate(systems.items()):
        vnd = exit.vnd_curve(detector, degrees, prior, ebn0_db)
        cnd = np.interp(prior, exit.cnd_curve(degrees.check, outgoing), outgoing)
        chart.plot(prior, vnd, f"C{i}", label=f"VND, {plotting.plain(name)}")
        chart.plot(prior, detector.curve(prior, ebn0_db), f"C{i}:", label="its detector")
        if round(degrees.check, 1) not in checks:
            checks.add(round(degrees.check, 1))
            chart.plot(prior, cnd, "k--", linewidth=1, label=f"CND, degree {degrees.check:.3g}")
        tunnel.plot(prior[1:], (vnd - cnd)[1:], f"C{i}")
    chart.set(xlabel="I_A,VND = I_E,CND", ylabel="I_E,VND = I_A,CND", ylim=(0.5, 1.005))
    chart.set_title(f"Eb/N0 {ebn0_db:.2f} dB")
    chart.legend(fontsize="small")
    tunnel.axhline(0, color="k", linewidth=1)
    tunnel.set(xlabel="I_A,VND", ylabel="VND - CND", ylim=(-0.005, 0.04), title="The tunnel")
    return figure
