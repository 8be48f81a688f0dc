"""Files that GNU Radio's own File Meta Sink has written."""

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr
from hypothesis import given
from hypothesis import strategies as st
from recordings.reading import BYTES, PARTS, pipe_of, read_one

from apskshape.recordings.samples import Encoding
from apskshape.support.errors import InputError


def record(path, kind=blocks.GR_FILE_SHORT, size=4, is_complex=True, segment=100, **options):
    """BYTES, as far as they make whole items."""
    data = BYTES[: len(BYTES) // size * size]
    tags = [
        gr.python_to_tag({"offset": at, "key": pmt.intern(key), "value": pmt.to_pmt(value)})
        for at, key, value in options.get("tags", [])
    ]
    detached, rate = options.get("detached", False), options.get("rate", 2e6)
    sink = blocks.file_meta_sink(
        size, str(path), rate, 1, kind, is_complex, segment, pmt.make_dict(), detached
    )
    graph = gr.top_block()
    graph.connect(blocks.vector_source_b(list(data), False, size, tags), sink)
    graph.run()
    sink.close()
    return data


@pytest.mark.parametrize("detached", [False, True])
@pytest.mark.parametrize(
    ("kind", "size", "dtype"),
    [
        (blocks.GR_FILE_BYTE, 2, "i1"),
        (blocks.GR_FILE_SHORT, 4, "<i2"),
        (blocks.GR_FILE_INT, 8, "<i4"),
        (blocks.GR_FILE_FLOAT, 8, "<f4"),
        (blocks.GR_FILE_FLOAT, 80, "<f4"),
        (blocks.GR_FILE_DOUBLE, 16, "<f8"),
    ],
)
def test_the_samples_come_with_their_type_and_rate(tmp_path, kind, size, dtype, detached):
    data = record(tmp_path / "a.dat", kind, size, detached=detached)
    for name in ["a.dat", "a.dat.hdr"][: 1 + detached]:
        recording, got = read_one(tmp_path / name)
        assert (got, recording.encoding, recording.sample_rate) == (data, Encoding(dtype), 2e6)


@given(st.integers(1, 2000), st.sets(st.integers(1, len(PARTS) - 1), max_size=5))
def test_segments_and_tags_leave_no_trace_in_the_samples(tmp_path, segment, places):
    tags = [(0, "rx_rate", 5e5), (0, "rx_freq", 915e6)]
    tags += [(at, "note", np.arange(at % 9, dtype="f4")) for at in sorted(places)]
    record(tmp_path / "a.dat", segment=segment, tags=tags)
    with pipe_of((tmp_path / "a.dat").read_bytes()) as pipe:
        recording, got = read_one(pipe)
    assert (got, recording.sample_rate, recording.frequency_hz) == (BYTES, 5e5, 915e6)


def test_interleaved_shorts_are_pairs_and_real_floats_are_refused(tmp_path):
    record(tmp_path / "a.dat", size=2, is_complex=False, segment=99)
    assert read_one(tmp_path / "a.dat")[1] == BYTES
    record(tmp_path / "a.dat", blocks.GR_FILE_FLOAT, 4, False)
    with pytest.raises(InputError, match="real samples"):
        read_one(tmp_path / "a.dat")


def test_the_last_segment_of_a_flowgraph_that_was_killed_has_no_length(tmp_path):
    record(path := tmp_path / "a.dat", segment=1000)
    content = bytearray(path.read_bytes())
    at = content.rindex(b"\x05bytes\x0b") + 7
    content[at : at + 8] = bytes(8)
    path.write_bytes(content)
    assert read_one(path)[1] == BYTES


def test_a_damaged_header_and_a_change_of_rate_are_named(tmp_path):
    record(path := tmp_path / "a.dat", tags=[(500, "rx_rate", 1e6)])
    with pytest.raises(InputError, match="changes its type or its sample rate"):
        read_one(path)
    record(path)
    path.write_bytes((content := path.read_bytes())[:200] + content[201:])
    with pytest.raises(InputError, match="header at byte 550 is damaged"):
        read_one(path)
