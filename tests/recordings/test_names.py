import functools
import gzip
import os
import struct
import subprocess
import sys
import zlib

import numpy as np
import pytest
from helpers import command, preset
from hypothesis import given
from hypothesis import strategies as st
from recordings.reading import BYTES, PARTS, parts_of, read_one

from apskshape import modem
from apskshape.recordings import formats
from apskshape.recordings.samples import RAW, Encoding, Recording
from apskshape.support.errors import InputError

SAMPLES = (PARTS / 2**15).astype("f4").view("c8").ravel()
GQRX = "gqrx_20240115_120000_145500000_1800000_fc.raw"
CF32_UNLESS_TOLD = [
    *("s16", "S16", "c16", "complex32s", "s8", "c8", "complex16s", "u8", "uc8", "complex16u"),
    *("u16", "complex32u", "s32", "sc32", "ci32", "f64", "fc64"),
]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


def holds_the_samples(path, dtype):
    values = np.fromfile(path, dtype).astype(float)
    return values.size == PARTS.size and np.corrcoef(values, PARTS.ravel())[0, 1] > 0.9999


def create(path, named=None):
    describe = functools.partial(Recording, sample_rate=1e6, sps=2, frequency_hz=10.5e9)
    with formats.create_recording(path, named, describe) as recording:
        recording.file.write(recording.encoding.encode(SAMPLES))


@pytest.mark.parametrize(
    ("name", "dtype"),
    [
        *((name, "<f4") for name in ("a.f32", "a.cfile", "a.complex", GQRX)),
        *((name, "<i2") for name in ("a.s16", "A.S16", "a.complex32s")),
        *((name, "i1") for name in ("a.s8", "a.complex16s")),
        *((name, "u1") for name in ("a.u8", "a.complex16u")),
        *(("a.complex32u", "<u2"), ("a.cs32", "<i4"), ("a.cf64", "<f8")),
    ],
)
def test_a_name_gives_the_format_for_reading(name, dtype):
    create(name, implied := formats.format_of(name))
    assert holds_the_samples(name, dtype)
    recording, _ = read_one(name)
    assert (recording.encoding.dtype, recording.format_known) == (dtype, True)
    assert formats.naming_note(name, implied) is None


@pytest.mark.parametrize(
    ("name", "dtype"),
    [
        *((f"a.{name}", dtype) for name, dtype in RAW.items()),
        *((name, "<f4") for name in ("a.fc32", "a.f32", "a.cfile", GQRX)),
        *(("a.sc16", "<i2"), ("A.CI16", "<i2"), ("a.sc8", "i1"), ("a.ci8", "i1")),
    ],
)
def test_these_names_give_the_format_for_writing(name, dtype):
    create(name)
    assert holds_the_samples(name, dtype)
    assert formats.naming_note(name, None) is None


@pytest.mark.parametrize("suffix", CF32_UNLESS_TOLD)
def test_other_names_still_get_cf32_and_a_note(suffix):
    create(name := f"a.{suffix}")
    assert holds_the_samples(name, "<f4")
    note = formats.naming_note(name, None)
    assert "wrote cf32" in note
    assert f"add --format {formats.format_of(name)}" in note


@pytest.mark.parametrize("suffix", ["s16", "s8", "u8", "u16", "s32", "f64"])
@pytest.mark.parametrize("as_named", [False, True])
def test_rx_opens_such_a_name_whether_it_holds_cf32_or_what_it_implies(folder, suffix, as_named):
    name, data = f"a.{suffix}", np.random.default_rng(0).bytes(3000)
    encoding = Encoding(RAW[formats.format_of(name) if as_named else "cf32"])
    (folder / name).write_bytes(encoding.encode(modem.modulate(data, preset("shaped-r3.0"))))
    said = command("rx", "--in", name, "--out", "got").stderr
    assert (folder / "got").read_bytes() == data
    assert ("reads as --format cf32" in said) != as_named


@pytest.mark.parametrize(
    "name",
    [
        *("a.wav", "a.sdriq", "a.wav.gz", "a.cs16.xz", "a.cf32.bz2", "a.cs16.sigmf-meta"),
        *("a.sigmf", "a.sigmf.bz2", "a.tar.gz", "a.tgz", "a.zip"),
    ],
)
def test_what_is_written_comes_back(folder, name):
    create(name)
    np.testing.assert_allclose(parts_of(name), PARTS / 2**15, atol=1e-4)
    assert sorted(os.listdir()) == sorted(formats.paths_of(name, None))
    magic = {"gz": b"\x1f\x8b", "xz": b"\xfd7z", "z2": b"BZh", "ip": b"PK"}.get(name[-2:], b"")
    assert (folder / name).read_bytes().startswith(magic)


@pytest.mark.parametrize("name", ["a.cs16", "a.wav.gz", "a.sigmf.zip", "a.sigmf-meta", "a.sdriq"])
def test_a_failure_keeps_the_earlier_recording(folder, name):
    create(name)
    before = {path: path.read_bytes() for path in folder.iterdir()}
    describe = functools.partial(Recording, sample_rate=5e5)
    with pytest.raises(KeyboardInterrupt), formats.create_recording(name, None, describe):
        raise KeyboardInterrupt
    assert {path: path.read_bytes() for path in folder.iterdir()} == before


def test_a_file_with_metadata_beside_it_is_rewritten_with_it(folder):
    (folder / "x.cs16").write_bytes(b"old!")
    (folder / "x.cs16.sigmf-meta").write_text('{"global": {"core:datatype": "cu8"}}')
    create("x.cs16")
    assert sorted(os.listdir()) == ["x.cs16", "x.cs16.sigmf-meta"]
    assert "x.cs16.sigmf-meta" in formats.naming_note("x.cs16", None)
    assert (folder / "x.cs16").stat().st_size == len(BYTES)
    np.testing.assert_allclose(parts_of("x.cs16"), PARTS / 2**15, atol=1e-4)


def test_gqrx_names_the_rate_and_the_frequency():
    create(GQRX)
    recording, _ = read_one(GQRX)
    assert (recording.sample_rate, recording.frequency_hz) == (1.8e6, 145.5e6)


def test_a_name_that_says_nothing_leaves_a_guess():
    create("a.raw")
    assert not read_one("a.raw")[0].format_known
    assert read_one("a.raw", "cf32")[0].format_known


def test_the_first_bytes_outrank_the_name_and_the_option_outranks_both(folder):
    create("a.cs8", "wav")
    assert read_one("a.cs8")[0].sample_rate == 1e6
    assert read_one("a.cs8", "cs8")[1] == (folder / "a.cs8").read_bytes()


@pytest.mark.parametrize(
    ("path", "named", "note"),
    [
        ("a.raw", None, "wrote cf32, as the name a.raw implies no format"),
        ("a", None, "wrote cf32"),
        ("a.s16", "cs8", "wrote cs8, though the name a.s16 implies cs16"),
        (GQRX, "wav", "implies cf32"),
        ("a.sigmf", "wav", "wrote SigMF"),
        ("a.iq", "sigmf", "cf32 in a.iq.sigmf-data"),
        ("a.w64", None, "plain WAV"),
        *((path, None, None) for path in ("-", "/dev/null", "a.wav", "a.sigmf-data")),
        *((path, "cs16", None) for path in ("-", "a.iq", "a.sc16", "a.sigmf")),
    ],
)
def test_tx_is_told_when_a_name_misleads(path, named, note):
    found = formats.naming_note(path, named)
    assert found is None if note is None else note in found


def test_sdrangel_with_24_bits(folder):
    fields = struct.pack("<IQQII", 3_000_000, 10_489_750_000, 0, 24, 0)
    content = fields + struct.pack("<I", zlib.crc32(fields)) + (PARTS.astype("<i4") << 8).tobytes()
    (folder / "a.sdriq").write_bytes(content)
    recording, _ = read_one("a.sdriq")
    assert (recording.sample_rate, recording.frequency_hz) == (3e6, 10_489_750_000)
    np.testing.assert_allclose(parts_of("a.sdriq") * 2**23, PARTS, rtol=1e-6)
    for damaged in (content[1:], content[:20]):
        (folder / "a.sdriq").write_bytes(damaged)
        with pytest.raises(InputError, match="--format cs16"):
            read_one("a.sdriq")


def test_a_cut_gzip_gives_its_start_and_then_says_so(folder):
    (folder / "a.cs16.gz").write_bytes(gzip.compress(BYTES)[:3000])
    with formats.open_recording("a.cs16.gz") as recording:
        assert BYTES.startswith(recording.file.read(1000))
        with pytest.raises(InputError, match="cut short"):
            recording.file.read()


@given(
    st.sampled_from([*RAW.values(), "<i3", ">i3", ">i2", ">f4", "<u4"]),
    st.lists(st.floats(-1, 1, width=32), max_size=8),
)
def test_each_encoding_comes_back_within_a_step(dtype, values):
    encoding, parts = Encoding(dtype), np.repeat([*values, 1, -1], 2).astype("f4")
    data = encoding.encode(parts.view("c8"))
    assert len(data) == len(parts) // 2 * encoding.sample_bytes
    step = max(2e-7, 2.0 ** (1 - 4 * encoding.sample_bytes))
    np.testing.assert_allclose(encoding.decode(data + b"x").view("f4"), parts, atol=step)


def test_stdin_is_read_without_gnu_radio(folder):
    create("a.wav")
    code = """if True:
        import sys
        from apskshape.recordings import detect, formats
        with formats.open_recording("-") as recording:
            print(len(recording.file.read()), "gnuradio" in sys.modules)"""
    content = (folder / "a.wav").read_bytes()
    done = subprocess.run([sys.executable, "-c", code], input=content, capture_output=True)
    assert done.stdout.split() == [b"%d" % len(BYTES), b"False"], done.stderr
