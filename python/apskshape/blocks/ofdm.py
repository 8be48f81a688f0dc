"""What a soft decoder needs from GNU Radio's OFDM receiver."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from ..support.errors import InputError
from ..support.records import real, text
from .lifetime import KeptAlive

_TAPS, _WEIGHTS = pmt.intern("ofdm_sync_chan_taps"), pmt.intern("weights")
_MOST_WEIGHTS = 1 << 24


class ofdm_weights(KeptAlive, gr.sync_block):
    def __init__(
        self,
        fft_len: int,
        cp_len: int,
        occupied_carriers: Sequence[Sequence[int]],
        length_tag: str = "packet_len",
        sync_energy: float = 1,
    ) -> None:
        """Goes between `ofdm_chanest_vcvc` and `ofdm_frame_equalizer_vcvc`, and changes only tags.

        It takes most of the noise out of each packet's channel estimate, and adds the tag
        "weights": 1/N0 for each symbol that `ofdm_serializer_vcc` will give. `length_tag` counts
        a packet's OFDM symbols. `sync_energy` is that of a carrier in the last sync word.
        """
        from ..modem.ofdm import OfdmChannel  # other flowgraphs need not wait for SciPy

        self._channel = OfdmChannel(fft_len, cp_len, occupied_carriers)
        self._length = pmt.intern(text(length_tag, "length_tag"))
        self._sync_energy = real(sync_energy, "sync_energy")
        if not 1e-6 <= self._sync_energy <= 1e6:
            raise InputError(f"sync_energy is {sync_energy}; give a positive ratio, not dB")
        super().__init__("ofdm_weights", [(np.complex64, fft_len)], [(np.complex64, fft_len)])
        self.set_tag_propagation_policy(gr.TPP_DONT)
        self._most_symbols, self._warned = _MOST_WEIGHTS // fft_len, False

    def work(self, inputs: list[Any], outputs: list[Any]) -> int:
        count = len(outputs[0])
        outputs[0][:] = inputs[0][:count]
        tags = self.get_tags_in_window(0, 0, count)
        lengths = {tag.offset: tag.value for tag in tags if pmt.eq(tag.key, self._length)}
        for tag in tags:
            value = tag.value
            if pmt.eq(tag.key, _TAPS):
                value = self._refine(tag, lengths.get(tag.offset, pmt.PMT_NIL))
            self.add_item_tag(0, tag.offset, tag.key, value, tag.srcid)
        return count

    def _refine(self, tag: Any, length: Any) -> Any:
        """Tags the weights, and returns the better estimate."""
        symbols = pmt.to_long(length) if pmt.is_integer(length) else 0
        taps = pmt.c32vector_elements(tag.value) if pmt.is_c32vector(tag.value) else []
        fitted = self._channel.fit(taps) if 0 < symbols <= self._most_symbols else None
        if fitted is None:
            if not self._warned:
                gr.logger(self.name()).warn(
                    f"a packet has no weights: it needs a tag {self._length} of its length, and an "
                    "estimate of this FFT length on more carriers than the prefix has samples"
                )
            self._warned = True
            return tag.value
        gains, noise = fitted
        weights = self._channel.weights(gains, noise * self._sync_energy, symbols)
        self.add_item_tag(0, tag.offset, _WEIGHTS, pmt.init_f32vector(len(weights), weights))
        return pmt.init_c32vector(len(taps), gains.tolist())
