"""Checks the installation, and names the cause and the fix of whatever is wrong.

This file must run when the package cannot be imported, so it is also a script, and uses nothing
but the standard library. Each check runs in a new process, as a user's program would.
"""

import os
import re
import shlex
import shutil
import subprocess
import sys
import textwrap
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

_PACKAGE = Path(os.path.abspath(__file__)).parents[1]

# The compiled extensions: the one that needs no GNU Radio, and the blocks.
_EXTENSIONS = {"_native": _PACKAGE, "_blocks": _PACKAGE / "blocks"}

# Where conda-forge names a package otherwise than Debian does.
_CONDA_NAMES = {
    "python3-numpy": "numpy",
    "python3-scipy": "scipy",
    "python3-tqdm": "tqdm",
    "python3-matplotlib": "matplotlib-base",
    "python3-distributed, or distributed with pip": "distributed",
    "gnuradio with gr-uhd": "gnuradio-uhd",
    "gnuradio with gr-soapy": "gnuradio-soapy",
    "gnuradio and gnuradio-dev": "gnuradio",
    "pybind11-dev": "pybind11",
    "uhd-host": "uhd",
}

# A module, what supplies it, and what needs it.
_ESSENTIAL = "the command line"
_LIBRARIES = (
    ("numpy", "python3-numpy", _ESSENTIAL),
    ("scipy", "python3-scipy", _ESSENTIAL),
    ("tqdm", "python3-tqdm", _ESSENTIAL),
    ("matplotlib", "python3-matplotlib", "plots"),
    ("distributed", "python3-distributed, or distributed with pip", "simulate --scheduler"),
)
_RADIO_LIBRARIES = (
    ("gnuradio.uhd", "gnuradio with gr-uhd", "a USRP"),
    ("gnuradio.soapy", "gnuradio with gr-soapy", "a HackRF"),
)

# From the error of `apskshape.blocks`, when a copy from pip comes first on Python's path.
_HIDING = "hides the one in"

_LOAD_CORE = "import apskshape as a; print('gr-apskshape', a.__version__, 'on', a.simd_target())"
_LOAD_BLOCKS = "from gnuradio import apskshape; print('the blocks load')"
# In the order of Python's path, as far as the folder that has GNU Radio.
_LIST_NUMPYS = """
import importlib.metadata, os, sys
def numpys(folder):
    return [each.version for each in importlib.metadata.distributions(name="numpy", path=[folder])]
for place, folder in enumerate(sys.path):
    if os.path.isdir(os.path.join(folder, "gnuradio", "gr")) and numpys(folder):
        print(*(version for earlier in sys.path[: place + 1] for version in numpys(earlier)))
        break
"""
_LIST_BLOCK_PATHS = """
import inspect
from gnuradio import gr
from gnuradio.grc.core.Config import Config
takes_prefix = "install_prefix" in inspect.signature(Config).parameters
newer = {"install_prefix": gr.prefix()} if takes_prefix else {}
print(*Config(gr.version(), prefs=gr.prefs(), **newer).block_paths, sep="\\n")
"""


class Finding(NamedTuple):
    level: str  # ok, note or PROBLEM
    text: str


def _python(code: str, python: str = sys.executable) -> tuple[bool, str]:
    """Whether the code ran, and its output or its last line of error."""
    done = subprocess.run([python, "-c", code], capture_output=True, text=True, check=False)
    errors = done.stderr.strip().splitlines() or [f"it crashed with status {done.returncode}"]
    return (True, done.stdout.strip()) if done.returncode == 0 else (False, errors[-1])


def _package(debian_name: str) -> str:
    """What to install on this system."""
    if Path(sys.base_prefix, "conda-meta").is_dir():
        return f"conda-forge's {_CONDA_NAMES.get(debian_name, debian_name)}"
    return debian_name


def _built(extension: str) -> list[Path]:
    return sorted(_EXTENSIONS[extension].glob(f"{extension}*.so"))


def _pybind11_abi(libraries: Iterable[Path]) -> str:
    for library in libraries:
        if match := re.search(rb"__pybind11_internals_(\w+?)__", library.read_bytes()):
            return match[1].decode()
    return "unknown"


def explain_abi_mismatch(ours: str, theirs: str) -> str:
    """A pybind11 ABI tag is the version of its internals, and then what it says of the compiler."""
    tags = f"this module has {ours} and GNU Radio {theirs}"
    if ours.partition("_")[0] != theirs.partition("_")[0]:
        return (
            f"pybind11 mismatch: {tags}. Remove any pybind11 from pip, install "
            f"{_package('pybind11-dev')}, and build afresh"
        )
    return (
        f"compiler mismatch: {tags}, from the same pybind11. Build afresh, in a new build folder, "
        "with the compiler that came with GNU Radio (in conda: cxx-compiler) and CXX unset"
    )


def _gnuradio() -> Finding:
    found, text = _python("from gnuradio import gr; print(gr.version())")
    if found:
        return Finding("ok", f"GNU Radio {text} under {sys.executable}")
    return Finding(
        "PROBLEM",
        f"{sys.executable} cannot import GNU Radio ({text}), which the blocks and radios need. "
        "Install gnuradio, or run with the Python that it was built for",
    )


def _numpy() -> Iterator[Finding]:
    """GNU Radio's bindings were compiled for the NumPy of their day. 1 and 2 differ inside."""
    found, text = _python(_LIST_NUMPYS)
    used, *hidden = text.split() or [""]
    if found and hidden and used.split(".")[0] != hidden[-1].split(".")[0]:
        yield Finding(
            "PROBLEM",
            f"NumPy {used} hides the {hidden[-1]} that came with GNU Radio. Fix: "
            f"{sys.executable} -m pip install numpy=={hidden[-1]} scipy matplotlib",
        )


def _first_python() -> Finding:
    first = shutil.which("python3")
    if first and not _python("from gnuradio import gr", first)[0]:
        return Finding(
            "note",
            f"wrong Python first on PATH: {first} has no GNU Radio. Run your flowgraphs with "
            f"{sys.executable}",
        )
    return Finding("ok", "python3 on PATH has GNU Radio")


def explain_import_error(error: str) -> str:
    """The cause and the fix."""
    if _HIDING in error:
        return error.removeprefix("ImportError: ")
    if "unknown base type" in error:
        runtime = Path(_python("from gnuradio import gr; print(gr.__path__[0])")[1])
        return explain_abi_mismatch(
            _pybind11_abi(_built("_blocks")), _pybind11_abi(runtime.glob("gr_python*.so"))
        )
    missing = "_blocks" if "no GNU Radio blocks" in error else "_native"
    if (missing == "_blocks" or "name '_native'" in error) and (built := _built(missing)):
        return (
            f"wrong Python: the module is {built[0].name}, and this is {sys.version.split()[0]}. "
            "Use that version, or build afresh"
        )
    if "shared object" in error or "undefined symbol" in error:
        return (
            f"a library is missing or has changed ({error}). Run ldconfig; after an upgrade of "
            "GNU Radio, build afresh"
        )
    if re.search(r"(named|name) '(gnuradio\.)?apskshape'", error):
        return (
            "the module is not on Python's path. Fix: export "
            f"PYTHONPATH={shlex.quote(str(_PACKAGE.parent))}"
        )
    return f"the module does not load ({error}). Build and install it afresh"


def _loads(code: str) -> Finding:
    found, text = _python(code)
    return Finding("ok", text) if found else Finding("PROBLEM", explain_import_error(text))


def _companion() -> Finding:
    found, text = _python(_LIST_BLOCK_PATHS)
    if not found:
        return Finding(
            "note",
            f"GNU Radio Companion is not usable ({text}). Install it to use the blocks there",
        )
    for folder in text.splitlines():
        if any(Path(folder).rglob("apskshape_mode.block.yml")):
            return Finding("ok", f"GRC finds the blocks in {folder}")
    places = (
        parent / tail
        for parent in _PACKAGE.parents
        for tail in ("share/gnuradio/grc/blocks", "grc")
    )
    home = next((place for place in places if (place / "apskshape_mode.block.yml").exists()), None)
    fix = f"export GRC_BLOCKS_PATH={shlex.quote(str(home))}" if home else "install the module again"
    return Finding("PROBLEM", f"the blocks are not on GRC's block path. Fix: {fix}")


def _libraries(needs: Iterable[tuple[str, str, str]]) -> Iterator[Finding]:
    for module, package, use in needs:
        if not _python(f"import {module}")[0]:
            level = "PROBLEM" if use == _ESSENTIAL else "note"
            yield Finding(
                level, f"{module} is missing, which {use} needs. Install {_package(package)}"
            )


def _uhd() -> Finding:
    if not (downloader := shutil.which("uhd_images_downloader")):
        return Finding(
            "note",
            f"missing radio driver: a USRP needs {_package('uhd-host')}. Install it, then run "
            "uhd_images_downloader",
        )
    prefix = Path(os.environ.get("UHD_PKG_PATH") or Path(downloader).parent.resolve().parent)
    folders = [*map(Path, filter(None, os.environ.get("UHD_IMAGES_DIR", "").split(":")))]
    folders += prefix.glob("share/uhd/**/images")  # some systems have a folder for each version
    for folder in folders:
        if any(path.suffix in (".bin", ".bit", ".rbf") for path in folder.glob("usrp*fpga*")):
            return Finding("ok", f"UHD has FPGA images in {folder}")
    sudo = "" if os.access(prefix, os.W_OK) else "sudo "
    return Finding(
        "note",
        "UHD has no FPGA images, and a B200 or B210 cannot start without them. Fix: "
        f"{sudo}uhd_images_downloader",
    )


def _drivers() -> Iterator[Finding]:
    """By their files alone: loading a driver can start a discovery on the network."""
    roots = [
        Path(root) for root in (os.environ.get("SOAPY_SDR_ROOT", sys.base_prefix), "/usr/local")
    ]
    folders = [
        f
        for root in roots
        for pattern in ("lib*", "lib/*")
        for f in root.glob(f"{pattern}/SoapySDR/modules*")
    ]
    folders += map(Path, filter(None, os.environ.get("SOAPY_SDR_PLUGIN_PATH", "").split(":")))
    if any("hackrf" in path.name.lower() for folder in folders for path in folder.glob("*.so")):
        yield Finding("ok", "SoapySDR has the HackRF driver")
    else:
        yield Finding(
            "note",
            "missing radio driver: SoapySDR has none for a HackRF. Install "
            + _package("soapysdr-module-hackrf"),
        )
    yield _uhd()


def _radios() -> Iterator[Finding]:
    yield from _libraries(_RADIO_LIBRARIES)
    yield from _drivers()


def _without_blocks(gnuradio: Finding) -> Iterator[Finding]:
    """A copy from pip is whole without GNU Radio. Radios need GNU Radio, but not our blocks."""
    if _HIDING in (error := _python("import apskshape.blocks")[1]):
        yield Finding("PROBLEM", explain_import_error(error))
    else:
        yield Finding(
            "note",
            "this copy has no GNU Radio blocks, as is usual from pip. For the blocks, install "
            f"{_package('gnuradio and gnuradio-dev')}, then this module with CMake or as a package",
        )
    if gnuradio.level == "ok":
        yield from (gnuradio, *_radios())
    else:
        yield Finding(
            "note",
            f"{sys.executable} has no GNU Radio. For radios, install gnuradio, then this module in "
            "an environment made by its Python with `-m venv --system-site-packages`",
        )


def findings() -> Iterator[Finding]:
    yield (core := _loads(_LOAD_CORE))
    yield from _libraries(_LIBRARIES)
    yield from _numpy()
    gnuradio = _gnuradio()
    if not _built("_blocks"):
        yield from _without_blocks(gnuradio)
        return
    yield gnuradio
    if gnuradio.level == "ok":
        yield _first_python()
        if core.level == "ok":
            yield _loads(_LOAD_BLOCKS)
        yield from (_companion(), *_radios())


def _for_terminal(level: str, text: str) -> str:
    """Wrapped to its width. A fix gets a line of its own, unbroken, so that it can be copied."""
    words, _, fix = text.partition(" Fix: ")
    width, indent = max(40, shutil.get_terminal_size().columns), " " * 8
    lines = textwrap.wrap(
        words + " Fix:" * bool(fix),
        width - len(indent),
        break_long_words=False,
        break_on_hyphens=False,
    )
    return f"{level:8}" + f"\n{indent}".join(lines + [fix] * bool(fix))


def main() -> int:
    levels = []
    for level, text in findings():
        print(_for_terminal(level, text) if sys.stdout.isatty() else f"{level:8}{text}")
        levels.append(level)
    return int("PROBLEM" in levels)


if __name__ == "__main__":
    sys.exit(main())
