"""A folder of figures and tables, with a page that shows them."""

import functools
import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from .. import simulation
from ..coding import ladder
from ..simulation import Curve, Results, Trial
from ..simulation.threshold import walk_to_threshold
from ..support import files, plotting, tables

# For the third ladder: 100 to 300 long frames, or thousands of short ones.
_RUNG_SYMBOLS, _RUNG_CODE_BITS, _RUNG_STEP_DB = 100 * 129_600, 300 * 259_200, 0.02


class Report:
    """Simulations are kept in the folder's results.json, so a run resumes."""

    def __init__(self, folder: files.PathLike, name: str, quick: bool) -> None:
        self.folder, self.quick, self._name = Path(folder), quick, name
        self.folder.mkdir(parents=True, exist_ok=True)
        self.results_path = self.folder / "results.json"
        self.results = Results.load(self.results_path) if self.results_path.exists() else Results()
        self.tables: dict[str, tuple[Sequence[tables.Row], tables.Columns]] = {}
        self._page: list[str] = []

    def simulate(self, trial: Trial, ebn0_db: Sequence[float], frames: int) -> Curve:
        simulation.run(
            trial, ebn0_db, frames, path=self.results_path, results=self.results, progress=True
        )
        return self.results.curve(trial)

    def threshold(self, trial: Trial, coarse: bool = False) -> Curve:
        frames, step_db = (200, 0.05) if self.quick else (500, 0.05) if coarse else (5000, 0.025)
        walk = functools.partial(
            walk_to_threshold, trial, results=self.results, path=self.results_path, progress=True
        )
        if trial.mode.name not in ladder.rungs():
            return walk(frames, step_db)
        # One bad frame has enough wrong bits to miss the target, so none may be lost.
        frames = min(frames, _RUNG_SYMBOLS // trial.mode.symbols, _RUNG_CODE_BITS // trial.mode.n)
        return walk(frames, step_db if self.quick or coarse else _RUNG_STEP_DB, least_errors=1)

    def table(self, title: str, rows: Sequence[tables.Row], columns: tables.Columns) -> None:
        self.tables[title] = rows, columns
        self._page += [f"## {title}", tables.markdown(rows, columns)]

    def figure(self, name: str, title: str, figure: Any) -> None:
        plotting.save(figure, self.folder / f"{name}.png")
        self._page += [f"## {title}", f"![{title}]({name}.png)"]

    def document(self) -> dict[str, Sequence[tables.Row]]:
        return {title: rows for title, (rows, _) in self.tables.items()}

    def save(self) -> None:
        files.write_text(self.folder / f"{self._name}.md", "\n\n".join(self._page) + "\n")
        files.write_text(self.folder / f"{self._name}.json", json.dumps(self.document(), indent=1))
