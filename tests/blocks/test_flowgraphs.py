import signal

import pytest
from gnuradio import blocks, gr

from apskshape.blocks import flowgraphs


class Endless(gr.top_block):
    """Gets a signal at each of the given moments."""

    def __init__(self, number=signal.SIGINT, moments=()):
        super().__init__()
        self.connect(blocks.null_source(1), blocks.null_sink(1))
        self.number, self.moments, self.has_ended = number, moments, False

    def reach(self, moment):
        if moment in self.moments:
            signal.raise_signal(self.number)

    def start(self):
        super().start()
        self.reach("start")

    def stop(self):
        self.reach("stop")
        super().stop()

    def wait(self):
        super().wait()
        self.has_ended = True


@pytest.fixture(params=[signal.SIGINT, signal.SIGTERM])
def number(request):
    earlier = signal.signal(request.param, signal.default_int_handler)
    yield request.param
    signal.signal(request.param, earlier)


@pytest.mark.parametrize("moments", [["start"], ["tick"], ["start", "stop"], ["tick", "stop"]])
def test_a_signal_at_any_moment_is_raised_after_the_graph_has_ended(number, moments):
    graph = Endless(number, moments)
    with pytest.raises(KeyboardInterrupt):
        flowgraphs.run(graph, lambda: graph.reach("tick"))
    assert graph.has_ended
    assert signal.getsignal(number) is signal.default_int_handler


def test_an_ignored_signal_stays_ignored(number):
    signal.signal(number, signal.SIG_IGN)
    graph, answers = Endless(number, ["start"]), [True, False]
    flowgraphs.run(graph, answers.pop)
    assert not answers


def test_an_error_in_the_tick_ends_the_graph():
    graph = Endless()
    with pytest.raises(ZeroDivisionError):
        flowgraphs.run(graph, lambda: 1 / 0)
    assert graph.has_ended
