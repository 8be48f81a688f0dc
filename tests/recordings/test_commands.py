"""Recordings and detection through tx and rx."""

import functools
import gzip
import tarfile
import wave

import numpy as np
import pytest
from helpers import command, noisy, preset

from apskshape import modem
from apskshape.recordings import formats
from apskshape.recordings.samples import Recording

MODE = preset("shaped32-2_3-short")
DATA = np.random.default_rng(0).bytes(3000)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


def integers(samples, dtype):
    return (samples.view("f4") * np.iinfo(dtype).max).astype(dtype)


def test_a_late_burst_in_an_unnamed_format_is_found_and_decoded(folder):
    samples = np.r_[np.zeros(3_000_000), modem.modulate(DATA, MODE, sps=5.5), np.zeros(9000)]
    integers(noisy(samples, 0.02) / 2, "<i2").tofile("a.iq")
    assert "--format cs16 --sps 5.5" in command("rx", "--in", "a.iq", "--out", "got").stderr
    assert (folder / "got").read_bytes() == DATA


def test_a_24_bit_wav_on_stdin_needs_no_options(folder):
    words = integers(modem.modulate(DATA, MODE, sps=3), "<i4")
    with wave.open("a.wav", "wb") as file:
        file.setparams((2, 3, 96000, 0, "NONE", ""))
        file.writeframes(words.view("u1").reshape(-1, 4)[:, 1:].tobytes())
    content = (folder / "a.wav").read_bytes()
    assert command("rx", "--in", "-", "--out", "-", input=content, text=False).stdout == DATA


def test_each_recording_of_an_archive_is_decoded_at_its_own_rate(folder):
    with tarfile.open("all.sigmf.gz", "w:gz") as archive:
        for stem, data, named, sps in (("b", DATA, "cs8", 2), ("a", b"the second", "cf32", 3.5)):
            describe = functools.partial(Recording, sample_rate=1e6, sps=sps)
            with formats.create_recording(f"{stem}.sigmf-meta", named, describe) as out:
                out.file.write(out.encoding.encode(modem.modulate(data, MODE, sps=sps)))
            archive.add(f"{stem}.sigmf-meta")
            archive.add(f"{stem}.sigmf-data")
    command("rx", "--in", "all.sigmf.gz", "--out", "got")
    assert (folder / "got").read_bytes() == DATA + b"the second"


def test_a_cut_gzip_keeps_what_came_before_the_cut(folder):
    packed = gzip.compress(integers(modem.modulate(DATA, MODE), "<i2").tobytes())
    (folder / "a.cs16.gz").write_bytes(packed[: len(packed) * 3 // 4])
    assert "cut short" in command("rx", "--in", "a.cs16.gz", "--out", "got", status=1).stderr
    assert (folder / "got").read_bytes()[:1000] == DATA[:1000]


@pytest.mark.parametrize(
    ("name", "says"), [("a.cs16", False), ("a.s16", True), ("a.u8", True), ("a.raw", True)]
)
def test_tx_says_when_it_had_to_choose_the_format(folder, name, says):
    (folder / "sent").write_bytes(DATA)
    done = command("tx", "--mode", MODE.name, "--in", "sent", "--out", name)
    assert ("wrote cf32" in done.stderr) == says
    parts = np.fromfile(name, "f4") if says else np.fromfile(name, "<i2") / 32767
    assert len(parts) == 2 * len(modem.modulate(DATA, MODE))
    assert np.sqrt(2) * parts.std() == pytest.approx(0.25, rel=0.05)
