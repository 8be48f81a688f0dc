"""`simulate --scheduler`, with Dask's own programs on the loopback interface."""

import json
import multiprocessing
import os
import signal
import socket
import subprocess
import sys

import pytest
from helpers import command, preset, wait_until

from apskshape import simulation
from apskshape.simulation import Results, Trial

pytest.importorskip("distributed")

TRIAL = Trial(preset("shaped32-2_3-short"), seed=3)
SIMULATE = ["simulate", "--mode", TRIAL.mode.name, "--seed", "3", "--ebn0", "4.8"]
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]

NO_MODULE = "sys.modules['apskshape'] = None"
OTHER_DECODER = "import apskshape.simulation.trial as t; t.DECODER_VERSION += 1"
IMPATIENT = """import apskshape.simulation.cluster as c
c.ANSWER_SECONDS, c.WORKER_SECONDS, c._CHECK_EVERY_SECONDS = 2, 1, 0.5"""


# Importing Dask is most of a test's time, so schedulers and workers fork from a process that has.
FORKS = multiprocessing.get_context("forkserver")
FORKS.set_forkserver_preload(["distributed.cli.dask_scheduler", "distributed.cli.dask_worker"])
SERVER = """
import os, sys
os.chdir(folder)
os.dup2(os.open(log, os.O_WRONLY), 2)
exec(first)
sys.modules[f"distributed.cli.dask_{kind}"].main(words)
"""


class Cluster:
    def __init__(self, folder):
        self.folder, self.servers, self.runs, self.path = folder, [], [], folder / "r.json"

    def _serve(self, kind, words, first):
        (log := self.folder / f"{kind}-{len(self.servers)}.log").touch()
        names = {"folder": self.folder, "log": log, "first": first, "kind": kind}
        names["words"] = list(map(str, words))
        self.servers.append(process := FORKS.Process(target=exec, args=(SERVER, names)))
        process.start()
        return process, log

    def scheduler(self, first=""):
        note = self.folder / "scheduler.json"
        words = [*LOOPBACK, "--port", 0, "--scheduler-file", note]
        process, _ = self._serve("scheduler", words, first)
        wait_until(lambda: note.exists() and note.read_text().rstrip().endswith("}"))
        self.address = json.loads(note.read_text())["address"]
        return process

    def worker(self, first=""):
        words = [self.address, *LOOPBACK, "--nthreads", 1, "--no-nanny"]
        process, log = self._serve("worker", words, first)
        wait_until(lambda: "Registered to" in log.read_text())
        return process

    def simulate(self, frames, first=IMPATIENT):
        """In a process of its own, so that whatever it prints as it exits is seen too."""
        words = [*SIMULATE, "--frames", frames, "--out", self.path, "--scheduler", self.address]
        code = f"import runpy\n{first}\nrunpy.run_module('apskshape', run_name='__main__')"
        line = [sys.executable, "-c", code, *map(str, words)]
        self.runs.append(subprocess.Popen(line, cwd=self.folder, stderr=subprocess.PIPE, text=True))
        return self.runs[-1]

    def saved_frames(self):
        return Results.load(self.path).curve(TRIAL).point(4.8).frames if self.path.exists() else 0


@pytest.fixture
def cluster(tmp_path):
    yield (started := Cluster(tmp_path))
    for run in started.runs:
        run.kill()
        run.communicate()
    for server in started.servers:
        server.kill()
        server.join()


def complaint(process):
    (line,) = process.communicate(timeout=60)[1].splitlines()
    assert process.returncode == 1
    return line


def test_a_worker_may_die_midway(cluster):
    frames = 2000
    cluster.scheduler()
    workers = [cluster.worker(), cluster.worker()]
    run = cluster.simulate(frames, first="")
    wait_until(cluster.saved_frames)
    workers[0].kill()
    assert cluster.saved_frames() < frames
    assert run.wait(120) == 0
    assert Results.load(cluster.path) == simulation.run(TRIAL, [4.8], frames)


def test_a_scheduler_without_the_module_is_named(cluster):
    cluster.scheduler(NO_MODULE)
    cluster.worker()
    assert f"scheduler at {cluster.address} cannot import" in complaint(cluster.simulate(100))


@pytest.mark.parametrize(
    ("fault", "cause", "late"),
    [
        (NO_MODULE, "cannot import", False),
        (OTHER_DECODER, "has decoder", False),
        (OTHER_DECODER, "has decoder", True),
    ],
)
def test_an_unfit_worker_is_named_and_its_counts_are_not_used(cluster, fault, cause, late):
    cluster.scheduler()
    if late:
        cluster.worker()
        run = cluster.simulate("1M")
        wait_until(cluster.saved_frames)
    cluster.worker(fault)
    line = complaint(run if late else cluster.simulate("1M"))
    assert "worker at tcp://127.0.0.1:" in line
    assert cause in line
    assert bool(cluster.saved_frames()) == late


def test_a_worker_that_joins_without_the_module_does_not_hang_the_run(cluster):
    cluster.scheduler()
    good = cluster.worker()
    run = cluster.simulate("1M")
    wait_until(cluster.saved_frames)
    cluster.worker(NO_MODULE)  # Dask itself closes it at its first task
    good.kill()
    assert "worker" in complaint(run)


@pytest.mark.parametrize(
    ("victim", "fate", "cause"),
    [
        (0, signal.SIGTERM, "has stopped"),
        (0, signal.SIGKILL, "has stopped"),
        (0, signal.SIGSTOP, "has stopped"),
        (1, signal.SIGKILL, "lost all its workers"),
    ],
)
def test_a_cluster_that_fails_midway_is_named_and_the_counts_stay(cluster, victim, fate, cause):
    processes = [cluster.scheduler(), cluster.worker()]
    run = cluster.simulate("1M")
    wait_until(cluster.saved_frames)
    os.kill(processes[victim].pid, fate)
    assert cause in complaint(run)
    assert Results.load(cluster.path) == simulation.run(TRIAL, [4.8], cluster.saved_frames())


@pytest.mark.parametrize("address", ["nonsense://127.0.0.1:1", "127.0.0.1:port", "127.0.0.1"])
def test_a_mistyped_address_is_bad_input(address):
    assert "tcp://host:8786" in command(*SIMULATE, "--scheduler", address, status=2).stderr


def test_an_absent_scheduler_is_bad_input(cluster):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        cluster.address = "tcp://{}:{}".format(*deaf.getsockname())
        run = cluster.simulate(1)
        (line,) = run.communicate(timeout=60)[1].splitlines()
    assert (run.returncode, "no Dask scheduler answers" in line) == (2, True)
