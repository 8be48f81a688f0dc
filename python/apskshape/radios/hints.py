"""Guesses why a recording gave no frame: the wrong sample format, or the wrong rate."""

import numpy as np
from gnuradio import blocks, gr

from .. import _native
from ..blocks import flowgraphs
from ..blocks.stages import synchroniser
from ..recordings.samples import RAW, Encoding
from ..support.arrays import Symbols

_MOST_SAMPLES = 1 << 19


def _symbol_clock_sps(samples: Symbols) -> float | None:
    """From the line that the symbol clock puts in the spectrum of the signal's power."""
    power = np.abs(samples - samples.mean(dtype=complex)).astype(float) ** 2
    padded = 4 * _MOST_SAMPLES
    spectrum = np.abs(np.fft.rfft(power - power.mean(), padded))
    lowest = padded // 256
    # Against its neighbourhood, because the data's own spectrum is highest at low frequencies.
    bands = spectrum[lowest + 1 :].reshape(-1, 1024)
    contrast = (bands / (np.median(bands, axis=1, keepdims=True) + 1e-300)).ravel()
    return padded / (lowest + 1 + int(contrast.argmax())) if contrast.max() > 4.5 else None


def _header_snr_db(samples: Symbols, sps: float) -> float:
    """NaN if there is no header."""
    board, graph = _native.StatusBoard(), gr.top_block()
    stage = synchroniser(sps, status=board)
    graph.connect(blocks.vector_source_c(samples), stage, blocks.null_sink(gr.sizeof_gr_complex))
    flowgraphs.run(graph)
    return board.read()["snr_db"]


def hint(start: bytes, encoding: Encoding, sps: float, is_raw: bool) -> str:
    """What to try next, given the first bytes of a recording in which no header was found."""
    if len(start) < 1000 * encoding.sample_bytes:
        return "the recording is too short to hold a frame"
    if not any(start):
        return "the recording starts with zeros alone; check the radio that made it"
    if is_raw and start.startswith((b"RIFF", b"RF64")):
        return "this is a WAV file; use --format wav"
    others = {f"--format {name}": Encoding(dtype) for name, dtype in RAW.items() if is_raw}
    findings = []
    for option, candidate in {"": encoding, **others}.items():
        if option and candidate == encoding:
            continue
        parts = np.nan_to_num(candidate.decode(start)[:_MOST_SAMPLES].view(np.float32))
        samples = parts.clip(-1e9, 1e9).view(np.complex64)
        findings.append((_header_snr_db(samples, sps), option))
        if (found := _symbol_clock_sps(samples)) and abs(found / sps - 1) > 1e-4:
            findings.append((_header_snr_db(samples, found), f"{option} --sps {found:.5g}".strip()))
    # A wrong reading can show a faint header too, so take the clearest.
    if clear := [finding for finding in findings if finding[1] and not np.isnan(finding[0])]:
        return f"the format or the rate is wrong; use {max(clear)[1]}"
    return (
        "its start shows no signal in any format or at any rate; check the frequency (the offset "
        "must be within 15% of the symbol rate), the gains and the cables"
    )
