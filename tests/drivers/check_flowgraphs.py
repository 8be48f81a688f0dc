"""The four radio examples and the PDU Transmitter, on the real drivers."""

import os
import re
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pmt
import pytest
import yaml
from air import random_bytes
from fake_radios import soapy_settings
from gnuradio import apskshape, blocks, gr, pdu, soapy
from helpers import ROOT, preset, source, wait_until
from real_radios import (
    TRANSFER_SAMPLES,
    USRP,
    close_gaps,
    pdus_on_air,
    transfers,
    wait_for_transfers,
)

DATA = random_bytes(30_000)
# What the examples' notes tell a user to put in.
FILE_BLOCKS = {
    "payload": ("blocks_file_source", {"file": "sent", "type": "byte", "repeat": "False"}),
    "data": ("blocks_file_sink", {"file": "got", "type": "byte", "unbuffered": "True"}),
}


def example(name):
    return yaml.safe_load((ROOT / f"examples/{name}.grc").read_text())


@pytest.fixture(scope="module")
def compiled(tmp_path_factory):
    folder = tmp_path_factory.mktemp("examples")
    for name in ("hackrf_tx", "hackrf_rx", "usrp_tx", "usrp_rx"):
        for block in (graph := example(name))["blocks"]:
            if block["name"] in FILE_BLOCKS:
                block["id"], block["parameters"] = FILE_BLOCKS[block["name"]]
            if block["id"].startswith("uhd_"):
                block["parameters"]["dev_addr"] = f'"{USRP}"'
        (folder / f"{name}.grc").write_text(yaml.safe_dump(graph, sort_keys=False))
    subprocess.run(["grcc", "-o", folder, *folder.glob("*.grc")], check=True, capture_output=True)
    return folder


def run_example(path, condition):
    assert "uhd.usrp" not in path.read_text() or USRP in path.read_text()
    here = dict.fromkeys(("HOME", "XDG_CONFIG_HOME"), os.getcwd())
    words = [sys.executable, ROOT / "tests/run_example.py", path, condition]
    subprocess.run(words, env=os.environ | here | {"QT_QPA_PLATFORM": "offscreen"}, check=True)


@pytest.mark.parametrize(("sender", "receiver"), [("hackrf", "usrp"), ("usrp", "hackrf")])
def test_a_file_waits_for_the_tick_and_then_crosses_whole(compiled, sender, receiver):
    DATA.tofile("sent")
    run_example(compiled / f"{sender}_tx.py", "waits_for_the_tick(graph) and not graph.wait()")
    close_gaps()
    run_example(compiled / f"{receiver}_rx.py", f"Path('got').stat().st_size >= {DATA.size}")
    assert Path("got").read_bytes() == DATA.tobytes()
    assert soapy_settings()["rate"] == "8000000"
    assert soapy_settings().get("amplifier", "0") == "0"


def hackrf(make):
    radio = make("driver=hackrf", "fc32", 1, "", "", [""], [""])
    radio.set_sample_rate(0, 8e6)
    return radio


@pytest.fixture
def graph():
    yield (top := gr.top_block())
    top.stop()
    top.wait()


def post(sender, data):
    message = pmt.cons(pmt.PMT_NIL, pmt.init_u8vector(len(data), list(data)))
    sender._block._post(pmt.intern("pdus"), message)


def paddings_in_the_help():
    text = yaml.safe_load((ROOT / "grc/apskshape_pdu_transmitter.block.yml").read_text())
    (advice,) = re.findall(r"A HackRF.*?\n\n", text["documentation"], re.S)
    return [int(number) for number in re.findall(r"\d{4,}", advice)]


@pytest.mark.quick
def test_a_lone_pdu_leaves_a_hackrf_with_the_padding_in_the_help(graph):
    padding, _ = paddings_in_the_help()
    sender = apskshape.pdu_transmitter(preset("shaped-r3.0"), 8, bursts=True, padding=padding)
    graph.connect(sender, hackrf(soapy.sink))
    graph.start()
    pdus = [b"one", b"two", DATA[:1400].tobytes()]
    for count, data in enumerate(pdus, 1):
        post(sender, data)
        wait_until(lambda count=count: pdus_on_air(8) == pdus[:count], every=0.2)


def test_without_padding_a_lone_pdu_stays_in_the_driver(graph):
    sender = apskshape.pdu_transmitter(preset("shaped-r3.0"), 8, bursts=True)
    graph.connect(sender, hackrf(soapy.sink))
    graph.start()
    post(sender, b"one")
    wait_until(lambda: sender._block.nitems_written(0) > 100_000)
    wait_for_transfers(24)
    assert not transfers().any()


def test_the_last_pdu_of_a_flowgraph_leaves_with_the_longer_padding_in_the_help(graph):
    _, padding = paddings_in_the_help()
    sender = apskshape.pdu_transmitter(preset("shaped-r3.0"), 8, bursts=True, padding=padding)
    packer = pdu.tagged_stream_to_pdu(gr.types.byte_t, "packet_len")
    graph.connect(source(DATA[:100], [(0, "packet_len", 100)]), packer)
    graph.msg_connect(packer, "pdus", sender, "pdus")
    graph.connect(sender, hackrf(soapy.sink))
    graph.run()
    assert pdus_on_air(8) == [DATA[:100].tobytes()]


class Hesitant(gr.sync_block):
    """Keeps its input, and stops once for as long as four transfers take."""

    def __init__(self):
        super().__init__("hesitant", [np.complex64], None)
        self.pieces = []

    def work(self, inputs, _):
        if len(self.pieces) == 3:
            time.sleep(4 * TRANSFER_SAMPLES / 8e6)
        self.pieces.append(inputs[0].copy())
        return len(inputs[0])


def test_the_hackrf_example_gives_the_driver_room_for_whole_transfers(graph):
    """SoapyHackRF repeats an old transfer if a new one comes while another is half read."""
    (air := random_bytes(2 * 12 * TRANSFER_SAMPLES).view(np.int8)).tofile("air.cs8")
    (block,) = (each for each in example("hackrf_rx")["blocks"] if each["name"] == "radio")
    radio, sink = hackrf(soapy.source), Hesitant()
    radio.set_min_output_buffer(int(block["parameters"]["minoutbuf"]))
    graph.connect(radio, blocks.head(gr.sizeof_gr_complex, air.size // 2), sink)
    graph.run()
    assert np.array_equal(np.rint(np.concatenate(sink.pieces).view(np.float32) * 127), air)
