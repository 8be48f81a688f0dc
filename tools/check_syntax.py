"""Compiles each file of a build, syntax only, with another compiler: BUILD COMPILER [FLAG ...]"""

import json
import os
import shlex
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

# The kernels' source is the same for every instruction set, so one pass over it is enough.
FLAGS = ["-std=c++17", "-fsyntax-only", "-DHWY_COMPILE_ONLY_STATIC"]


def errors_of(compiler: list[str], entry: dict[str, str]) -> str:
    words = shlex.split(entry["command"].replace("-isystem ", "-isystem"))
    kept = [word for word in words if word.startswith(("-I", "-isystem", "-D"))]
    done = subprocess.run(
        [*compiler, *FLAGS, *kept, entry["file"]], capture_output=True, text=True, check=False
    )
    return f"{entry['file']}:\n{done.stderr}" if done.returncode else ""


def main(build: str, *compiler: str) -> int:
    entries = json.loads(Path(build, "compile_commands.json").read_text())
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        errors = list(filter(None, pool.map(lambda each: errors_of([*compiler], each), entries)))
    version = subprocess.check_output([compiler[0], "--version"], text=True).partition("\n")[0]
    print(*errors, f"{version}: {len(errors)} of {len(entries)} files fail", sep="\n")
    return int(bool(errors))


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
