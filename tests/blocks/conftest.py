import pytest
from gnuradio import gr


@pytest.fixture
def graph():
    graph = gr.top_block()
    yield graph
    graph.stop()
    graph.wait()


@pytest.fixture(scope="session")
def application():
    qt = pytest.importorskip("PyQt5.QtWidgets")
    return qt.QApplication.instance() or qt.QApplication(["", "-platform", "offscreen"])
