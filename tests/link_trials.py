"""The two-way link's promises, at lengths that are too slow for the tests.

    ./gr-apskshape python tests/link_trials.py [TRIAL ...] [--seed N]

It prints a line for each measurement, and exits with 1 if any misses its target. All but `ip` run
on the samples' time, at 1 Mbaud. `ip` runs in real time, and needs root and two free cores.
"""

import argparse
import math
import random
import sys
import tempfile
from pathlib import Path

import numpy as np
import two_commands
from lossy_frames import check_promises
from two_stations import Link, shannon_gap_db


def overload_bps(esn0_db):
    return 2e6 * math.log2(1 + 10 ** (esn0_db / 10))


def steady(seed):
    chance = random.Random(seed)
    for db in [4, *(round(low + chance.random(), 2) for low in range(4, 18)), 18]:
        link = Link(db, 3, seed=seed, step=0.002)
        link.run_until(link.is_up, 1)
        link.run(0.1)
        trips = [link.run(chance.uniform(0, 0.02)) or link.ping(n) for n in (64, 1400) * 5]
        link.out.offered_bps, start = overload_bps(db), link.now
        link.run(8)
        gap_db = shannon_gap_db(link.out.delivered_bps(start, link.now) / 1e6, db)
        link.drain()
        delay = np.percentile(link.out.delays(start), 95)
        yield (
            f"{db:5.2f} dB: {gap_db:.2f} dB from Shannon, 95% within {delay:.3f} s, idle round "
            f"trips of at most {max(trips[::2]):.3f} s for 64 bytes, {max(trips):.3f} s for 1,400",
            gap_db < 1.8 and delay < 0.5 and max(trips) < 0.06 and link.out.is_whole(),
        )


def loaded(seed, db, profile):
    link = Link(db, db, profile, seed=seed)
    link.out.offered_bps, link.back.offered_bps = overload_bps(20), overload_bps(3)
    link.back.sizes = [0, 40, 576, 1400, 9000]
    return link


def tally(link):
    link.drain()
    a, b = link.a.status(), link.b.status()
    counts = f"{a['rx_packets'] + b['rx_packets']:,} packets, {a['tx_repeats'] + b['tx_repeats']}"
    is_whole = link.out.is_whole() and link.back.is_whole()
    return f"{counts} repeats, {a['downs'] + b['downs']} times down", is_whole


def changing(seed):
    chance = random.Random(seed)
    for profile in ("clean", "room", "mobile"):
        link = loaded(seed, 20, profile)
        extremes = [(20, 20), (3, 3), (20, 3), (3, 20)]
        for levels in extremes + [
            (chance.uniform(3, 20), chance.uniform(3, 20)) for _ in range(16)
        ]:
            for way, db in zip((link.out, link.back), levels, strict=True):
                way.channel.set_esn0_db(db)
            link.run(1)
        words, is_whole = tally(link)
        yield f"20 steps, {profile}: {words}", is_whole


def outage(seed):
    for db, profile, cuts in [(3, "clean", 2), (18, "clean", 1), (12, "room", 2), (8, "mobile", 2)]:
        link = loaded(seed, db, profile)
        link.run(1 + random.Random(seed + db).random())
        link.out.is_cut, link.back.is_cut = True, cuts == 2
        link.run(5)
        was_down = not (link.a.status()["up"] or link.b.status()["up"])
        link.out.is_cut = link.back.is_cut = False
        end = link.now
        link.run(1.5)
        ways = (link.out, link.back)
        taken = max(next((t for t, _ in way.delivered if t > end), math.inf) for way in ways) - end
        words, is_whole = tally(link)
        yield (
            f"{db} dB, {profile}, {cuts} of 2 ways cut for 5 s: back in {taken:.2f} s, {words}",
            was_down and taken < 1 and is_whole,
        )


def protocol(seed):
    packets = sum(map(check_promises, range(1000 * seed, 1000 * seed + 1000)))
    yield f"1,000 mixtures of faults, {packets:,} packets", packets > 0


def ip(_seed):
    if reason := two_commands.why_no_namespaces():
        yield f"not run, as it {reason}", False
        return
    for baud, db in [(5e5, 7), (5e5, 12), (5e5, 18), (2.5e5, 12), (1e6, 12)]:
        with (
            tempfile.TemporaryDirectory() as folder,
            two_commands.in_namespaces(Path(folder), baud, db, 3) as (a, b),
        ):
            *_, counts, times = two_commands.ping(a, 20).splitlines()
            idle_bps = a.status["tx_rate_bps"]
            is_exact, seconds = two_commands.transfer(a, b, size := round(20 * idle_bps / 8))
            rate_bps = max(idle_bps, a.status["tx_rate_bps"])
        share = 8 * size / seconds / rate_bps
        yield (
            f"{baud / 1e3:g} kbaud, {db} dB: TCP at {share:.0%} of {rate_bps / 1e6:.2f} Mb/s, "
            f"ping {times}",
            is_exact and share >= 0.8 and " 0% packet loss" in counts,
        )


def main():
    trials = {trial.__name__: trial for trial in (steady, changing, outage, protocol, ip)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("trial", nargs="*", help=f"of {', '.join(trials)} (default: all)")
    parser.add_argument("--seed", type=int, default=1)
    args, misses = parser.parse_args(), 0
    if unknown := set(args.trial) - set(trials):
        parser.error(f"there is no trial {unknown.pop()}; use {', '.join(trials)}")
    for name in args.trial or trials:
        for words, is_met in trials[name](args.seed):
            print(f"{name}: {words}{'' if is_met else ': MISSED'}", flush=True)
            misses += not is_met
    return int(misses > 0)


if __name__ == "__main__":
    sys.exit(main())
