"""tx and rx with the options of DVB-S2 and DVB-S2X."""

import json
import struct
from pathlib import Path

import adaptation
import numpy as np
import pytest
from adaptation import transport_frames
from air import baseband_signal, dtv_signal, dtv_symbols, packets_with_headers, random_bytes
from gnuradio import apskshape, dtv
from helpers import command, preset, through
from scipy.signal import resample_poly

from apskshape import cli, modem
from apskshape.modem.channel import impair

NAME = "dvbs2-16apsk-3_4-short"
PACKETS = [packet.tobytes() for packet in packets_with_headers(30)]
GSE = [adaptation.frame(random_bytes(100 * size).tobytes()) for size in (3, 14, 1)]


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def record(frames):
    baseband_signal(frames, preset(NAME)).tofile("air.cf32")


def rx(*words, status=0):
    return command("rx", "--in", "air.cf32", "--out", "got", "--quiet", *words, status=status)


def test_pilots_gold_code_rolloff_and_changing_modes_go_from_tx_to_rx():
    Path("sent").write_bytes(data := b"".join(PACKETS * 3))
    modes = ["dvbs2-qpsk-1_2-short", "dvbs2x-16apsk-7_15-short", "dvbs2x-8apsk-5_9-l"]
    words = "tx --ts --in sent --out air.cf32 --pilots off --gold 4711 --rolloff 0.05 --mode"
    command(*words.split(), *modes)
    headers = modem.find_headers(np.fromfile("air.cf32", "c8"), rolloff=0.05)
    assert [header.identity.number for header in headers[:3]] == [18, 236, 138]
    rx("--gold", 4711)
    assert Path("got").read_bytes() == data
    rx(status=1)


@pytest.mark.parametrize(
    ("words", "reason"),
    [
        ("--pilots off", "only the dvbs2- and dvbs2x- presets"),
        ("--gold 262142", "0 to 262141"),
        ("--gold 1.5", "0 to 262141"),
        ("--rolloff 0.04", "0.05 to 0.5"),
        ("--ts --bbframes", "not allowed with"),
    ],
)
def test_tx_refuses_what_cannot_be_sent(words, reason):
    done = command("tx", "--in", __file__, "--out", "air.cf32", *words.split(), status=2)
    assert reason in done.stderr
    assert not [*Path().iterdir()]


def test_the_only_stream_is_taken_unasked():
    record(transport_frames(PACKETS, 1400, 42, 3, True))
    (stream,) = json.loads(rx("--json").stdout)["streams"]
    assert (stream["number"], Path("got").read_bytes()) == (42, b"".join(PACKETS))
    assert "no stream 4, only stream 42 (transport stream)" in rx("--stream", 4, status=1).stderr


def test_several_streams_are_listed_and_one_can_be_chosen():
    first, second = (transport_frames(PACKETS[i::2], 1000, i + 1) for i in range(2))
    record([frame for pair in zip(first, second, strict=True) for frame in pair])
    rx("--stream", 2)
    said = rx(status=1).stderr
    assert "streams 1 (transport stream), 2 (transport stream)" in said
    assert "--stream" in said
    assert Path("got").read_bytes() == b"".join(PACKETS[1::2])
    assert Path("got.partial").read_bytes() == b"".join(PACKETS[::2])
    record([first[0], second[0], second[1], first[2], second[2]])
    assert "stream 1 lost transport packets at 1 place" in rx("--stream", 1, status=1).stderr


def test_a_generic_stream_is_named_and_comes_out_as_frames():
    Path("sent").write_bytes(b"".join(GSE))
    command("tx", "--bbframes", "--mode", NAME, "--in", "sent", "--out", "air.cf32")
    assert "GSE, which rx does not unpack; add --bbframes" in rx(status=1).stderr
    assert "drop --stream" in rx("--bbframes", "--stream", 0, status=1).stderr
    rx("--bbframes")
    assert Path("got").read_bytes() == b"".join(GSE)


def test_gse_in_high_efficiency_mode_is_sent_and_received_as_frames():
    frames = [bytearray(adaptation.frame(each[10:], kind=2)) for each in GSE]
    for each in frames:
        each[9] ^= 1
    Path("sent").write_bytes(b"".join(frames))
    assert cli.main(["tx", "--bbframes", "--mode", NAME, "--in", "sent", "--out", "air.cf32"]) == 0
    assert "GSE-HEM stream, which rx does not unpack" in rx(status=1).stderr
    rx("--bbframes")
    assert Path("got").read_bytes() == b"".join(frames)


def test_dtvs_padded_frames_are_sent():
    packets = np.frombuffer(b"".join(PACKETS), np.uint8)
    frames = np.packbits(through(packets, dtv_symbols("dvbs2-qpsk-1_2-short")[0]).data)
    np.pad(frames.reshape(6, -1), ((0, 0), (0, 333))).tofile("sent")
    command("tx", "--bbframes", "--mode", NAME, "--in", "sent", "--out", "air.cf32")
    rx()
    assert Path("got").read_bytes() == b"".join(PACKETS[:27])


def test_a_capture_holds_a_udp_datagram_for_each_frame():
    record(GSE)
    command("rx", "--in", "air.cf32", "--out", "got.pcap", "--bbframes")
    data = Path("got.pcap").read_bytes()
    assert struct.unpack_from("<IHH12xI", data) == (0xA1B2C3D4, 2, 4, 101)
    at = 24
    for frame in GSE:
        (size,) = struct.unpack_from("<I", data, at + 8)
        packet, at = data[at + 16 :][:size], at + 16 + size
        assert sum(struct.unpack_from(">10H", packet)) % 0xFFFF == 0
        assert (packet[9], int.from_bytes(packet[2:4]), packet[28:]) == (17, size, frame)
    assert at == len(data)


def damaged_container():
    receiver = modem.Receiver(bbframes=True)
    (part,) = receiver.push(modem.modulate(bytes(200), preset(NAME))) + receiver.finish()
    return part.data[:100] + b"x" + part.data[101:]


@pytest.mark.parametrize(
    ("data", "reason"),
    [
        (b"", "holds no baseband frame"),
        (b"".join(PACKETS), "no baseband header at byte 0"),
        (GSE[0] + b"junk" + GSE[1], "no baseband header at byte 310"),
        (GSE[0] + GSE[1][:-1], "ends inside the baseband frame at byte 310"),
        (GSE[0] + adaptation.frame(bytes(2000)), "frame 2 has 2010 bytes"),
        (damaged_container(), "fails a CRC"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_frames_are_refused_and_leave_no_recording(data, reason):
    Path("sent").write_bytes(data)
    words = ["tx", "--bbframes", "--mode", NAME, "--in", "sent", "--out", "air.cf32"]
    assert reason in command(*words, status=2).stderr
    assert [path.name for path in Path().iterdir()] == ["sent"]


def test_very_low_snr_frames_are_named():
    framer = dtv.dvbs2_physical_cc(
        dtv.FECFRAME_NORMAL, dtv.C2_9_VLSNR, dtv.MOD_QPSK, dtv.PILOTS_ON, 0
    )
    data = np.exp(0.5j * np.pi * (random_bytes(130_000) % 4 + 0.5))
    through(through(data, framer).data[::2], apskshape.pulse_shaper()).data.tofile("air.cf32")
    assert "VL-SNR set 1, which this receiver cannot decode" in rx(status=1).stderr


@pytest.mark.parametrize("rolloff", [0.35, 0.25])
def test_a_signal_like_the_qo_100_beacon_needs_only_the_sample_rate(rolloff):
    """QPSK 4/5 without pilots at 1.5 Mbaud, in an RTL-SDR's samples at 2.4 MS/s, 150 kHz off."""
    packets = packets_with_headers(700).ravel()
    sent = through(packets, *dtv_signal("dvbs2-qpsk-4_5", rolloff, pilots=dtv.PILOTS_OFF)).data
    sent = resample_poly(sent[20_000:], 4, 5, window=("kaiser", 4))  # it joins within a frame
    heard = impair(
        sent, 6, 1.6, "cheap", rolloff=rolloff, delay_symbols=0.3, offset_symbol_rates=0.1
    )
    parts = heard.view(np.float32)
    np.rint(127.5 + 30 * parts / parts.std()).clip(0, 255).astype(np.uint8).tofile("beacon.cu8")
    done = command("rx", "--in", "beacon.cu8", "--rate", "2.4M", "--out", "got.ts")
    assert "dvbs2-qpsk-4_5" in done.stderr
    field = 51648 // 8 - 10  # table 5a, less the header
    first, end = -(-field // 188), len(packets) // field * field // 188
    assert Path("got.ts").read_bytes() == packets[188 * first : 188 * end].tobytes()
