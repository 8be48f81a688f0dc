"""The paper's results with LDPC codes: table II and figures 7 to 9."""

from typing import Any

import numpy as np

from .. import simulation
from ..coding.mode import Mode
from ..simulation import plots as error_plots
from ..support import plotting
from ..theory import capacity, exit, plots
from . import printed
from .report import Report


def _error_rates(report: Report) -> None:
    curves = []
    rows: list[dict[str, Any]] = []
    for system in printed.SYSTEMS:
        mode = Mode.preset(system.preset)
        curves.append(curve := report.threshold(simulation.Trial(mode, feedback=system.feedback)))
        rows.append(
            {
                "system": curve.label,
                "limit_db": system.limit_db,
                "our_limit_db": capacity.constellation_ebn0(mode.constellation, mode.rate),
                "ebn0_db": system.ebn0_db,
                "our_ebn0_db": curve.crossing(),
            }
        )
    columns = {
        "system": ("system", "s"),
        "limit_db": ("published limit", ".3f"),
        "our_limit_db": ("ours", ".3f"),
        "ebn0_db": ("published at BER 1e-5", ".2f"),
        "our_ebn0_db": ("ours", ".2f"),
    }
    report.table("Table II: Eb/N0 in dB at 3 bit/symbol", rows, columns)

    def gain(key: str, before: int, after: int) -> float | None:
        return (
            rows[before][key] - rows[after][key] if rows[before][key] and rows[after][key] else None
        )

    gains = [
        {"from": name, "printed_db": gain("ebn0_db", *pair), "ours_db": gain("our_ebn0_db", *pair)}
        for name, pair in printed.GAINS.items()
    ]
    report.table(
        "The gain over plain BICM, in dB",
        gains,
        {"from": ("from", "s"), "printed_db": ("published", ".2f"), "ours_db": ("ours", ".2f")},
    )

    figure, (axis,) = plotting.figure(width=9.5)
    error_plots.draw(axis, curves, "ber")
    for i, system in enumerate(printed.SYSTEMS):
        axis.plot(system.ebn0_db, 1e-5, f"C{i}x", markersize=9)
    axis.set(ylim=(1e-7, 0.3), title="x: published. A curve ends at its last point with errors.")
    axis.legend(fontsize="small", loc="upper left", bbox_to_anchor=(1, 1))
    report.figure("ber", "Figure 7: bit error rate", figure)


def _exit_chart(report: Report) -> None:
    systems, rows = {}, []
    for name, (shares, check) in printed.DISTRIBUTIONS.items():
        mode, degrees = Mode.preset(name), exit.Degrees(shares, check)
        symbols = 50_000 if report.quick else 200_000
        detector = exit.Detector(
            mode.constellation, mode.shaping, mode.rate, symbols, progress=True
        )
        found_db, found = exit.search(detector, mode.k / mode.n, check)[0]
        rows.append(
            {
                "system": name,
                "degrees": list(shares),
                "threshold_db": exit.threshold(
                    detector, exit.three_degrees(mode.k / mode.n, check, *list(shares)[1:])
                ),
                "chart_db": printed.CHART_EBN0_DB if mode.shaping else None,
                "found": list(found.variables),
                "found_db": found_db,
            }
        )
        if mode.shaping:
            systems[name] = detector, degrees
    columns = {
        "system": ("system", "s"),
        "degrees": ("published degrees", "d"),
        "threshold_db": ("their threshold", ".3f"),
        "chart_db": ("published chart", ".2f"),
        "found": ("our search finds", "d"),
        "found_db": ("its threshold", ".3f"),
    }
    report.table("EXIT thresholds, Eb/N0 in dB", rows, columns)
    report.figure("exit", "Figure 8: EXIT chart", plots.exit_chart(systems, printed.CHART_EBN0_DB))


def _iterations(report: Report) -> None:
    curves, rows, at = [], [], printed.ITERATIONS_EBN0_DB
    for system in printed.SYSTEMS:
        mode = Mode.preset(system.preset)
        flooding = simulation.Trial(mode, feedback=system.feedback, schedule="flooding")
        sweep = np.arange(system.ebn0_db, 6.3, 0.25).round(2).tolist()
        curves.append(report.simulate(flooding, sweep, 6 if report.quick else 16))
        if system.iterations:
            row = {"system": system.preset, "printed": system.iterations}
            for trial in (flooding, simulation.Trial(mode)):
                point = report.simulate(trial, [at], 32 if report.quick else 200).point(at)
                row[trial.schedule] = point.iterations / point.frames
            rows.append(row)
    columns = {
        "system": ("system", "s"),
        "printed": ("published", ".1f"),
        "flooding": ("ours, flooding", ".1f"),
        "layered": ("ours, layered", ".1f"),
    }
    report.table(f"Mean iterations at Eb/N0 {at} dB", rows, columns)

    figure, (axis,) = plotting.figure()
    error_plots.draw(axis, curves, "mean_iterations")
    for i, system in enumerate(printed.SYSTEMS):
        axis.plot(at, system.iterations or np.nan, f"C{i}x", markersize=9)
    axis.set(ylim=(0, 70), title="x: published")
    axis.legend(fontsize="x-small")
    report.figure("iterations", "Figure 9: iterations with flooding", figure)


def add_to(report: Report) -> None:
    _error_rates(report)
    _exit_chart(report)
    _iterations(report)
