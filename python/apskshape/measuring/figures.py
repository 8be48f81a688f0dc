"""The report's plots."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from .. import simulation
from ..support.plotting import plain
from . import findings, rivals, waterfall
from .distortion import BLOCK_SYMBOLS
from .log import Log
from .report import Subject
from .spectrum import Spectrum

Document = Mapping[str, Any]

_WIDTH = 10.0
_LOWEST_LOSS = 1e-3
_MOST_CONSTELLATIONS = 8
_MOST_PANELS = 36
_MOST_DOTS = 5000
_LABEL_CHARACTERS = 28


def _grid(count: int, columns: int, height: float, **options: Any) -> tuple[Figure, list[Any]]:
    rows = -(-count // columns)
    figure = Figure(figsize=(_WIDTH, height * rows), layout="constrained")
    axes = list(figure.subplots(rows, columns, squeeze=False, **options).ravel())
    for axis in axes[count:]:
        axis.set_visible(False)
    for axis in axes:
        axis.grid(alpha=0.3)
    return figure, axes[:count]


def _label(name: str) -> str:
    short = name if len(name) <= _LABEL_CHARACTERS else name[: _LABEL_CHARACTERS - 1] + "…"
    return plain("".join(letter if letter.isprintable() else "?" for letter in short))


def _draw_measured(axis: Any, points: Sequence[waterfall.Point], colour: str) -> None:
    for point in points:
        low, high = simulation.Point(0, point.frames, point.lost).fer_interval()
        if point.lost:
            errors = [[point.loss - low], [high - point.loss]]
            axis.errorbar(point.esn0_db, point.loss, errors, fmt="o", color=colour, ms=4, lw=0.8)
        else:
            axis.plot(point.esn0_db, max(high, 1.2 * _LOWEST_LOSS), "v", color=colour, mfc="none")


def _draw_simulated(axis: Any, subject: Subject, entry: Document, colour: str) -> float | None:
    """Returns the Es/N0 at which it has drawn the mode."""
    label = _label(subject.name)
    if lossy := [point for point in subject.simulated if point.lost]:
        levels = [point.esn0_db for point in lossy]
        axis.plot(levels, [point.loss for point in lossy], color=colour, lw=1.2, label=label)
        return levels[-1]
    if entry["needed_esn0_db"] is not None:
        axis.axvline(entry["needed_esn0_db"], color=colour, ls=":", lw=1.2, label=label)
    else:
        axis.plot([], [], "o", color=colour, label=label)
    return entry["needed_esn0_db"]


def _set_loss_axes(axis: Any) -> None:
    axis.set(yscale="log", ylim=(_LOWEST_LOSS, 1.5), xlabel="Es/N0 (dB)", ylabel="Share lost")


def link_curves(found: Sequence[Subject], document: Document) -> Figure:
    """Every mode's simulated curve, and its one point on the link as it is."""
    figure, (axis,) = _grid(1, 1, 4.2)
    for index, (subject, entry) in enumerate(zip(found, document["modes"], strict=True)):
        colour, count = f"C{index % 10}", subject.count
        place = _draw_simulated(axis, subject, entry, colour)
        level = document["mer_db"] if entry["mer_db"] is None else entry["mer_db"]
        if level is not None and (frames := count.sent - count.unrecorded) > 0:
            _draw_measured(axis, [waterfall.Point(level, frames, frames - count.good)], colour)
        if place is not None and len(found) > 6:  # a legend's colours would repeat
            where = (place, 1.15 * _LOWEST_LOSS * (1, 9)[index % 2])
            box = {"color": "w", "alpha": 0.8, "pad": 0}
            name = _label(subject.name)
            axis.text(*where, name, color=colour, rotation=90, size=6.5, ha="center", bbox=box)
    _set_loss_axes(axis)
    axis.set_xlabel("Es/N0 of the curves, and MER of the points (dB)")
    if len(found) <= 6:
        axis.legend(fontsize="small")
    return figure


def swept_curves(found: Sequence[Subject], document: Document) -> Figure | None:
    """A panel for the modes of each rate."""
    groups: list[list[tuple[Subject, Document]]] = []
    pairs = [pair for pair in zip(found, document["modes"], strict=True) if pair[0].swept]
    for pair in sorted(pairs, key=lambda pair: pair[1]["rate"]):
        if not (groups and rivals.are_near(groups[-1][0][1]["rate"], pair[1]["rate"])):
            groups.append([])
        groups[-1].append(pair)
    if not (groups := groups[:_MOST_PANELS]):
        return None
    columns = min(len(groups), 3)
    figure, axes = _grid(len(groups), columns, 4.2 if columns == 1 else 3.1)
    for axis, group in zip(axes, groups, strict=True):
        for index, (subject, entry) in enumerate(group):
            _draw_simulated(axis, subject, entry, f"C{index % 10}")
            _draw_measured(axis, subject.swept, f"C{index % 10}")
        axis.axhline(waterfall.LOSS, color="grey", ls="--", lw=0.8)
        _set_loss_axes(axis)
        axis.set_title(f"About {group[0][1]['rate']:.1f} bits per symbol", size="medium")
        axis.legend(fontsize="x-small" if columns > 1 else "small", loc="lower left")
    return figure


def constellations(log: Log, found: Sequence[Subject], document: Document) -> Figure | None:
    """Of the advised mode, and of a spread of the others."""
    heard = [s for s in found if s.mode and len(log.symbols.get(s.mode_id, ()))]
    if not heard:
        return None
    wanted = {document["verdict"]["mode"], *rivals.PAIR}
    chosen = [s for s in heard if s.name in wanted][:_MOST_CONSTELLATIONS]
    rest = [s for s in heard if s.name not in wanted]
    room = min(len(rest), _MOST_CONSTELLATIONS - len(chosen))
    chosen += [rest[round(place)] for place in np.linspace(0, len(rest) - 1, room)]
    columns = max(2, min(len(chosen), 4))
    figure, axes = _grid(len(chosen), columns, _WIDTH / columns + 0.1)
    for axis, subject in zip(axes, sorted(chosen, key=heard.index), strict=True):
        assert subject.mode
        points, symbols = np.array(subject.mode.constellation.points), log.symbols[subject.mode_id]
        symbols = symbols[np.isfinite(symbols) & (symbols != 0)]  # 0 is an erasure
        reach = np.abs(points).max() + min(1.5, 3 * 10 ** (-(document["mer_db"] or 0) / 20)) + 0.1
        counts, *_ = np.histogram2d(symbols.imag, symbols.real, 140, [(-reach, reach)] * 2)
        # The root keeps the rare outer points of a shaped mode in sight.
        axis.imshow(np.sqrt(counts), "Blues", origin="lower", extent=(-reach, reach) * 2)
        axis.plot(
            points.real,
            points.imag,
            ".",
            color="C1",
            ms=(2 if len(points) > 64 else 4) * 3 / columns,
        )
        axis.set_title(_label(subject.name), size="medium")
        axis.grid(False)
        axis.tick_params(labelsize="x-small")
    return figure


def spectrum(log: Log, document: Document) -> Figure | None:
    """With no frame found, it is that of the last samples."""
    if not (take := findings.main_take(log)):
        return None
    shown = take.spectrum
    if not shown.segments:
        shown = Spectrum(take.setup.sps)
        shown.add(take.recent.read(take.recent.end - (1 << 19), take.recent.end))
    if not shown.density().any():
        return None
    figure, (axis, echoes) = _grid(2, 2, 3.2, width_ratios=[3, 2])
    rate = document["symbol_rate"]
    scale, unit = (rate / 1e3, "kHz") if rate else (1, "symbol rates")
    db = 10 * np.log10(np.maximum(shown.density(), 1e-12 * shown.density().max()))
    axis.plot(shown.frequencies * scale, db, lw=0.8)
    for line in document["findings"]["lines"]:
        place = np.abs(shown.frequencies - line["at_symbol_rates"]).argmin()
        axis.plot(line["at_symbol_rates"] * scale, db[place] + 1.5, "v", color="C3")
    axis.set(title="Spectrum", xlabel=f"From the centre ({unit})", ylabel="dBFS in a symbol rate")

    paths = [{"delay_symbols": 0, "db": 0}] * (document["mer_db"] is not None)
    paths += document["findings"]["echoes"]
    delays = [path["delay_symbols"] for path in paths]
    echoes.vlines(delays, -35, [path["db"] for path in paths])
    echoes.plot(delays, [path["db"] for path in paths], "o")
    echoes.set(title="Echoes", xlabel="Delay (symbols)", ylabel="dB over the strongest path")
    echoes.set(ylim=(-35, 3), xlim=(min([0, *delays]) - 1, max([5, *delays]) + 1))
    return figure


def distortions(found: Sequence[Subject]) -> Figure | None:
    """The phase along one frame, and the gain of each ring, in the mode that spans the most."""
    heard = [subject for subject in found if subject.compared and len(subject.compared[0].sent)]
    if not heard:
        return None
    subject = max(
        heard, key=lambda each: (bool(each.tracks), np.ptp(np.abs(each.compared[0].sent)))
    )
    figure, (phase, gain) = _grid(2, 2, 3.0, width_ratios=[3, 2])
    traces = [("oscillators", track) for track in subject.tracks[:1]]
    for label, rad in [*traces, ("left after tracking", subject.compared[0].phases_rad)]:
        phase.plot(np.arange(len(rad)) * BLOCK_SYMBOLS, np.degrees(rad), lw=0.6, label=label)
    phase.set(title="Phase along a frame", xlabel="Symbol", ylabel="Degrees")
    phase.legend(fontsize="small")

    sent = np.concatenate([each.sent for each in subject.compared])
    turned = np.concatenate([each.received for each in subject.compared]) * sent.conj()
    radii, ring = np.unique(np.abs(sent).astype(float).round(2), return_inverse=True)
    sums = np.hypot(np.bincount(ring, turned.real), np.bincount(ring, turned.imag))
    db = 20 * np.log10((sums + 1e-30) / (np.bincount(ring, np.abs(sent) ** 2) + 1e-30))
    gain.plot(radii, db, "o-")
    gain.set(title=f"Gain of each ring of {_label(subject.name)}", xlabel="Amplitude", ylabel="dB")
    gain.set(xlim=(0, 1.1 * radii[-1]), ylim=(min(-1, db.min() - 0.2), max(1, db.max() + 0.2)))
    return figure


def history(log: Log, document: Document) -> Figure | None:
    take = findings.main_take(log)
    if not take or not (rows := take.whole_rows)["locked"].any():
        return None
    rate = document["symbol_rate"]
    scale, unit = (1 / rate, "s") if rate else (1e-6, "millions of symbols")
    lost, locked = rows[rows["good"] == 0], rows[rows["locked"] > 0]
    lost, locked = (part[:: math.ceil(len(part) / _MOST_DOTS) or 1] for part in (lost, locked))
    figure, (level, offset) = _grid(2, 1, 2.0, sharex=True, height_ratios=[2, 1])
    times = locked["time"] * scale
    level.plot(times, locked["snr_db"], ".", ms=3, label="Es/N0")
    level.plot(times, locked["mer_db"], ".", ms=3, label="MER")
    if len(lost):
        bottom = level.get_xaxis_transform()
        marks = lost["time"] * scale, np.full(len(lost), 0.05)
        level.plot(*marks, "|", color="C3", transform=bottom, label="found, but lost")
    level.margins(y=0.25)
    level.legend(fontsize="small", ncols=3, loc="upper right")
    level.set_ylabel("dB")
    offset.plot(times, locked["cfo_cycles_per_symbol"] * (rate or 100), ".", ms=3)
    offset.ticklabel_format(axis="y", useOffset=False)
    offset.set(ylabel=f"Offset\n({'Hz' if rate else '%'})", xlabel=f"Time ({unit})")
    offset.set_xlim(0, take.end_symbols * scale)
    return figure
