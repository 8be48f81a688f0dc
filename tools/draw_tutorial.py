"""Draws the tutorial's pictures: ./gr-apskshape python tools/draw_tutorial.py [FOLDER]"""

import math
import sys
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.patches import Circle, FancyBboxPatch

from apskshape import Mode
from apskshape.simulation import Results, Trial, plots
from apskshape.simulation.results import MEASUREMENTS
from apskshape.support import plotting

UNIFORM, SHAPED, RUNG = "uniform32-3_5", "shaped32-2_3", "shaped-r3.0"

Place = tuple[float, float]
_BOX_WIDTH, _BOX_HEIGHT = 1.36, 0.62
_CHANNEL = (12.62, 1.05)


def constellations() -> Any:
    figure, axes = plotting.figure(3, width=3.5, height=4.0)
    for axis, name in zip(axes, (UNIFORM, SHAPED, "shaped2-r5.0"), strict=True):
        points = Mode.preset(name).constellation
        x, p = points.points, points.probabilities
        axis.add_patch(Circle((0, 0), 1, fill=False, linestyle=":", color="k"))
        axis.scatter(x.real, x.imag, s=2400 * p, color="C0", linewidths=0)
        axis.set(xlim=(-2, 2), ylim=(-2, 2), aspect="equal", xticks=[-1, 0, 1], yticks=[-1, 0, 1])
        axis.set(title=name, xlabel=f"PAPR {points.papr_db:.1f} dB")
    figure.suptitle("A point's area is how often it is sent. The dotted circle is the mean power.")
    return figure


def gain() -> Any:
    figure, (axis,) = plotting.figure(width=8, height=4)
    measured = Results.load(MEASUREMENTS)
    curves = [measured.curve(Trial(Mode.preset(name))) for name in (RUNG, SHAPED, UNIFORM)]
    plots.draw(axis, curves, "ber", esn0=True)
    shannon_db = 10 * math.log10(2**3 - 1)
    axis.axvline(shannon_db, color="k", linestyle=":", label="Shannon's limit")
    axis.set(ylim=(1e-6, 0.3), title="Three modes with 3 bits per symbol")
    axis.legend(loc="lower left", bbox_to_anchor=(0.06, 0))
    return figure


def _box(axis: Any, centre: Place, words: str, colour: str) -> None:
    corner = (centre[0] - _BOX_WIDTH / 2, centre[1] - _BOX_HEIGHT / 2)
    axis.add_patch(FancyBboxPatch(corner, _BOX_WIDTH, _BOX_HEIGHT, "round,pad=0", fc=colour))
    axis.text(*centre, words, ha="center", va="center", fontsize=10)


def _wire(axis: Any, path: list[Place], name: str, label_at: Place, both_ways: bool) -> None:
    axis.plot(*np.transpose(path), color="k", linewidth=1)
    head = {"arrowstyle": "-|>", "color": "k", "shrinkA": 0, "shrinkB": 0, "linewidth": 1}
    for tail, tip in [path[-2:], *([path[1::-1]] if both_ways else [])]:
        axis.annotate("", tip, tail, arrowprops=head)
    axis.text(*label_at, name, ha="center", va="bottom", color="C3", fontsize=12, weight="bold")


def _chain(axis: Any, y: float, blocks: list[str], ends: tuple[str, str], receives: bool) -> None:
    """One row. The receiver's is the transmitter's with the flow reversed, and soft values."""
    pitch, half, step = 1.9, _BOX_WIDTH / 2, -1 if receives else 1
    for i, words in enumerate(blocks):
        _box(axis, (i * pitch, y), words, "#ffe3b3" if i in (3, 4) else "#dce9f7")
    for i, name in enumerate([ends[0], "u", "v", "d", "c", "s1", "z", ends[1]]):
        path = [((i - 1) * pitch + half, y), (i * pitch - half, y)][::step]
        if i == len(blocks):  # it turns to the channel
            turn = [(_CHANNEL[0], y), (_CHANNEL[0], _CHANNEL[1] + step * _BOX_HEIGHT / 2)]
            path = [((i - 1) * pitch + half, y), *turn][::step]
        _wire(axis, path, name, ((i - 0.5) * pitch, y + 0.07), receives and 0 < i < 7)
    edge, low = y - _BOX_HEIGHT / 2, y - 0.8
    bypass = [(2 * pitch, edge), (2 * pitch, low), (5 * pitch, low), (5 * pitch, edge)]
    _wire(axis, bypass[::step], "s2", (3.5 * pitch, low + 0.04), receives)


def block_diagram() -> Any:
    figure, (axis,) = plotting.figure(width=11.5, height=3.9)
    outer, inner = "Outer\ninterleaver", "Inner\ninterleaver"
    sending = ["LDPC\nencoder", outer, "Bit\nseparator", "Shaping\nencoder", inner]
    receiving = ["LDPC\ndecoder", outer, "Bit\ncombiner", "Shaping\ndecoder", inner]
    _chain(axis, 2.1, [*sending, "Bit\ncombiner", "APSK\nmapper"], ("bits", "x"), False)
    _chain(axis, 0, [*receiving, "Bit\nseparator", "Soft\ndemapper"], ("bits", "y"), True)
    _box(axis, _CHANNEL, "Channel", "#e6e6e6")
    axis.text(-0.68, 2.6, "Transmitter", fontsize=12)
    axis.text(-0.68, 0.5, "Receiver: LLRs go both ways, until the frame decodes", fontsize=12)
    axis.set(xlim=(-1.4, 13.4), ylim=(-0.95, 2.9))
    axis.set_axis_off()
    return figure


if __name__ == "__main__":
    folder = Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parents[1] / "docs" / "images"
    for name, draw in ("points", constellations), ("gain", gain), ("diagram", block_diagram):
        plotting.save(draw(), folder / f"tutorial-{name}.png")
