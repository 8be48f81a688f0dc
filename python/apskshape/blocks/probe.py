"""The flowgraph whose speed `gr-apskshape bench` reports."""

from collections.abc import Callable

from gnuradio import blocks, gr

from ..coding.mode import Mode
from ..support.arrays import Symbols
from . import flowgraphs
from .coding import bicm_id_decoder


def decoder_flowgraph(mode: Mode, frames: Symbols, n0: float) -> Callable[[], None]:
    """A function that runs the frames through the BICM-ID block, each time that it is called."""
    chain = [blocks.vector_source_c(frames.ravel()), bicm_id_decoder(mode, n0), blocks.null_sink(1)]
    graph = gr.top_block()
    graph.connect(*chain)

    def run() -> None:
        chain[0].rewind()
        flowgraphs.run(graph)

    return run
