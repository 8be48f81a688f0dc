"""A model of two cheap radios with separate clocks. It is made of GNU Radio's own blocks."""

import cmath
import math

from gnuradio import analog, blocks, filter, gr

from ..modem.air import AMPLITUDE
from ..support.arrays import whole
from ..support.errors import InputError
from ..support.records import real
from .ports import one_stream

_PHASES = 64
_CONVERTER_RMS = 0.25


class cheap_channel(gr.hier_block2):
    def __init__(
        self,
        esn0_db: float,
        sps: float = 2,
        cfo: float = 0.1,
        clock_ppm: float = 50,
        *,
        amplitude: float = AMPLITUDE,
        delay: float = 10_000.3,
        phase: float = 1.0,
        phase_walk: float = 0.002,
        dc_db: float = -14,
        seed: int = 1,
    ) -> None:
        """Clock and carrier offsets, delay, phase walk, noise, DC and 8-bit samples, in that order.

        `amplitude` is the input's rms, to which `esn0_db` and `dc_db` refer. `cfo` is in cycles per
        symbol, `phase_walk` in rad rms per symbol, and `delay` in samples, during which there is
        noise alone. A positive `clock_ppm` makes the symbols come faster.

        A seed repeats the samples to within their last bit, but the resampler drops a varying few
        dozen at the end of a finite stream.
        """
        sample = gr.sizeof_gr_complex
        super().__init__("cheap_channel", one_stream(sample), one_stream(sample))
        sps, amplitude, delay = real(sps, "sps"), real(amplitude, "amplitude"), real(delay, "delay")
        phase, phase_walk = real(phase, "phase"), real(phase_walk, "phase_walk")
        clock_ppm, dc_db = real(clock_ppm, "clock_ppm"), real(dc_db, "dc_db")
        seed = whole(seed, "seed")
        if not (sps >= 2 and amplitude > 0 and 0 <= delay < 2**31 and abs(clock_ppm) < 1e5):
            raise InputError(
                "the cheap channel needs sps >= 2, amplitude > 0, delay >= 0 and |clock_ppm| < 1e5"
            )
        self._sps, self._amplitude = sps, amplitude

        taps = filter.firdes.low_pass_2(_PHASES, _PHASES, 0.5, 0.25, 70)
        clock = filter.pfb_arb_resampler_ccf(1 / (1 + clock_ppm * 1e-6), taps, _PHASES)
        clock.set_phase(2 * math.pi * (-delay % 1) * 0.999)
        self._carrier = blocks.rotator_cc(0)
        walk = [
            analog.noise_source_f(analog.GR_GAUSSIAN, phase_walk / math.sqrt(sps), 2 * seed),
            analog.frequency_modulator_fc(1),
        ]
        self._noise = analog.noise_source_c(analog.GR_GAUSSIAN, 0, 2 * seed + 1)
        mixer, adder = blocks.multiply_cc(), blocks.add_cc()
        self._level = blocks.multiply_const_cc(1)
        self._chain = [
            clock,
            blocks.delay(sample, math.ceil(delay)),
            blocks.multiply_const_cc(cmath.rect(1, phase)),
            self._carrier,
            mixer,
            adder,
            blocks.add_const_cc(cmath.rect(amplitude * 10 ** (dc_db / 20), 0.7)),
            self._level,
            blocks.complex_to_interleaved_char(True, 127),
            blocks.interleaved_char_to_complex(True, 127),
        ]
        self.connect(self, *self._chain, self)
        self.connect(*walk, (mixer, 1))
        self.connect(self._noise, (adder, 1))
        self.set_esn0_db(esn0_db)
        self.set_cfo(cfo)

    def set_esn0_db(self, esn0_db: float) -> None:
        noise_share = self._sps * 10 ** (-real(esn0_db, "esn0_db") / 10)
        self._noise.set_amplitude(self._amplitude * math.sqrt(noise_share))
        self._level.set_k(_CONVERTER_RMS / self._amplitude / math.sqrt(1 + noise_share))

    def set_cfo(self, cfo: float) -> None:
        self._carrier.set_phase_inc(2 * math.pi * real(cfo, "cfo") / self._sps)
