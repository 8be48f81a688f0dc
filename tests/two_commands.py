"""Two `link` commands with a `channel` command each way, and network namespaces to put them in."""

import contextlib
import hashlib
import json
import os
import random
import shutil
import signal
import subprocess
import sys
import threading

from helpers import COMMAND, wait_until

# Of RFC 5737's block for documentation. They exist only inside the namespaces.
ADDRESSES = {"a": "192.0.2.1", "b": "192.0.2.2"}

_SERVER = """
import hashlib, socket, sys
with socket.create_server((sys.argv[1], 5001)) as server:
    print(flush=True)
    connection, digest = server.accept()[0], hashlib.sha256()
    while data := connection.recv(1 << 20):
        digest.update(data)
    print(digest.hexdigest())
"""
_CLIENT = """
import socket, sys, time
data, start = sys.stdin.buffer.read(), time.monotonic()
with socket.create_connection((sys.argv[1], 5001)) as connection:
    connection.sendall(data)
    connection.shutdown(socket.SHUT_WR)
    connection.recv(1)
print(time.monotonic() - start)
"""


def why_no_namespaces():
    """None if this machine lets the tests make them, with a TUN device in each."""
    if missing := [name for name in ("unshare", "nsenter", "ip", "ping") if not shutil.which(name)]:
        return f"needs {', '.join(missing)}"
    trial = ["unshare", "--net", "ip", "tuntap", "add", "mode", "tun"]
    if subprocess.run(trial, capture_output=True).returncode:
        return "needs root, network namespaces and /dev/net/tun"
    return None


class End:
    """A `link` command, and its latest status."""

    def __init__(self, words, prefix=()):
        self.process = subprocess.Popen(
            [*prefix, *COMMAND, "link", "--status-json", *map(str, words)],
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
        )
        self.status = {"up": False}
        self._reader = threading.Thread(target=self._read)
        self._reader.start()

    def _read(self):
        for line in self.process.stdout:
            self.status = json.loads(line)

    def is_up(self):
        assert self.process.poll() is None, self.process.stderr.read()
        return self.status["up"]

    def inside(self, *words):
        """The words that run a program in this command's network namespace."""
        assert os.readlink(f"/proc/{self.process.pid}/ns/net") != os.readlink("/proc/self/ns/net")
        return ["nsenter", f"--net=/proc/{self.process.pid}/ns/net", *map(str, words)]

    def stop(self):
        """Returns its exit status, and what it said."""
        self.process.send_signal(signal.SIGTERM)
        try:
            self.process.wait(10)
        finally:
            self.process.kill()
            self._reader.join()
        return self.process.returncode, self.process.stderr.read()


@contextlib.contextmanager
def in_namespaces(folder, baud, out_db, back_db, profile="cheap"):
    """Yields the two ends once the link is up. Each namespace goes with its command."""
    for name in ("a.tx", "a.rx", "b.tx", "b.rx"):
        os.mkfifo(folder / name)
    with contextlib.ExitStack() as stack:
        channels = []
        for source, target, db in (("a.tx", "b.rx", out_db), ("b.tx", "a.rx", back_db)):
            words = ["channel", "--in", folder / source, "--out", folder / target, "--quiet"]
            words += ["--esn0", str(db), "--profile", profile]
            channels.append(stack.enter_context(subprocess.Popen([*COMMAND, *words])))
            stack.callback(channels[-1].kill)
        ends = []
        for name, address in ADDRESSES.items():
            words = ["--tun", "apsk0", "--address", f"{address}/24", "--rate", 2 * baud]
            words += ["--out", folder / f"{name}.tx", "--in", folder / f"{name}.rx"]
            ends.append(End(words, ["unshare", "--net"]))
            stack.callback(ends[-1].stop)
        wait_until(lambda: all(end.is_up() for end in ends), 0.05)
        yield ends
        for channel in channels:  # first, or they would complain of the closed pipes
            channel.kill()


def ping(a, count):
    """What it printed, from `a` to the other end."""
    words = a.inside("ping", "-n", "-c", count, "-i", 0.2, "-W", 30, ADDRESSES["b"])
    return subprocess.run(words, capture_output=True, text=True, check=True).stdout


def transfer(a, b, size):
    """Sends random bytes by TCP. Returns whether they came exactly, and the seconds in all."""
    data = random.Random(size).randbytes(size)
    server_words = b.inside(sys.executable, "-c", _SERVER, ADDRESSES["b"])
    with subprocess.Popen(server_words, stdout=subprocess.PIPE, text=True) as server:
        try:
            server.stdout.readline()
            client_words = a.inside(sys.executable, "-c", _CLIENT, ADDRESSES["b"])
            seconds = float(subprocess.check_output(client_words, input=data, timeout=200))
            return server.stdout.read().strip() == hashlib.sha256(data).hexdigest(), seconds
        finally:
            server.kill()
