import pytest
from gnuradio import gr


@pytest.fixture
def graph():
    graph = gr.top_block()
    yield graph
    graph.stop()
    graph.wait()
