"""Every preset's threshold, and how the ladder compares in AWGN and behind an amplifier."""

import math
from typing import Any

import numpy as np

from ..coding.mode import Mode
from ..modem.air import net_rate
from ..simulation import Channel, Trial
from ..support import plotting
from ..theory import capacity, plots
from . import gains, printed
from .report import Report

_BACKOFFS_DB = (0, 2, 4, 7)
_AMPLIFIED = ("shaped-r3.0", "dvbs2-16apsk-3_4")
_FAMILIES = {
    "shaped2-r": "shaped2",
    "shaped-r": "the first ladder",
    "dvbs2-16": "DVB-S2 16APSK",
    "dvbs2-32": "DVB-S2 32APSK",
}


def _thresholds(report: Report) -> list[dict[str, Any]]:
    rows = []
    for mode in map(Mode.preset, Mode.presets()):
        if (ebn0_db := report.threshold(Trial(mode)).crossing()) is None:
            continue
        rows.append(
            {
                "mode": mode.name,
                "rate": mode.rate,
                "net_rate": net_rate(mode),
                "ebn0_db": ebn0_db,
                "esn0_db": mode.esn0_db(ebn0_db),
                "from_shannon_db": ebn0_db - capacity.shannon_ebn0(mode.rate),
                "papr_db": mode.constellation.papr_db,
            }
        )
    return rows


def _family(rows: list[dict[str, Any]], prefix: str) -> list[dict[str, Any]]:
    members = [r for r in rows if r["mode"].startswith(prefix) and "short" not in r["mode"]]
    return sorted(members, key=lambda row: row["rate"])


def _draw_awgn(rates: Any, gaps: Any, rows: list[dict[str, Any]]) -> None:
    plots.draw_shannon(rates, np.linspace(-5, 20, 80))
    gaps.axhline(0, color="k", linestyle=":")
    for prefix, label in _FAMILIES.items():
        members = _family(rows, prefix)
        rate = [r["rate"] for r in members]
        # A line across missing rungs would claim rates that no preset has.
        style = "o-" if np.diff(rate).max(initial=0) < 0.6 else "D"
        rates.plot([r["esn0_db"] for r in members], rate, style, markersize=4, label=label)
        gaps.plot(rate, [r["from_shannon_db"] for r in members], style, markersize=4)
    for system, marker, label in ((-1, "x", "the paper's best"), (0, "+", "its plain BICM")):
        ebn0_db = printed.SYSTEMS[system].ebn0_db
        rates.plot(ebn0_db + 10 * math.log10(3), 3, f"C4{marker}", label=f"{label}, as printed")
        gaps.plot(3, ebn0_db - capacity.shannon_ebn0(3), f"C4{marker}")
    rates.set(xlim=(-5, 20), ylim=(0.2, 6.4), title="AWGN, BER 1e-5")
    rates.legend(fontsize="small")
    gaps.set(xlabel="bit/symbol", ylabel="dB from Shannon", title="The same, as a gap")


def _amplified(report: Report, axis: Any) -> list[dict[str, Any]]:
    rows = []
    for name in _AMPLIFIED:
        mode, own = Mode.preset(name), []
        for backoff_db in _BACKOFFS_DB:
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
    _draw_awgn(rates, gaps, rows)
    headings = {
        "rate": "bit/symbol",
        "net_rate": "net",
        "ebn0_db": "Eb/N0",
        "esn0_db": "Es/N0",
        "from_shannon_db": "from Shannon",
        "papr_db": "PAPR",
    }
    report.table("Thresholds at BER 1e-5, in dB", rows, _columns(headings))
    splits = [
        gains.split(report, Mode.preset(row["mode"]), row["from_shannon_db"])
        for row in _family(rows, "shaped2-r")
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
