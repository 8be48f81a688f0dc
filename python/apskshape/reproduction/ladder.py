"""Every preset's threshold, and how the ladder compares in AWGN and behind an amplifier."""

import math
from typing import Any

import numpy as np

from ..coding import presets, standard
from ..coding.mode import Mode
from ..modem.air import net_rate
from ..simulation import Channel, Trial
from ..support import plotting
from ..theory import capacity, plots
from . import gains, printed, rivals
from .report import Report

# Each mode, and its input back-offs in dB.
_AMPLIFIED = {
    "shaped2-r3.0": (0, 2, 4, 7),
    "dvbs2-16apsk-3_4": (0, 2, 4, 7),
    "peak-r3.0": (0, 2, 4, 7),
    "shaped3-r3.00": (0, 2, 4, 7),
    "peak-r2.0": (0,),
    "dvbs2-8psk-2_3": (0,),
    "peak-r4.0": (0,),
    "dvbs2-32apsk-4_5": (0,),
}
_FAMILIES = {
    "shaped3-r": ("the ladder (shaped3)", "-"),
    "shaped2-r": ("the paper's method (shaped2)", "o-"),
    "dvbs2-": ("DVB-S2", "^"),
    "dvbs2x-": ("DVB-S2X", "."),
}
# The standard mode that other results are set against.
_REFERENCE = "dvbs2-16apsk-3_4"


def _threshold(report: Report, name: str, coarse: bool = False) -> dict[str, Any]:
    """It is empty if the mode never reached the target."""
    mode = Mode.preset(name)
    if (ebn0_db := report.threshold(Trial(mode), coarse).crossing()) is None:
        return {}
    return {
        "mode": name,
        "rate": mode.rate,
        "net_rate": net_rate(mode),
        "ebn0_db": ebn0_db,
        "esn0_db": mode.esn0_db(ebn0_db),
        "from_shannon_db": ebn0_db - capacity.shannon_ebn0(mode.rate),
        "papr_db": mode.constellation.papr_db,
    }


def _thresholds(report: Report) -> list[dict[str, Any]]:
    """Ours closely, and the standards' many modes roughly."""
    rows = [_threshold(report, name) for name in presets.numbers()]
    rows += [_threshold(report, name, coarse=name != _REFERENCE) for name in standard.MODES]
    return [row for row in rows if row]


def _family(rows: list[dict[str, Any]], prefix: str) -> list[dict[str, Any]]:
    members = [r for r in rows if r["mode"].startswith(prefix) and "short" not in r["mode"]]
    return sorted(members, key=lambda row: row["rate"])


def _draw_awgn(rates: Any, gaps: Any, rows: list[dict[str, Any]]) -> None:
    plots.draw_shannon(rates, np.linspace(-5, 21, 80))
    gaps.axhline(0, color="k", linestyle=":")
    for prefix, (label, style) in _FAMILIES.items():
        members = _family(rows, prefix)
        rate = [r["rate"] for r in members]
        rates.plot([r["esn0_db"] for r in members], rate, style, markersize=4, label=label)
        gaps.plot(rate, [r["from_shannon_db"] for r in members], style, markersize=4)
    for system, marker, label in ((-1, "x", "the paper's best"), (0, "+", "its plain BICM")):
        ebn0_db = printed.SYSTEMS[system].ebn0_db
        rates.plot(ebn0_db + 10 * math.log10(3), 3, f"C4{marker}", label=f"{label}, as published")
        gaps.plot(3, ebn0_db - capacity.shannon_ebn0(3), f"C4{marker}")
    rates.set(xlim=(-5, 21), ylim=(0.2, 6.8), title="AWGN, BER 1e-5")
    rates.legend(fontsize="small")
    gaps.set(
        xlabel="Bits per symbol",
        ylim=(-0.1, 2.6),
        ylabel="dB from Shannon",
        title="The same, as a gap",
    )


def _amplified(report: Report, axis: Any) -> list[dict[str, Any]]:
    rows = []
    for name, backoffs_db in _AMPLIFIED.items():
        mode, own = Mode.preset(name), []
        for backoff_db in backoffs_db:
            trial = Trial(mode, channel=Channel("rapp", backoff_db), learn_points=True)
            curve = report.threshold(trial, coarse=True)
            if (ebn0_db := curve.crossing()) is not None:
                output_db = curve.output_backoff_db
                own.append(
                    {
                        "mode": name,
                        "input_db": backoff_db,
                        "output_db": output_db,
                        "ebn0_db": ebn0_db,
                        "peak_db": ebn0_db + output_db,
                    }
                )
        if len(backoffs_db) > 1:
            axis.plot([r["input_db"] for r in own], [r["peak_db"] for r in own], "o-", label=name)
        rows += own
    axis.set(
        xlabel="Input back-off (dB)",
        ylabel="Eb/N0 + output back-off (dB)",
        title="Rapp amplifier, p = 2",
    )
    axis.legend()
    return rows


def add_to(report: Report) -> None:
    figure, (rates, gaps, amplifier) = plotting.figure(3, width=4.6)
    rows = _thresholds(report)
    rungs, others = _family(rows, "shaped2-r"), _family(rows, "dvbs2")
    compared = [
        rivals.compare(rung, others, lambda row: row.update(_threshold(report, row["mode"])))
        for rung in rungs
    ]
    _draw_awgn(rates, gaps, rows)
    headings = {
        "rate": "bits per symbol",
        "net_rate": "net",
        "ebn0_db": "Eb/N0",
        "esn0_db": "Es/N0",
        "from_shannon_db": "from Shannon",
        "papr_db": "PAPR",
    }
    report.table("Thresholds at BER 1e-5, in dB", rows, _columns(headings))
    report.table("Against DVB-S2X, in dB", list(filter(None, compared)), rivals.COLUMNS)
    splits = [
        gains.split(report, Mode.preset(row["mode"]), row["from_shannon_db"]) for row in rungs
    ]
    columns = {"mode": ("mode", "s"), "plain": ("against", "s")} | _columns(gains.HEADINGS)
    report.table("Where the gain comes from, in dB", list(filter(None, splits)), columns)
    headings = {
        "input_db": "input back-off",
        "output_db": "output back-off",
        "ebn0_db": "Eb/N0",
        "peak_db": "their sum",
    }
    report.table(
        "Behind a Rapp amplifier, in dB", _amplified(report, amplifier), _columns(headings)
    )
    report.figure("ladder", "The ladder", figure)


def _columns(headings: dict[str, str]) -> dict[str, tuple[str, str]]:
    return {"mode": ("mode", "s")} | {key: (text, ".2f") for key, text in headings.items()}
