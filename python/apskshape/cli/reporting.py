"""`--report` and `--add-noise`, for rx and loopback."""

import argparse
import json
import os
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from ..coding.mode import Mode
from ..measuring.log import Log
from ..modem import Frame, Receiver
from ..modem.remarks import Remark
from ..modem.watcher import Setup
from ..support import files
from ..support.errors import InputError
from . import console
from .reception import threads_of

if TYPE_CHECKING:
    from ..measuring.report import Subject


def _is_json(path: str) -> bool:
    return path.lower().endswith(".json")


def _check(args: argparse.Namespace) -> None:
    for path in args.report:
        if not path.lower().endswith((".html", ".htm", ".json")):
            raise InputError(
                f"cannot tell the format of the report {path}; end it in .html or .json"
            )
        files.check_writable(path)
        if args.out and os.path.realpath(path) == os.path.realpath(args.out):
            raise InputError(f"{path} is both --out and --report; give each a file of its own")


class Reporting:
    """Refuses a report that could not be written, before anything is received."""

    def __init__(self, args: argparse.Namespace, modes: list[Mode]) -> None:
        _check(args)
        self._args, self._modes = args, modes
        self._line = console.StatusLine(args.quiet)
        folder = os.path.dirname(os.path.realpath(args.report[0]))
        self.log = Log(folder if args.add_noise else None)

    def new_receiver(self, setup: Setup, on_frame: Callable[[Frame], object]) -> Receiver:
        return Receiver(
            setup.sps,
            setup.rolloff,
            self._modes,
            max_iterations=self._args.iterations,
            threads=threads_of(self._args),
            tune=setup.tune,
            gold=setup.gold,
            on_frame=on_frame,
        )

    def _sweep(self, subject: "Subject", overdrive: float, place: str) -> None:
        from ..measuring import simulated, sweep

        assert subject.mode
        args, start = self._args, f"adding noise to mode {place}, {subject.name}"
        subject.swept = sweep.curve(
            self.log,
            subject.mode_id,
            args.add_noise,
            overdrive,
            self.new_receiver,
            lambda esn0_db: self._line.show(f"{start}: Es/N0 {esn0_db:.2f} dB"),
        )
        if subject.swept and not subject.simulated:
            self._line.show(f"simulating mode {place}, {subject.name}")
            subject.simulated = simulated.fresh(subject.mode, threads_of(args))

    def _tell(self, document: Mapping[str, Any]) -> None:
        lines = [*document["verdict"]["text"], *document["remarks"]]
        lines += [
            f"{gain['mode']} gains {gain['gain_db']:.2f} dB (+-{gain['error_db']:.2f}) over "
            f"{gain['rival']}."
            for gain in document["gains"]
        ]
        written = f"wrote {', '.join(self._args.report)}"
        for line in [*lines * (document["mer_db"] is not None), written]:
            self._line.finish("".join(c if c.isprintable() else "?" for c in line))

    def write(self, status: Mapping[str, Any], problems: Sequence[Remark]) -> None:
        """Ctrl-C ends a sweep, and is raised again once the report has what was measured."""
        self._line.show("making the report")
        from ..measuring import findings, report  # a radio should not wait for SciPy to load

        args, interrupted = self._args, False
        found = report.subjects(self.log, self._modes)
        if not status["good_frames"] and not found and any(map(os.path.isfile, args.report)):
            console.say("found nothing to report, and kept the earlier report")
            return
        overdrive = findings.overdrive_harm(report.link_findings(self.log, found))
        try:
            known = [subject for subject in found if subject.mode and args.add_noise]
            for index, subject in enumerate(known):
                self._sweep(subject, overdrive, f"{index + 1} of {len(known)}")
        except KeyboardInterrupt:
            interrupted = True
        source = args.radio or ("stdin" if args.source == "-" else args.source)
        was_swept = bool(args.add_noise) and not interrupted
        document = report.document(self.log, found, source, status, problems, was_swept)
        document["remarks"] += ["The sweep was interrupted."] * interrupted
        for path in args.report:
            if _is_json(path):
                content = (json.dumps(document, indent=1) + "\n").encode()
            else:
                from ..measuring import page

                content = page.render(document, self.log, found)
            with files.replacing(path) as file:
                file.write(content)
        self._tell(document)
        if interrupted:
            raise KeyboardInterrupt

    def close(self) -> None:
        self.log.close()
