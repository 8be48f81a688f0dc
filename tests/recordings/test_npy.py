"""Files that numpy.save has written."""

import gzip
import io

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from recordings.reading import PARTS, parts_of, pipe_of, read_one

from apskshape.recordings import npy
from apskshape.support.errors import InputError

PAIRS = PARTS[:1200]
FLOATS = (PAIRS / 32767).astype("f4")
SAMPLES = FLOATS.view("c8").ravel()


def saved(array, version=None):
    np.lib.format.write_array(file := io.BytesIO(), array, version)
    return file.getvalue()


ARRAYS = {
    "complex64": SAMPLES,
    "complex128": SAMPLES.astype("c16"),
    "big-endian": SAMPLES.astype(">c8"),
    "a column": SAMPLES[:, None],
    "blocks": SAMPLES.reshape(30, 40),
    "blocks by column": np.asfortranarray(SAMPLES.reshape(30, 40)),
    "pairs": FLOATS,
    "pairs by column": np.asfortranarray(FLOATS),
    "two rows": FLOATS.T.copy(),
    "a transposed view": FLOATS.T,
    "in turn": PAIRS.ravel(),
    "big-endian integers": PAIRS.astype(">i2"),
    "fields": PAIRS.view([("re", "<i2"), ("im", "<i2")]),
    "half floats": FLOATS.astype("f2"),
}


@pytest.mark.parametrize("kind", ARRAYS)
def test_each_way_to_hold_samples_gives_the_same(tmp_path, kind):
    np.save(tmp_path / "a.npy", ARRAYS[kind])
    tolerance = 1e-3 if "half" in kind else 1e-6
    np.testing.assert_allclose(parts_of(tmp_path / "a.npy"), FLOATS, atol=tolerance)


@pytest.mark.parametrize("version", [(1, 0), (2, 0), (3, 0)])
def test_it_is_known_under_any_name_packed_or_in_a_pipe(tmp_path, version):
    (tmp_path / "a.cs8").write_bytes(content := saved(SAMPLES, version))
    (tmp_path / "a.npy.gz").write_bytes(gzip.compress(content))
    with pipe_of(content) as pipe:
        for path in (tmp_path / "a.cs8", tmp_path / "a.npy.gz", pipe):
            assert read_one(path)[1] == SAMPLES.tobytes()


def test_arrays_that_were_saved_one_after_another_are_joined(tmp_path):
    (tmp_path / "a.npy").write_bytes(saved(SAMPLES[:500]) + saved(SAMPLES[500:]))
    assert read_one(tmp_path / "a.npy")[1] == SAMPLES.tobytes()


@pytest.mark.parametrize(
    ("array", "reason"),
    [
        (np.array(["text"]), "not samples"),
        (np.array([None]), "not samples"),
        (np.zeros((9, 3)), r"shape \(9, 3\)"),
    ],
)
def test_what_holds_no_samples_is_refused_with_the_fix(tmp_path, array, reason):
    np.save(tmp_path / "a.npy", array)
    with pytest.raises(InputError, match=f"{reason}.*numpy.save"):
        read_one(tmp_path / "a.npy")


def test_an_archive_of_arrays_and_a_vast_array_of_two_rows_are_refused(tmp_path, monkeypatch):
    np.savez(tmp_path / "a.npz", SAMPLES)
    with pytest.raises(InputError, match="unzip"):
        read_one(tmp_path / "a.npz")
    np.save(tmp_path / "a.npy", ARRAYS["two rows"])
    monkeypatch.setattr(npy, "MOST_PLANAR_BYTES", 1000)
    with pytest.raises(InputError, match="over the limit"):
        read_one(tmp_path / "a.npy")


@given(st.integers(6, 400))
def test_a_cut_file_is_refused_or_gives_its_start(tmp_path, size):
    (tmp_path / "a.npy").write_bytes(saved(SAMPLES)[:size])
    if size >= 128:
        assert read_one(tmp_path / "a.npy")[1] == SAMPLES.tobytes()[: size - 128]
    else:
        with pytest.raises(InputError, match="cut short"):
            read_one(tmp_path / "a.npy")
