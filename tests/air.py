"""Signals and flowgraphs for the modem's tests."""

import itertools

import numpy as np
import read_dtv
from gnuradio import apskshape, dtv, filter, gr
from helpers import Sink, preset, source, through

from apskshape import modem
from apskshape.measuring import known_frames
from apskshape.modem import air


def random_bytes(count, seed=0):
    return np.random.default_rng(seed).integers(0, 256, count, dtype=np.uint8)


def transport_packets(count, seed=0):
    packets = random_bytes(188 * count, seed).reshape(count, 188)
    packets[:, 0] = 0x47
    return packets.ravel()


def packets_with_headers(count, seed=0):
    """[count, 188], of one PID and with a running counter."""
    packets = transport_packets(count, seed).reshape(count, 188)
    packets[:, 1:3], packets[:, 3] = (1, 0), 0x10 + np.arange(count) % 16
    return packets


def crc8(data):
    remainder = 0
    for bit in np.unpackbits(data).tolist():
        remainder = (remainder << 1 & 0xFF) ^ (0xD5 if remainder >> 7 != bit else 0)
    return remainder


def split_frames(data, mode, **options):
    """The samples of each frame of a transmission, with the tails of its neighbours' pulses."""
    signal = modem.modulate(data, mode, **options)
    starts = [round(2 * header.time) for header in modem.find_headers(signal)]
    return np.split(signal[starts[0] : -24], np.array(starts[1:], int) - starts[0])


def baseband_signal(frames, mode):
    """The signal of baseband frames that the test has made."""
    framed = air.air_mode(mode)
    size = framed.payload_bytes + 29
    tags = [
        (i * size, *tag)
        for i in range(len(frames))
        for tag in (("packet_len", size), ("mode_id", framed.id))
    ]
    data = np.frombuffer(b"".join(frame.ljust(size, b"\0") for frame in frames), np.uint8)
    return through(data, apskshape.physical_framer(), apskshape.pulse_shaper(), tags=tags).data


def modulate(data, mode, *chain, **options):
    graph, chain = gr.top_block(), [apskshape.transmitter(mode, **options), *chain]
    graph.connect(source(data), *chain)
    sink = Sink(graph, chain[-1])
    graph.run()
    return sink.data


def receive(items, *chain, **options):
    """Runs the items through the chain and a receiver. Returns the bytes and the status."""
    graph, modem = gr.top_block(), apskshape.receiver(threads=2, **options)
    graph.connect(source(items), *chain, modem)
    sink = Sink(graph, modem)
    graph.run()
    return sink.data, modem.status()


def dtv_symbols(name, pilots=dtv.PILOTS_ON, gold=0, rolloff=0.2):
    """gnuradio.dtv's transmitter for a preset: packets in, symbols and zeros out."""
    size, rate, points = read_dtv.parameters(name)
    code, signalled = (dtv.STANDARD_DVBS2, size, rate), getattr(dtv, f"RO_0_{100 * rolloff:02.0f}")
    return [
        dtv.dvb_bbheader_bb(*code, signalled, dtv.INPUTMODE_NORMAL, dtv.INBAND_OFF, 168, 4000000),
        dtv.dvb_bbscrambler_bb(*code),
        dtv.dvb_bch_bb(*code),
        dtv.dvb_ldpc_bb(*code, points),
        dtv.dvbs2_interleaver_bb(size, rate, points),
        dtv.dvbs2_modulator_bc(size, rate, points, dtv.INTERPOLATION_OFF),
        dtv.dvbs2_physical_cc(size, rate, points, pilots, gold),
    ]


def dtv_signal(name, rolloff=0.2, **options):
    """The same with GNU Radio's own pulses, at 2 samples a symbol and an rms of 0.25."""
    taps = np.array(
        filter.firdes.root_raised_cosine(1, 2, 1, rolloff, 101 if rolloff >= 0.2 else 301)
    )
    taps *= 0.25 * np.sqrt(2) / np.linalg.norm(taps)
    return [*dtv_symbols(name, rolloff=rolloff, **options), filter.fir_filter_ccf(1, taps)]


def known_signal(names, frames, passes=1, count=None, **options):
    """A test signal, or its first `count` frames, and the sample at which each frame starts."""
    modes = [preset(name) if isinstance(name, str) else name for name in names]
    plan = known_frames.Plan.of(modes, frames, passes, options.get("pilots"))
    sender, pieces = modem.Transmitter(modes, container=1, **options), []
    for _, mode, payload in itertools.islice(known_frames.payloads(plan, modes), count):
        pieces += known_frames.send(sender, mode, payload, True)
    signal = np.concatenate([*pieces, *sender.finish()])
    sps = options.get("sps", 2)
    return signal, [round(sps * header.time) for header in modem.find_headers(signal, sps)]
