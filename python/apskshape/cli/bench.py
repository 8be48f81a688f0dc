"""gr-apskshape bench"""

import argparse
import functools
import tempfile
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from .. import _native
from ..bench import coding, modem, overload, peer, recommended, timing
from ..coding.mode import Mode
from ..modem.air import air_mode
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
        help="in rx's recording of --mode (default 1000, about 240 MB); "
        "the other modes' files have 12 kB for each",
    )
    arguments.add_output_options(parser)


def _rows(
    samples: timing.Samples, mode: Mode, iterations: float, others: Iterable[str]
) -> list[dict[str, Any]]:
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
    rows += [row(key, key, "peer") for key in others if key in samples.values]
    for key in samples.values:
        if key.startswith("stage "):
            once = samples.median(key)
            name = f"one pass: {key.removeprefix('stage ')}"
            rows.append(
                {"name": name, "mbps": mode.k / once / 1e6, "latency_ms": once * 1e3, "of": ""}
            )
    return rows


def _command(samples: timing.Samples, key: str) -> dict[str, Any]:
    """The figures of an `RxProbe`, if it gave any."""
    parts = {"mbps": "", "mbaud": " mbaud", "peak_mb": " mb", "serial_share": " serial"}
    found = key in samples.values
    return {name: samples.median(key + part) for name, part in parts.items() if found}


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
    rx_key, rx_esn0_db = "rx", max(mode.esn0_db(args.ebn0), recommended.working_esn0_db(mode))
    with tempfile.TemporaryDirectory(prefix="gr-apskshape-") as folder:
        others = recommended.codec_probes(args.frames)
        others |= recommended.command_probes(Path(folder), args.rx_frames)
        rx_bytes = args.rx_frames * air_mode(mode).payload_bytes
        others[rx_key] = modem.RxProbe(rx_key, Path(folder), args.mode, rx_esn0_db, rx_bytes)
        probes += [*others.values(), modem.SearchProbe(16384 * min(args.frames, 512))]
        samples = timing.Samples([*probes, block] if block else probes, args.rounds)
    commands = {key: _command(samples, key) for key in others if key.startswith("rx")}
    live_esn0_db = recommended.working_esn0_db(Mode.preset(recommended.MODE))
    live = overload.OverloadProbe(recommended.MODE, live_esn0_db, 4 * args.rx_frames)()
    remarks = [] if block else [_NO_BLOCKS]
    if not link.decoded.converged.all():
        remarks.append(f"Frames of {mode.name} fail at this Eb/N0; raise --ebn0")
    remarks += [f"{key}: the file did not arrive whole" for key in commands if not commands[key]]
    report: dict[str, Any] = {
        "cpu": timing.cpu_name(),
        "instruction_set": _native.simd_target(),
        "mode": mode.name,
        "ebn0_db": args.ebn0,
        "rows": _rows(samples, mode, float(link.decoded.iterations.mean()), others),
        "threads_agree": link.threads_agree,
        "memory": memory,
        "rx": commands[rx_key] | {"mode": mode.name, "esn0_db": rx_esn0_db},
        "rx_recommended": commands[recommended.RX],
        "overload": live,
        "search_msps": samples.median("search"),
        "ldpc_bad_frames": [],
        "remarks": remarks,
    }
    if args.peer:
        waterfall = timing.Samples(ldpc_probes(_WATERFALL_ESN0_DB), 1)
        report["ldpc_bad_frames"] = [
            _bad_frames(samples, coding.PEER_ESN0_DB, args.frames),
            _bad_frames(waterfall, _WATERFALL_ESN0_DB, args.frames),
        ]

    lines = [
        f"{report['cpu']}, {report['instruction_set']}",
        f"Unless named, the mode is {mode.name}, at Eb/N0 {args.ebn0:g} dB",
        f"LDPC alone is DVB-S2 2/3 over QPSK at Es/N0 {coding.PEER_ESN0_DB} dB",
        "A signed figure is dB from the mode's threshold",
        f"Information bits, one core unless stated, medians of {args.rounds} runs",
        f"Two threads give the same output: {'yes' if link.threads_agree else 'NO'}",
        f"Memory: {memory['mb_per_thread']:.1f} MB a thread, "
        f"{memory['growth_mb']:+.1f} MB over ten times the frames",
        f"rx has two cores. tx and rx include start-up. Plain rx is at Es/N0 {rx_esn0_db:.2f} dB",
        *(
            "{key}: {mbaud:.1f} Mbaud in {peak_mb:.0f} MB, {serial_share:.0%} serial".format(
                key=key, **figures
            )
            for key, figures in commands.items()
            if figures
        ),
        "Live, at {load:.2f} times what it can decode: {delivered:.0%} of frames delivered; "
        "the last loss {recovery_s:.2f} s after the load fell".format(**live),
        f"Searching in noise: {report['search_msps']:.0f} MS/s",
        *(
            "LDPC alone, bad frames in {frames} at {esn0_db} dB: "
            "the peer {peer_at_least} or more,\n"
            "  ours {ours} ({unavoidable} lost by maximum likelihood too)".format(**counts)
            for counts in report["ldpc_bad_frames"]
        ),
        *report["remarks"],
    ]
    output.show(args, report["rows"], _COLUMNS, report, "\n".join(lines))
    return 0
