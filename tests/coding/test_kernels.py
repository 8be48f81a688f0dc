import subprocess

from gnuradio import apskshape
from helpers import BUILD


def test_the_cpp_kernel_checks_pass_on_every_instruction_set():
    done = subprocess.run([BUILD / "tests" / "kernel_check"], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout
    assert done.stdout.splitlines()[:-1] == apskshape.simd_targets()
