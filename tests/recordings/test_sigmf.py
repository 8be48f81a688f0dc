import contextlib
import gzip
import io
import json
import os
import re
import shutil
import subprocess
import tarfile

import numpy as np
import pytest
from helpers import ROOT
from hypothesis import given
from hypothesis import strategies as st
from recordings.reading import BYTES, PARTS, drain, parts_of, read_all, read_one

from apskshape.recordings import archives, formats
from apskshape.recordings.samples import Encoding, Recording
from apskshape.recordings.sigmf import metadata_text
from apskshape.support.errors import InputError


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


def write(name, content):
    os.makedirs(os.path.dirname(name) or ".", exist_ok=True)
    with open(name, "wb") as file:
        file.write(content)


def write_meta(name, captures=({},), **fields):
    def core(values):
        return {f"core:{key}": value for key, value in values.items()}

    top = core({"datatype": "ci16_le", "version": "1.2.0", "sample_rate": 2e6} | fields)
    listed = [core({"sample_start": 0} | capture) for capture in captures]
    write(name, json.dumps({"global": top, "captures": listed, "annotations": []}).encode())


def write_pair(stem, data=BYTES, **fields):
    write_meta(f"{stem}.sigmf-meta", **fields)
    write(f"{stem}.sigmf-data", data)


def shell(line):
    if not shutil.which(line.split()[0]):
        pytest.skip(f"needs {line.split()[0]}")
    subprocess.run(line, shell=True, check=True, capture_output=True)


@pytest.mark.parametrize(
    ("meta", "data", "fields"),
    [
        ("d/x.sigmf-meta", "d/x.sigmf-data", {}),
        ("X.SIGMF-META", "X.SIGMF-DATA", {}),
        ("d/x.sigmf-meta", "d/x.raw", {"dataset": "x.raw"}),
        ("x.sigmf-meta", "x.raw", {"dataset": "x.raw", "metadata_only": True}),
        ("x.cs16.sigmf-meta", "x.cs16", {}),
        ("x.cs8.sigmf-meta", "x.cs8", {"dataset": "x.cs8"}),
    ],
)
def test_either_name_opens_a_pair(meta, data, fields):
    write_meta(meta, [{"frequency": 915e6}], **fields)
    write(data, BYTES)
    for path in (meta, data):
        recording, found = read_one(path)
        assert (found, recording.encoding.dtype) == (BYTES, "<i2")
        assert (recording.sample_rate, recording.frequency_hz) == (2e6, 915e6)
        assert {meta, data} <= set(formats.paths_of(path, None))


def test_the_common_stem_opens_a_pair():
    write_pair("x")
    assert read_one("x")[1] == BYTES
    write("x", b"something else")
    assert read_one("x")[1] == BYTES


def test_a_renamed_dataset_is_read_unless_the_named_one_is_there_too():
    write_meta("new.cs16.sigmf-meta", dataset="old.cs16")
    write("new.cs16", BYTES)
    assert read_one("new.cs16")[1] == BYTES
    write("old.cs16", b"")
    with pytest.raises(InputError, match=r"describes old\.cs16"):
        read_one("new.cs16")


def test_a_collection_is_not_taken_for_samples():
    write("a.sigmf-collection", b"{}")
    with pytest.raises(InputError, match="tar archive"):
        read_one("a.sigmf-collection")


def test_metadata_of_another_file_is_ignored():
    write_pair("x")
    write("x.cs8", b"abcd")
    recording, data = read_one("x.cs8")
    assert (recording.encoding.dtype, data) == ("i1", b"abcd")


def test_a_dataset_without_metadata_needs_its_format():
    write("x.sigmf-data", BYTES)
    with pytest.raises(InputError, match="--format cs16"):
        read_one("x.sigmf-data")
    assert read_one("x.sigmf-data", "cs16")[1] == BYTES


def test_the_sigmf_package_reads_the_same_from_a_non_conforming_dataset():
    sigmf = pytest.importorskip("sigmf")
    write("x.dat", b"H" * 12 + BYTES + b"T" * 8)
    write_meta("x.sigmf-meta", [{"header_bytes": 12}], dataset="x.dat", trailing_bytes=8)
    theirs = sigmf.sigmffile.fromfile("x.sigmf-meta").read_samples()
    np.testing.assert_allclose(parts_of("x.dat").ravel(), theirs.view("f4"), atol=1e-4)


@given(
    st.lists(st.tuples(st.integers(0, 300), st.integers(0, 9)), min_size=1, max_size=4),
    st.integers(0, 9),
    st.sampled_from([(0, 0), (5000, 5000), (5000, 0)]),
    st.integers(1, 2000),
)
def test_headers_and_trailers_are_left_out(pieces, trailing, offset_and_first, count):
    offset, first = offset_and_first
    content, captures, at = b"", [], 0
    for samples, header in pieces:
        captures.append({"sample_start": first + at, "header_bytes": header})
        content += b"H" * header + BYTES[4 * at : 4 * (at + samples)]
        at += samples
    write_pair(
        "x", content + b"T" * trailing, captures=captures, trailing_bytes=trailing, offset=offset
    )
    assert read_one("x.sigmf-meta", count=count)[1] == BYTES[: 4 * at]


@pytest.mark.parametrize(
    ("fields", "complaint"),
    [
        *(({"dataset": name}, "no folder") for name in ("../x", "/x", "a\\x", "..", "a\0", 5)),
        ({"dataset": "gone.raw"}, "gone.raw, are missing"),
        ({"dataset": "gone.raw", "metadata_only": True}, "no samples"),
        ({"datatype": "rf32_le"}, "complex samples"),
        ({"num_channels": 2}, "one channel"),
        ({"trailing_bytes": 10**6}, "more than the dataset"),
        ({"trailing_bytes": -1}, "whole number"),
        ({"captures": [{"header_bytes": 1.5}]}, "whole number"),
        ({"sample_rate": float("nan")}, "positive number"),
    ],
)
def test_bad_metadata_is_named(fields, complaint):
    write_pair("x", **fields)
    with pytest.raises(InputError, match=rf"x\.sigmf-meta: .*{complaint}"):
        read_one("x.sigmf-meta")


VALUES = st.none() | st.booleans() | st.integers() | st.floats() | st.text() | st.just([{}])
KEYS = ["dataset", "datatype", "trailing_bytes", "offset", "sample_rate", "num_channels"]


@given(
    st.dictionaries(st.sampled_from(KEYS), VALUES, max_size=2),
    st.lists(
        st.dictionaries(st.sampled_from(["sample_start", "header_bytes", "frequency"]), VALUES)
    ),
)
def test_any_metadata_is_read_or_refused(fields, captures):
    write_pair("x", captures=captures, **fields)
    with contextlib.suppress(InputError):
        assert len(read_one("x.sigmf-meta")[1]) <= len(BYTES)


PACKERS = {
    "a.sigmf": "tar cf a.sigmf d",
    "dots.sigmf": "tar cf dots.sigmf ./d",
    "flat.sigmf": "tar cf flat.sigmf -C d .",
    "sparse.sigmf": "tar cSf sparse.sigmf --format=gnu d",
    "pax.sigmf": "tar cSf pax.sigmf --format=pax d",
    "zipped.sigmf": "zip -r zipped.sigmf d",
    "gzipped.sigmf": "tar czf gzipped.sigmf d",
    "a.sigmf.gz": "tar czf a.sigmf.gz d",
    "a.sigmf.xz": "xz --version && tar cJf a.sigmf.xz d",
    "a.sigmf.bz2": "bzip2 --help && tar cjf a.sigmf.bz2 d",
    "a.tar": "tar cf a.tar d",
    "a.tar.gz": "tar czf a.tar.gz d",
    "a.tgz": "tar czf a.tgz d",
    "a.zip": "zip -0r a.zip d",
    "a.sigmf.zip": "zip -r a.sigmf.zip d",
}


@pytest.mark.parametrize("name", PACKERS)
def test_archives_as_tools_pack_them(name):
    write_pair("d/x")
    with open("d/x.sigmf-data", "r+b") as file:
        file.seek(1 << 17)
        file.write(BYTES)
    write("d/._x.sigmf-meta", b"\0\5\x16\7\xff")
    write("d/._x.sigmf-data", b"\0\5\x16\7\xff")
    write("d/README", b"notes")
    shell(PACKERS[name])
    assert read_one(name, count=50_000)[1] == BYTES.ljust(1 << 17, b"\0") + BYTES


@pytest.mark.parametrize("name", ["a.sigmf", "a.sigmf.gz", "a.sigmf.xz", "a.sigmf.zip"])
def test_the_sigmf_package_and_we_read_each_others_archives(name):
    sigmf = pytest.importorskip("sigmf", "1.8")
    write_pair("x")
    sigmf.sigmffile.fromfile("x.sigmf-meta").tofile(name)
    assert read_one(name)[1] == BYTES

    def describe(file, encoding):
        return formats.Recording(file, encoding, sample_rate=1e6, sps=2, rolloff=0.2)

    with formats.create_recording(name, "cs16", describe) as recording:
        recording.file.write(BYTES)
    theirs = sigmf.sigmffile.fromfile(name).read_samples()
    np.testing.assert_allclose(theirs.view("f4"), PARTS.ravel() / 2**15, atol=1e-4)


@pytest.mark.parametrize("packer", ["tar czf", "zip"])
def test_every_recording_of_an_archive_comes_in_order(packer):
    write_pair("b/b", b"first!", datatype="cu8", sample_rate=1e6)
    write_meta("a/a.sigmf-meta", [{"header_bytes": 4}], dataset="a.iq")
    write("a/a.iq", b"HEAD" + BYTES)
    write_meta("c.sigmf-meta", datatype="ci8")
    os.link("b/b.sigmf-data", "c.sigmf-data")
    write_meta("plan.sigmf-meta", metadata_only=True)
    shell(f"{packer} all.sigmf b/* a/* c.* plan.*")
    found = [(r.name, r.encoding.dtype, r.sample_rate, data) for r, data in read_all("all.sigmf")]
    assert found == [
        ("b/b.sigmf-data", "u1", 1e6, b"first!"),
        ("a/a.iq", "<i2", 2e6, BYTES),
        ("c.sigmf-data", "i1", 2e6, b"first!"),
    ]


@pytest.mark.parametrize(
    ("line", "complaint"),
    [
        ("tar cf a.sigmf x.* y.sigmf-meta", "y.sigmf-data, are missing"),
        ("tar cf a.sigmf x.* y.sigmf-data", "y.sigmf-data has no .sigmf-meta"),
        ("tar cf a.sigmf -T /dev/null", "no SigMF recording"),
        ("ln -sf x.sigmf-data y.sigmf-data && tar cf a.sigmf x.* y.*", "are missing"),
        ("tar cf a.sigmf x.* && tar c y.* >>a.sigmf", "after its end mark"),
        ("zip -P word a.sigmf x.*", "password"),
        ("zstd x.sigmf-data -o a.sigmf", "unpack it with zstd"),
        ("cp x.sigmf-data a.sigmf", "damaged"),
        ("touch a.sigmf", "damaged"),
        ("mkfifo a.sigmf", "is a pipe"),
    ],
)
def test_no_recording_is_left_out_in_silence(line, complaint):
    write_pair("x")
    write_pair("y")
    shell(line)
    with pytest.raises(InputError, match=complaint):
        read_all("a.sigmf")


def test_an_archive_of_too_many_files_is_refused(monkeypatch):
    monkeypatch.setattr(archives, "MOST_MEMBERS", 1)
    write_pair("x")
    shell("tar cf a.sigmf x.*")
    with pytest.raises(InputError, match="unpack it"):
        read_all("a.sigmf")


def two_recordings():
    write_pair("x")
    write_pair("y")
    with tarfile.open("a.sigmf", "w", format=tarfile.GNU_FORMAT) as archive:
        for name in ("x.sigmf-meta", "x.sigmf-data", "y.sigmf-meta", "y.sigmf-data"):
            archive.add(name)
    with open("a.sigmf", "rb") as file:
        return file.read()


def until_damage(path):
    pieces = []
    try:
        with formats.open_recordings(path) as recordings:
            for recording in recordings:
                pieces += iter(lambda file=recording.file: file.read(512), b"")
    except InputError:
        return b"".join(pieces), True
    return b"".join(pieces), False


@pytest.mark.parametrize("cut", [4096, 6656, 6700, 9000])
def test_a_cut_archive_gives_what_it_has_and_then_says_so(cut):
    write("a.sigmf", two_recordings()[:cut])
    data, complained = until_damage("a.sigmf")
    assert complained
    assert (2 * BYTES).startswith(data)
    assert len(data) >= min(cut - 2048, len(BYTES))


def test_a_damaged_header_is_not_taken_for_the_end():
    content = bytearray(two_recordings())
    content[6656 + 150] ^= 1  # the checksum of the second recording's first header
    write("a.sigmf", content)
    assert until_damage("a.sigmf") == (BYTES, True)


@given(st.booleans(), st.integers(0, 20_000), st.binary(max_size=3), st.booleans())
def test_a_damaged_compressed_archive_gives_all_or_complains(zipped, at, new, cut):
    content = gzip.compress(two_recordings(), mtime=0)
    if zipped:
        with open(
            shutil.make_archive("z", "zip", shutil.unpack_archive("a.sigmf", "d", "tar"), "d"), "rb"
        ) as file:
            content = file.read()
    at %= len(content)
    write("b.sigmf", content[:at] + new + (b"" if cut else content[at + len(new) :]))
    data, complained = until_damage("b.sigmf")
    assert complained or data == 2 * BYTES


def test_the_first_recording_alone():
    two_recordings()
    with formats.open_recording("a.sigmf") as recording:
        assert drain(recording) == BYTES


def test_the_extension_has_the_file_that_sigmf_requires():
    recording = Recording(io.BytesIO(), Encoding("<f4"), sample_rate=2e6, sps=2, rolloff=0.2)
    top = json.loads(metadata_text(recording))["global"]
    (extension,) = top["core:extensions"]
    page = (ROOT / f"docs/{extension['name']}.sigmf-ext.md").read_text(encoding="utf-8")
    assert f"v{extension['version']}" in page.partition("\n")[0]
    defined = re.findall(r"^\| `(\w+:\w+)`", page, re.M)
    assert defined == [key for key in top if not key.startswith("core:")]
