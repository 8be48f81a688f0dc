"""Compiles each file of a build, syntax only, with another compiler: BUILD COMPILER [FLAG ...]"""

import json
import os
import shlex
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

# The kernels' source is the same for every instruction set, so one pass over it is enough.
FLAGS = ["-std=c++17", "-w", "-DHWY_COMPILE_ONLY_STATIC"]
# This takes most of the time of a block, so it is compiled once for them all.
BLOCKS, BLOCKS_HEADER = "/lib/blocks/", "#include <gnuradio/block.h>\n"


def command_for(compiler: list[str], entry: dict[str, str]) -> list[str]:
    words = shlex.split(entry["command"].replace("-isystem ", "-isystem"))
    return [*compiler, *FLAGS, *(word for word in words if word.startswith(("-I", "-isys", "-D")))]


def errors_of(compiler: list[str], header: Path, entry: dict[str, str]) -> str:
    first = ["-include", str(header)] if BLOCKS in entry["file"] else []
    command = [*command_for(compiler, entry), "-fsyntax-only", *first, entry["file"]]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    return f"{entry['file']}:\n{done.stderr}" if done.returncode else ""


def main(build: str, *words: str) -> int:
    compiler, entries = [*words], json.loads(Path(build, "compile_commands.json").read_text())
    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(os.cpu_count()) as pool:
        (header := Path(folder, "block.h")).write_text(BLOCKS_HEADER)
        block = next(entry for entry in entries if BLOCKS in entry["file"])
        to_compile = ["-x", "c++-header", str(header), "-o", f"{header}.gch"]
        subprocess.run([*command_for(compiler, block), *to_compile], check=True)
        errors = list(filter(None, pool.map(partial(errors_of, compiler, header), entries)))
    version = subprocess.check_output([compiler[0], "--version"], text=True).partition("\n")[0]
    print(*errors, f"{version}: {len(errors)} of {len(entries)} files fail", sep="\n")
    return int(bool(errors))


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
