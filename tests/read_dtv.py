"""Reads the standards' LDPC tables, bit interleavers and points off gnuradio.dtv's output.

Run this file to write data/dvbs2x/ again. It needs no build of the module.
"""

import csv
import json
import tempfile
from pathlib import Path

import numpy as np
from gnuradio import blocks, dtv, gr

DATA = Path(__file__).resolve().parents[1] / "python" / "apskshape" / "data"

with (DATA / "dvbs2" / "modes.csv").open() as _lines:
    MODES = {row["name"]: row for row in csv.DictReader(x for x in _lines if x[0] != "#")}

# dtv has a name for each arrangement of rings. These are the modes that do not have the usual one.
_RINGS = {
    "8_8APSK": (148, 150, 152, 158, 164),
    "4_12_16APSK": (174, 246, 248),
    "4_8_4_16APSK": (178, 180, 182),
    "4_12_20_28APSK": (186,),
    "8_16_20_20APSK": (190, 194, 198),
}


def parameters(name):
    """dtv's frame size, code rate and constellation for a preset."""
    row = MODES[name]
    usual = name.split("-")[1].upper()
    points = next((rings for rings, where in _RINGS.items() if int(row["pls"]) in where), usual)
    size = dtv.FECFRAME_SHORT if name.endswith("-short") else dtv.FECFRAME_NORMAL
    return size, getattr(dtv, "C" + row["code"].replace("/", "_")), getattr(dtv, f"MOD_{points}")


def _response(block, items, dtype=np.uint8):
    with tempfile.TemporaryDirectory() as folder:
        np.asarray(items, np.uint8).tofile(f"{folder}/in")
        graph, sink = gr.top_block(), blocks.file_sink(np.dtype(dtype).itemsize, f"{folder}/out")
        graph.connect(blocks.file_source(1, f"{folder}/in"), block, sink)
        graph.run()
        sink.close()
        return np.fromfile(f"{folder}/out", dtype)


def _length(name):
    return 16200 if name.endswith("-short") else 64800


def _bits_per_symbol(name):
    points = name.split("-")[1]
    return 2 if points == "qpsk" else int(points.rstrip("apsk")).bit_length() - 1


def address_table(name):
    """Each group's first bit, sent alone, flips the accumulator at that row's addresses."""
    size, rate, _ = parameters(name)
    n = _length(name)
    top, bottom = map(int, MODES[name]["code"].split("/"))
    k = n * top // bottom
    impulses = np.zeros((k // 360, k), np.uint8)
    impulses[np.arange(k // 360), np.arange(0, k, 360)] = 1
    encoder = dtv.dvb_ldpc_bb(dtv.STANDARD_DVBS2, size, rate, dtv.MOD_OTHER)
    parity = _response(encoder, impulses).reshape(k // 360, n)[:, k:]
    return [np.flatnonzero(row).tolist() for row in np.diff(parity, prepend=0)]


def columns(name):
    """The interleaver's column for each label bit, or None if it does not interleave."""
    bits = _bits_per_symbol(name)
    rows = -(-_length(name) // bits)
    # Frame p carries bit p of each position's own index, so together they spell the permutation.
    planes = np.arange(16)[:, None]
    frames = np.arange(rows * bits) >> planes & 1
    labels = _response(dtv.dvbs2_interleaver_bb(*parameters(name)), frames).reshape(16, -1)
    label_bits = labels[:, :rows, None] >> np.arange(bits)[::-1] & 1
    sources = (label_bits.astype(int) << planes[..., None]).sum(axis=0)
    if np.array_equal(sources.ravel(), np.arange(rows * bits)):
        return None
    order = sources[0] // rows
    assert np.array_equal(sources, order * rows + np.arange(rows)[:, None]), name
    return order.tolist()


def points(name):
    """[I, Q] for each label, at a mean energy of 1."""
    order = 1 << _bits_per_symbol(name)
    mapper = dtv.dvbs2_modulator_bc(*parameters(name), dtv.INTERPOLATION_OFF)
    found = _response(mapper, np.arange(order), np.complex64).astype(complex)
    found /= np.sqrt(np.mean(np.abs(found) ** 2))
    return (found.view(float).reshape(order, 2).round(6) + 0.0).tolist()


def _write_tables(folder):
    written = set()
    for name, row in MODES.items():
        n = _length(name)
        file = f"ldpc_{'short' if n == 16200 else 'normal'}_{row['code'].replace('/', '_')}.txt"
        if file not in written and not (DATA / "dvbs2" / file).exists():
            table = address_table(name)
            lines = [f"# n={n} k={360 * len(table)}", *(" ".join(map(str, r)) for r in table)]
            (folder / file).write_text("\n".join(lines) + "\n")
            written.add(file)


def _write_mappings(folder):
    """DVB-S2's own 16- and 32-APSK are left out, as the module builds them from ring ratios."""
    lines = [
        f'"{name}":'
        + json.dumps({"columns": columns(name), "points": points(name)}, separators=(",", ":"))
        for name in MODES
        if name.startswith("dvbs2x-") or _bits_per_symbol(name) < 4
    ]
    (folder / "mappings.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    _write_tables(DATA / "dvbs2x")
    _write_mappings(DATA / "dvbs2x")
