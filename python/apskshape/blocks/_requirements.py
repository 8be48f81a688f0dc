"""Importing this says what to install or remove, if the blocks cannot load."""

import importlib.util
import sys
from pathlib import Path


def _why_absent() -> str:
    own = Path(__file__).absolute().parents[1]
    copies = (Path(folder, "apskshape").absolute() for folder in sys.path)
    for copy in copies:
        if copy != own and any(copy.glob("blocks/_blocks*.so")):
            return (
                f"the copy of gr-apskshape in {own} has no GNU Radio blocks, and hides the one in "
                f"{copy} that has them. If it came from pip, remove it with "
                f"`{sys.executable} -m pip uninstall gr-apskshape`"
            )
    return (
        "this copy of gr-apskshape has no GNU Radio blocks: it came from pip, or was built for "
        "another Python. Install GNU Radio 3.10, then this module with CMake or as a Debian package"
    )


if importlib.util.find_spec(f"{__package__}._blocks") is None:
    raise ImportError(_why_absent())

try:
    importlib.import_module("gnuradio.gr")
except ImportError as error:
    raise ImportError(
        f"the blocks need GNU Radio 3.10, which {sys.executable} cannot import ({error}). "
        "Install gnuradio, or use the Python that has it"
    ) from error
