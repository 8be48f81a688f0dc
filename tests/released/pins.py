"""What a release promises. Run this file to add new entries to pins.json; old ones never change."""

import argparse
import functools
import hashlib
import importlib
import inspect
import json
import re
import zlib
from pathlib import Path

import numpy as np
import yaml
from gnuradio import apskshape, blocks, gr
from gnuradio.apskshape import cli

HERE = Path(__file__).parent
# The preset that a new Mode block starts with may change, as a saved flowgraph stores its own.
FREE_DEFAULT = "apskshape_mode preset="
PACKAGES = ["", ".theory", ".theory.exit", ".simulation", ".design", ".alist", ".modem", ".link"]

preset = functools.lru_cache(1)(apskshape.Mode.preset)


def waveform(name, pilots=None):
    """A checksum of the symbols of a fixed message, with header, pilots and outer code."""
    graph, sink = gr.top_block(), blocks.vector_sink_c()
    message = blocks.vector_source_b(list(hashlib.shake_128(b"pin").digest(9000)))
    framer = apskshape.baseband_framer(preset(name))
    graph.connect(message, framer, apskshape.physical_framer(pilots=pilots), sink)
    graph.run()
    parts = np.array(sink.data(), np.complex64).view(np.float32)
    # The odd offset keeps every point clear of a rounding boundary's noise.
    return zlib.crc32(np.floor(parts.astype(float) * 200 + 0.3183).astype("<i2").tobytes())


def presets():
    return [
        f"{name} {preset(name).fingerprint} {waveform(name):08x}"
        for name in apskshape.Mode.presets()
    ]


def spread_waveforms():
    own = [name for name in apskshape.Mode.presets() if not name.startswith("dvbs2")]
    own = [name for name in own if not name.startswith("shaped3-") or ".00" in name]
    return [f"{name} {waveform(name, 'spread'):08x}" for name in own]


def _parameters(name, function):
    """An entry for each parameter: its position, unless it is keyword-only, and its default."""
    try:
        found = list(inspect.signature(function).parameters.values())
    except (TypeError, ValueError):  # pybind11 has its signatures in the docstring
        text = (function.__init__ if inspect.isclass(function) else function).__doc__ or ""
        names = re.findall(r"(\w+): ", text.partition("\n")[0])
        return [f"{name}({i} {each})" for i, each in enumerate(n for n in names if n != "self")]
    return [
        f"{name}({'*' if p.kind == p.KEYWORD_ONLY else i} {p.name}"
        + ("" if p.default is p.empty else f"={p.default!r}")
        + ")"
        for i, p in enumerate(p for p in found if p.name != "self")
    ]


def python_names():
    entries = []
    for package in PACKAGES:
        module = importlib.import_module(f"gnuradio.apskshape{package}")
        for name in module.__all__:
            thing, path = getattr(module, name), f"apskshape{package}.{name}"
            entries += [path, *(_parameters(path, thing) if callable(thing) else [])]
            for base in inspect.getmro(thing) if inspect.isclass(thing) else []:
                members = [m for m in vars(base) if m[0] != "_" and "apskshape" in base.__module__]
                for member in members:
                    entries.append(f"{path}.{member}")
                    if callable(method := getattr(thing, member)):
                        entries += _parameters(f"{path}.{member}", method)
    return entries


def block_ids():
    entries = []
    for path in (HERE.parent.parent / "grc").glob("*.yml"):
        block = yaml.safe_load(path.read_text())
        entries.append(key := block["id"])
        for parameter in block.get("parameters", []):
            entries.append(f"{key} {parameter['id']}={parameter['default']}")
            entries += [
                f"{key} {parameter['id']} takes {option}" for option in parameter.get("options", [])
            ]
        for side in ("inputs", "outputs"):
            entries += [
                f"{key} {side} {port.get('id', i)}" for i, port in enumerate(block.get(side, []))
            ]
    return [entry for entry in entries if not entry.startswith(FREE_DEFAULT)]


def flags():
    (commands,) = (
        a for a in cli.build_parser()._actions if isinstance(a, argparse._SubParsersAction)
    )
    return [
        f"{name} {flag} {choice}".strip()
        for name, command in commands.choices.items()
        for action in command._actions
        for flag in action.option_strings or [action.dest]
        for choice in action.choices or [""]
    ]


KINDS = {
    kind.__name__: kind for kind in (presets, spread_waveforms, python_names, block_ids, flags)
}


def stored():
    return json.loads((HERE / "pins.json").read_text())


if __name__ == "__main__":
    merged = {name: sorted({*stored().get(name, []), *kind()}) for name, kind in KINDS.items()}
    (HERE / "pins.json").write_text(json.dumps(merged, indent=0) + "\n")
