import json

import numpy as np
import pytest

from apskshape import cli


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def report(folder):
    """Receives samples, and returns the JSON report."""

    def refuse(constant):
        raise AssertionError(f"{constant} is not JSON")

    def run(samples, *words, status=0):
        np.asarray(samples, np.complex64).tofile("air.cf32")
        assert cli.main(["rx", "--in", "air.cf32", "--report", "r.json", *words]) == status
        return json.loads((folder / "r.json").read_text(), parse_constant=refuse)

    return run
