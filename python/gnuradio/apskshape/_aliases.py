"""Makes `gnuradio.apskshape.X` the very module that `apskshape` has for X."""

import importlib
import importlib.abc
import importlib.machinery
import importlib.util
import sys
from types import ModuleType
from typing import Any

_OWN = ("__main__", "_aliases")

# Released import paths, and where those modules are in `apskshape`.
_MOVED = {
    **{
        name: f"coding.{name}"
        for name in (
            *("alist", "codec", "constellation", "interleavers", "ldpc"),
            *("mode", "mode_file", "presets", "prng", "shaping"),
        )
    },
    **{
        name: f"support.{name}"
        for name in ("arrays", "cores", "doctor", "files", "plotting", "tables")
    },
    "coding_blocks": "blocks.coding",
    "flowgraphs": "blocks.flowgraphs",
    "modes": "coding.mode",
    "modem.impairments": "blocks.impairments",
    "modem.links": "blocks.links",
    "modem.stages": "blocks.stages",
    "radios.recordings": "recordings.formats",
    "radios.samples": "recordings.samples",
    "radios.sigmf": "recordings.sigmf",
    "radios.wav": "recordings.wav",
}


def home_of(name: str) -> str | None:
    """The module that `name` is an alias of, if it is one."""
    path = name.removeprefix("gnuradio.").removeprefix("apskshape.")
    # Python resolves `from gnuradio.apskshape.modem import links` under the package's own name.
    if path in _MOVED and name.startswith(("apskshape.", "gnuradio.apskshape.")):
        return f"apskshape.{_MOVED[path]}"
    if not name.startswith("gnuradio.apskshape.") or path in _OWN:
        return None
    return f"apskshape.{path}" if importlib.util.find_spec(f"apskshape.{path}") else None


class _Aliases(importlib.abc.MetaPathFinder, importlib.abc.Loader):
    def find_spec(
        self, name: str, path: Any = None, target: Any = None
    ) -> importlib.machinery.ModuleSpec | None:
        return importlib.machinery.ModuleSpec(name, self) if home_of(name) else None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = importlib.import_module(str(home_of(module.__name__)))


def install() -> None:
    sys.meta_path.insert(0, _Aliases())
