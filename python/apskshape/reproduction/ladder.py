"""Every preset's threshold, and how the ladder compares in AWGN and behind an amplifier."""

import math
from typing import Any

import numpy as np

from ..coding.mode import Mode
from ..modem.air import net_rate
from ..simulation import Channel, Trial
from ..support import plotting
from ..theory import capacity, plots
from . import printed
from .report import Report

_AMPLIFIED = ("shaped-r3.0", "dvbs2-16apsk-3_4")
_BACKOFFS_DB = (0, 2, 4, 7)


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


def _draw_awgn(axis: Any, rows: list[dict[str, Any]]) -> None:
    plots.draw_shannon(axis, np.linspace(4, 17, 50))
    families = {"shaped-r": "the ladder", "dvbs2-16": "DVB-S2 16APSK", "dvbs2-32": "DVB-S2 32APSK"}
    for prefix, label in families.items():
        members = [r for r in rows if r["mode"].startswith(prefix) and "short" not in r["mode"]]
        axis.plot(
            [r["esn0_db"] for r in members],
            [r["rate"] for r in members],
            "o-",
            markersize=4,
            label=label,
        )
    ends = [printed.SYSTEMS[i].ebn0_db + 10 * math.log10(3) for i in (-1, 0)]
    axis.plot(ends[0], 3, "C3x", label="the paper's best, as printed")
    axis.plot(ends[1], 3, "C3+", label="its plain BICM, as printed")
    axis.set(xlim=(4.5, 16.5), ylim=(1.8, 4.7), title="AWGN, BER 1e-5")
    axis.legend(fontsize="small")


def _amplified(report: Report, axis: Any) -> list[dict[str, Any]]:
    rows = []
    for mode in map(Mode.preset, _AMPLIFIED):
        for backoff_db in _BACKOFFS_DB:
            curve = report.threshold(Trial(mode, channel=Channel("rapp", backoff_db)), coarse=True)
            if (ebn0_db := curve.crossing()) is not None:
                output_db = curve.output_backoff_db
                rows.append(
                    {
                        "mode": mode.name,
                        "input_db": backoff_db,
                        "output_db": output_db,
                        "ebn0_db": ebn0_db,
                        "peak_db": ebn0_db + output_db,
                    }
                )
        own = [row for row in rows if row["mode"] == mode.name]
        axis.plot([r["input_db"] for r in own], [r["peak_db"] for r in own], "o-", label=mode.name)
    axis.set(
        xlabel="Input back-off (dB)",
        ylabel="Eb/N0 + output back-off (dB)",
        title="Rapp amplifier, p = 2",
    )
    axis.legend()
    return rows


def add_to(report: Report) -> None:
    figure, (awgn, amplifier) = plotting.figure(2, width=5.8)
    rows = _thresholds(report)
    _draw_awgn(awgn, rows)
    headings = {
        "rate": "bit/symbol",
        "net_rate": "net",
        "ebn0_db": "Eb/N0",
        "esn0_db": "Es/N0",
        "from_shannon_db": "from Shannon",
        "papr_db": "PAPR",
    }
    report.table("Thresholds at BER 1e-5, in dB", rows, _columns(headings))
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
