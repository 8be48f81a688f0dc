"""Figures that need no display, and saving them."""

from pathlib import Path
from typing import Any

from . import files
from .errors import InputError

FORMATS = ("png", "svg", "pdf")


def checked_path(path: files.PathLike) -> str:
    """Refuses a plot file that could not be saved, and returns its format."""
    suffix = Path(path).suffix[1:].lower()
    if suffix not in FORMATS:
        raise InputError(f"cannot tell the format of the plot {path}; end it in .png, .svg or .pdf")
    files.check_writable(path)
    return suffix


def figure(columns: int = 1, width: float = 6.4, height: float = 4.6) -> tuple[Any, list[Any]]:
    """A figure, and its row of axes. `width` is each one's, in inches."""
    from matplotlib.figure import Figure  # slow to import

    result = Figure(figsize=(width * columns, height), layout="constrained")
    axes = [result.add_subplot(1, columns, column + 1) for column in range(columns)]
    for axis in axes:
        axis.grid(alpha=0.3)
    return result, axes


def plain(text: str) -> str:
    """A user's text as a label that Matplotlib neither typesets nor hides."""
    return (" " if text.startswith("_") else "") + text.replace("$", r"\$")


def save(plot: Any, path: files.PathLike) -> None:
    suffix = checked_path(path)
    with files.replacing(path) as file:
        plot.savefig(file, format=suffix, dpi=100)
