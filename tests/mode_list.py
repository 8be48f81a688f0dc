"""Writes data/thresholds.json and the APSK Mode block's lists from the presets and their results.

Run it after adding a preset or changing data/results.json, which it also makes compact.
"""

import json
import re
import textwrap
from pathlib import Path

from apskshape.cli import modes
from apskshape.coding import presets, standard
from apskshape.modem import thresholds
from apskshape.simulation.results import FORMAT, MEASUREMENTS, VERSION, Results

BLOCK = Path(__file__).resolve().parent.parent / "grc" / "apskshape_mode.block.yml"
# The groups of the first list, in order. A preset goes in the first that fits.
GROUPS = [
    r"shaped3-r[\d.]+",
    r"shaped3-r.*",
    r"shaped2-r[\d.]+",
    r"shaped2-r.*",
    r"peak-r.*",
    r"shaped-r.*",
    r"(?!dvbs2).*",
    r".*",
]


def measured(names):
    results = Results.load(MEASUREMENTS)
    found = {name: modes.needed_esn0_db(name, results) for name in names}
    return {name: round(db, 2) for name, db in found.items() if db is not None}


def drop_downs():
    """The options of each of the block's lists."""

    def place(name):
        group = next(i for i, pattern in enumerate(GROUPS) if re.fullmatch(pattern, name))
        return group, name if group < 6 else ""

    # The first list was released with DVB-S2's APSK modes in it.
    apsk = [name for name in presets.DVBS2 if "apsk" in name]
    whole = [name for name in presets.family("shaped3") if ".00" in name]
    return {
        "preset": sorted([*whole, *presets.OURS, *apsk], key=place),
        "dvbs2": list(presets.DVBS2),
        "dvbs2x": [name for name in standard.MODES if name not in presets.DVBS2],
    }


def block_text(needed_db):
    text = BLOCK.read_text()
    for key, names in drop_downs().items():
        labels = [f"{n} (Es/N0 {needed_db[n]:.1f} dB)" if n in needed_db else n for n in names]
        lines = ""
        for field, items in (("options", names), ("option_labels", labels)):
            joined = ", ".join(item.replace(" ", "\0") for item in items)
            indents = {"initial_indent": " " * 4, "subsequent_indent": " " * 8}
            wrapped = textwrap.fill(f"{field}: [{joined}]", 100, break_on_hyphens=False, **indents)
            lines += wrapped.replace("\0", " ") + "\n"
        pattern = rf"(-   id: {key}\n.*?)    options: .*?(    hide:)"
        text = re.sub(pattern, rf"\g<1>{lines}\g<2>", text, count=1, flags=re.S)
    return text


def compact(results):
    """The counts alone, and of a rung only the points that decide its threshold."""
    curves = []
    for curve in results.curves:
        points = [vars(point) for point in curve.points if point.frames]
        kept = points[-4:] if curve.mode.startswith("shaped3-") else points
        curves.append(json.dumps(vars(curve) | {"points": kept}, separators=(",", ":")))
    head = json.dumps({"format": FORMAT, "version": VERSION})[:-1]
    return head + ', "curves": [\n' + ",\n".join(curves) + "\n]}\n"


if __name__ == "__main__":
    MEASUREMENTS.write_text(compact(Results.load(MEASUREMENTS)))
    needed_db = measured(presets.names())
    thresholds.STORED.write_text(json.dumps(needed_db, indent=0) + "\n")
    BLOCK.write_text(block_text(needed_db))
