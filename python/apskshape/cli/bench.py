"""gr-apskshape bench"""

import argparse
import functools
import tempfile
from pathlib import Path
from typing import Any

from .. import _native
from ..bench import coding, modem, peer, timing
from ..coding.mode import Mode
from ..support.errors import InputError
from . import arguments, output

_COLUMNS = {
    "name": ("", "s"),
    "mbps": ("Mb/s", ".1f"),
    "iterations": ("iterations", ".1f"),
    "latency_ms": ("latency ms", ".3f"),
    "ratio": ("ratio", ".2f"),
    "of": ("", "s"),
}
# Low enough that the peer loses frames, which makes the error rates comparable.
_WATERFALL_ESN0_DB = 3.0
_NO_BLOCKS = "The flowgraph block is left out: the GNU Radio blocks are not installed"


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--mode", default="shaped32-2_3", help="preset or mode file (default shaped32-2_3)")
    add("--ebn0", type=arguments.between(-10, 60), default=5.4, metavar="DB", help="(default 5.4)")
    add(
        "--frames",
        type=arguments.count,
        default=256,
        help="in each run (default 256, at most 4096)",
    )
    add("--rounds", type=arguments.count, default=11, help="runs for each median (default 11)")
    add("--peer", metavar="PATH", help="xdsopl/LDPC's testbench program, to compare with")
    add(
        "--simd",
        default="",
        help=f"one of {', '.join(_native.simd_targets())} (default: the first)",
    )
    add(
        "--rx-frames",
        type=arguments.count,
        default=1000,
        help="in rx's recording (default 1000, 240 MB)",
    )
    arguments.add_output_options(parser)


def _rows(samples: timing.Samples, mode: Mode, iterations: float) -> list[dict[str, Any]]:
    def row(name: str, key: str, against: str, **figures: float) -> dict[str, Any]:
        if f"{key} latency" in samples.values:
            figures["latency_ms"] = samples.median(f"{key} latency") * 1e3
        if f"{key} iterations" in samples.values:
            figures["iterations"] = samples.median(f"{key} iterations")
        compared = against in samples.values
        ratio = {"ratio": samples.ratio(key, against), "of": f"x {against}"} if compared else {}
        return {"name": name, "mbps": samples.median(key), "of": ""} | figures | ratio

    rows = [
        row("encoder", "encoder", "loop", latency_ms=mode.k / samples.median("encoder") / 1e3),
        row("LDPC alone", "ldpc", "peer"),
        *([row("peer, LDPC alone", "peer", "")] if "peer" in samples.values else []),
        row("whole loop", "loop", "peer", iterations=iterations),
        row("whole loop, two threads", "two threads", "loop", iterations=iterations),
    ]
    if "block" in samples.values:
        rows.append(row("flowgraph block", "block", "loop", iterations=iterations))
    for key in samples.values:
        if key.startswith("stage "):
            once = samples.median(key)
            name = f"one pass: {key.removeprefix('stage ')}"
            rows.append(
                {"name": name, "mbps": mode.k / once / 1e6, "latency_ms": once * 1e3, "of": ""}
            )
    return rows


def _bad_frames(samples: timing.Samples, esn0_db: float, frames: int) -> dict[str, Any]:
    return {
        "esn0_db": esn0_db,
        "frames": frames * len(samples.values["ldpc"]),
        "ours": samples.total("ldpc bad frames"),
        "unavoidable": samples.total("ldpc unavoidable"),
        "peer_at_least": samples.total("peer bad frames"),
    }


def run(args: argparse.Namespace) -> int:
    if args.frames > 4096:
        raise InputError("--frames is limited to 4096, which are held in memory; raise --rounds")
    if args.rx_frames > 20_000:
        raise InputError("--rx-frames is limited to 20,000, which make a recording of 5 GB")
    _native.set_simd_target(args.simd)
    mode = Mode.named(args.mode)

    def ldpc_probes(esn0_db: float) -> list[timing.Probe]:
        testbench = functools.partial(peer.run_testbench, args.peer, esn0_db, args.frames)
        return [coding.LdpcProbe(args.frames, esn0_db), *([testbench] if args.peer else [])]

    link = coding.LinkProbe(mode, args.ebn0, args.frames)
    memory = link.memory()
    block = link.block_probe()
    probes: list[timing.Probe] = [*ldpc_probes(coding.PEER_ESN0_DB), link]
    samples = timing.Samples([*probes, block] if block else probes, args.rounds)
    with tempfile.TemporaryDirectory(prefix="gr-apskshape-") as folder:
        rx = timing.Samples([modem.RxProbe(Path(folder), args.rx_frames)], min(args.rounds, 3))
    report: dict[str, Any] = {
        "cpu": timing.cpu_name(),
        "instruction_set": _native.simd_target(),
        "mode": mode.name,
        "ebn0_db": args.ebn0,
        "rows": _rows(samples, mode, float(link.decoded.iterations.mean())),
        "threads_agree": link.threads_agree,
        "memory": memory,
        "rx": {
            "mbaud": rx.median("rx mbaud"),
            "mbps": rx.median("rx"),
            "peak_mb": rx.median("rx mb"),
        },
        "ldpc_bad_frames": [],
        "remarks": [] if block else [_NO_BLOCKS],
    }
    if args.peer:
        waterfall = timing.Samples(ldpc_probes(_WATERFALL_ESN0_DB), 1)
        report["ldpc_bad_frames"] = [
            _bad_frames(samples, coding.PEER_ESN0_DB, args.frames),
            _bad_frames(waterfall, _WATERFALL_ESN0_DB, args.frames),
        ]

    lines = [
        f"{report['cpu']}, {report['instruction_set']}",
        f"{mode.name} at Eb/N0 {args.ebn0:g} dB; LDPC alone is DVB-S2 2/3 over QPSK at "
        f"Es/N0 {coding.PEER_ESN0_DB} dB",
        f"Information bits, one core unless stated, medians of {args.rounds} runs",
        f"Two threads give the same output: {'yes' if link.threads_agree else 'NO'}",
        f"Memory: {memory['mb_per_thread']:.1f} MB a thread, "
        f"{memory['growth_mb']:+.1f} MB over ten times the frames",
        f"rx on two cores, with start-up: {rx.median('rx mbaud'):.1f} Mbaud in "
        f"{rx.median('rx mb'):.0f} MB ({modem.MODE}, cheap channel, Es/N0 {modem.ESN0_DB} dB)",
        *(
            "LDPC alone, bad frames in {frames} at {esn0_db} dB: ours {ours} "
            "({unavoidable} lost by maximum likelihood too), peer at least {peer_at_least}".format(
                **counts
            )
            for counts in report["ldpc_bad_frames"]
        ),
        *report["remarks"],
    ]
    output.show(args, report["rows"], _COLUMNS, report, "\n".join(lines))
    return 0
