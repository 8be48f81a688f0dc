"""The paper's information theory: table I and figures 2 to 6."""

import math
from typing import Any

import numpy as np
from scipy import special

from ..coding.constellation import PAPER_GAMMAS, Constellation
from ..simulation.channels import complex_noise
from ..support import plotting
from ..theory import capacity, plots
from ..theory.envelope import envelope
from . import printed
from .report import Report

_SHAPED = [(limit.order, limit.g) for limit in printed.TABLE_1]


def monte_carlo_ebn0(points: Constellation, rate: float, near_db: float, batches: int) -> float:
    """A check of the quadrature that shares nothing with it: one Newton step from `near_db`."""
    rng, x, p = np.random.default_rng(0), points.points, points.probabilities
    totals = np.zeros(2)
    for _ in range(batches):
        sent, noise = rng.choice(x, 50_000, p=p), complex_noise(rng, 50_000, 1)
        for i, ebn0_db in enumerate((near_db, near_db + 0.1)):
            n0 = 10 ** (-ebn0_db / 10) / rate
            metrics = -(np.abs((sent + math.sqrt(n0) * noise)[:, None] - x) ** 2) / n0
            totals[i] -= np.mean(np.abs(noise) ** 2 + special.logsumexp(metrics, b=p, axis=1))
    here, above = totals / batches / math.log(2)
    return near_db + 0.1 * (rate - here) / (above - here)


def _table_1(report: Report) -> None:
    limits, searches = [], []
    for row in printed.TABLE_1:
        p0 = min(capacity.p0_values(), key=lambda value: abs(value - row.p0))
        points = Constellation(row.order, row.gamma, row.g, p0)
        ours = capacity.constellation_ebn0(points, row.rate)
        best = capacity.best_parameters(row.order, row.g, row.rate, progress=True)[0]
        limits.append(
            row._asdict()
            | {
                "our_ebn0_db": ours,
                "monte_carlo_db": monte_carlo_ebn0(
                    points, row.rate, ours, 4 if report.quick else 40
                ),
                "our_gain_db": capacity.shaping_gain(row.order, row.gamma, row.g, p0, row.rate),
            }
        )
        searches.append(
            row._asdict()
            | {"our_p0": best.p0, "our_gamma": best.gamma, "wins_by_db": ours - best.ebn0_db}
        )
    shared = {
        "order": ("M", "d"),
        "g": ("g", "d"),
        "rate": ("R", ".2f"),
        "p0": ("published p0", ".3f"),
        "gamma": ("published ratios", ".2f"),
    }
    decibels = {
        "ebn0_db": "published Eb/N0",
        "our_ebn0_db": "ours",
        "monte_carlo_db": "by Monte Carlo",
        "gain_db": "published gain",
        "our_gain_db": "ours",
    }
    report.table(
        "Table I: required Eb/N0 and shaping gain, in dB",
        limits,
        shared | {key: (text, ".3f") for key, text in decibels.items()},
    )
    found = {
        "our_p0": ("our p0", ".3f"),
        "our_gamma": ("our ratios", ".2f"),
        "wins_by_db": ("wins by dB", ".4f"),
    }
    report.table("Table I: the joint search", searches, shared | found)


def _constellations() -> Any:
    figure, axes = plotting.figure(2, width=5, height=5)
    for axis, points in zip(
        axes,
        (Constellation(16, 2.57, 2, 0.688), Constellation(32, (2.64, 4.64), 1, 0.716)),
        strict=True,
    ):
        x, p = points.points, points.probabilities
        axis.scatter(x.real, x.imag, 2500 * p, p, cmap="viridis")
        for label, point in enumerate(x):
            text = f"{label:0{points.bits_per_symbol}b}"
            axis.annotate(
                text,
                (point.real, point.imag),
                (0, 9),
                textcoords="offset points",
                ha="center",
                fontsize=8,
            )
        axis.set(aspect="equal", xlim=(-1.7, 1.7), ylim=(-1.7, 1.7))
        axis.set_title(
            f"{points.order}-APSK, g={points.g}, p0={points.p0}; area is probability", fontsize=10
        )
    return figure


def _rate_figures(report: Report) -> None:
    esn0_db = np.arange(2, 18.01, 2 if report.quick else 0.5)
    uniform = {order: envelope(order, 0, esn0_db.tolist()) for order in (16, 32)}
    shaped = [envelope(order, g, esn0_db.tolist(), progress=True) for order, g in _SHAPED]
    figure, (rates, gains, biases) = plotting.figure(3, width=4.7)
    plots.draw_shannon(rates, esn0_db)
    for curve in uniform.values():
        rates.plot(esn0_db, curve.rates, "k" if curve.order == 32 else "gray", label=curve.label)
    for i, (curve, row) in enumerate(zip(shaped, printed.TABLE_1, strict=True)):
        rates.plot(esn0_db, curve.rates, f"C{i}--", linewidth=1, label=curve.label)
        span = np.linspace(1.5, math.log2(curve.order) - 0.2, 100)
        gains.plot(span, uniform[curve.order].esn0_at(span) - curve.esn0_at(span), f"C{i}")
        gains.plot(row.rate, row.gain_db, f"C{i}x")
        biases.plot(esn0_db, curve.p0, f"C{i}")
        biases.plot(row.ebn0_db + 10 * math.log10(row.rate), row.p0, f"C{i}x")
    rates.set(xlim=(7, 16), ylim=(2.4, 4.9), title="Information rate")
    rates.legend(fontsize="small")
    gains.set(
        xlabel="Bits per symbol", ylabel="dB", ylim=(0, 0.4), title="Shaping gain (x: published)"
    )
    biases.set(xlabel="Es/N0 (dB)", ylabel="p0", title="Optimal p0 (x: published)")
    report.figure("rates", "Figures 3 to 5: information rate, shaping gain and optimal p0", figure)


def _papr(report: Report) -> None:
    figure, (axis,) = plotting.figure()
    p0s = np.linspace(0.5, 0.95, 46)
    for order, g in _SHAPED:
        axis.plot(
            p0s,
            [capacity.papr_db(order, PAPER_GAMMAS[order], g, p0) for p0 in p0s],
            label=f"{order}-APSK, g={g}",
        )
    axis.set(xlabel="p0", ylabel="PAPR (dB)")
    axis.legend()
    report.figure("papr", "Figure 6: PAPR", figure)
    rows = [
        {
            "gamma": gamma,
            "g": g,
            "p0": p0,
            "printed_db": value,
            "ours_db": capacity.papr_db(order, gamma, g, p0),
        }
        for order, gamma, g, p0, value in printed.PAPRS
    ]
    columns = {
        "gamma": ("ratio", ".2f"),
        "g": ("g", "d"),
        "p0": ("p0", ".3f"),
        "printed_db": ("published", ".2f"),
        "ours_db": ("ours", ".2f"),
    }
    report.table("PAPR of 16-APSK, in dB", rows, columns)


def add_to(report: Report) -> None:
    report.figure("constellations", "Figure 2: the constellations", _constellations())
    _table_1(report)
    _rate_figures(report)
    _papr(report)
