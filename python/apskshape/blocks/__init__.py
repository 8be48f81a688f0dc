"""The GNU Radio blocks. Flowgraphs reach them as `gnuradio.apskshape`."""

from . import _requirements  # noqa: F401  (it must be first)
from ._blocks import expose_port  # noqa: F401  (this shows mypy that the extension exists)
from .air_channel import air_channel
from .coding import bicm_encoder, bicm_id_decoder, error_counter
from .coding_stages import (
    apsk_mapper,
    bit_combiner,
    bit_separator,
    dematcher,
    interleaver,
    ldpc_decoder,
    ldpc_encoder,
    matcher,
    shaping_decoder,
    shaping_encoder,
    soft_demapper,
)
from .controls import cannot_change, guarded
from .display import error_display, status_display
from .impairments import cheap_channel
from .links import pdu_receiver, pdu_transmitter, receiver, transmitter
from .mode_chooser import mode_chooser
from .monitor_block import link_monitor
from .ofdm import ofdm_weights
from .stages import (
    baseband_deframer,
    baseband_framer,
    physical_decoder,
    physical_framer,
    pulse_shaper,
    synchroniser,
)
from .station import link_station
from .stock import digital_constellation, ldpc_decoder_definition, ldpc_encoder_definition

__all__ = [
    "air_channel",
    "apsk_mapper",
    "baseband_deframer",
    "baseband_framer",
    "bicm_encoder",
    "bicm_id_decoder",
    "bit_combiner",
    "bit_separator",
    "cannot_change",
    "cheap_channel",
    "dematcher",
    "digital_constellation",
    "error_counter",
    "error_display",
    "guarded",
    "interleaver",
    "ldpc_decoder",
    "ldpc_decoder_definition",
    "ldpc_encoder",
    "ldpc_encoder_definition",
    "link_monitor",
    "link_station",
    "matcher",
    "mode_chooser",
    "ofdm_weights",
    "pdu_receiver",
    "pdu_transmitter",
    "physical_decoder",
    "physical_framer",
    "pulse_shaper",
    "receiver",
    "shaping_decoder",
    "shaping_encoder",
    "soft_demapper",
    "status_display",
    "synchroniser",
    "transmitter",
]
