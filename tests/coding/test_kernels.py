import subprocess

import pytest
from gnuradio import apskshape
from helpers import BUILD


@pytest.mark.parametrize("program", ["kernel_check", "sample_kernel_check"])
def test_the_cpp_kernel_checks_pass_on_every_instruction_set(program):
    done = subprocess.run([BUILD / "tests" / program], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout
    assert done.stdout.splitlines()[:-1] == apskshape.simd_targets()
