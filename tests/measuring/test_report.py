import html.parser
import json

import numpy as np
import pytest
from air import known_signal
from helpers import command, noisy, preset

from apskshape import LdpcCode, Mode, cli
from apskshape.measuring import distortion
from apskshape.measuring import report as reports
from apskshape.modem import Receiver
from apskshape.modem.channel import impair

MODES = ("shaped2-r1.0-short", "shaped32-2_3-short", "dvbs2-32apsk-8_9-short")
LOW, MIDDLE, HIGH = MODES
MARKUP = "<script>alert('$x_1$')</script><img src=x onerror=\"f()\">&amp;"


class Page(html.parser.HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.attributes, self.text = set(), [], ""
        self.feed(path.read_text())

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.attributes += attributes

    def handle_data(self, data):
        self.text += data


def test_the_findings_are_what_the_channel_did(report):
    signal = impair(
        known_signal([MIDDLE], 20, sps=4, pilots="spread")[0],
        *(18, 4, "cheap"),
        echoes=[(2.5, -12)],
        tones=[(-15, 0.3)],
        phase_walk_rad_per_symbol=0.008,
    )
    found = report(signal, "--sps", "4", "--rate", "4M")
    link = found["findings"]
    assert found["snr_db"] == pytest.approx(18, abs=0.5)
    assert link["echo_db"] == pytest.approx(-12, abs=0.7)
    assert [echo["delay_symbols"] for echo in link["echoes"]] == [pytest.approx(2.5, abs=0.1)]
    assert (link["tones"], link["tone_db"]) == (1, pytest.approx(-15, abs=1))
    assert link["lines"] == [pytest.approx({"at_symbol_rates": 0.3, "db": -15}, rel=0.04)]
    assert link["dc_db"] == pytest.approx(-14, abs=0.5)
    assert link["phase_noise_rad"] == pytest.approx(0.008, rel=0.15)
    assert link["offset_hz"] == pytest.approx(1e5, abs=100)
    assert link["clock_ppm"] == pytest.approx(50, abs=10)
    assert link["compression_db"] < 0.2


@pytest.mark.parametrize("delay", [1.3, 2.5, 4.06])
def test_only_the_echo_that_was_added_is_listed(report, delay):
    signal = impair(known_signal([MIDDLE], 4)[0], 25, 2, "cheap", echoes=[(delay, -15)])
    (echo,) = report(signal)["findings"]["echoes"]
    assert (echo["delay_symbols"], echo["db"]) == pytest.approx((delay, -15), rel=0.08)


@pytest.mark.parametrize("seed", range(1, 4))
@pytest.mark.parametrize(
    "added",
    [[(0.7, -15)], [(1.3, -15)], [(2.5, -8)], [(4.06, -15)], [(0.6, -9), (2.2, -13), (5.5, -17)]],
)
def test_only_the_echoes_that_were_added_are_listed(report, added, seed):
    signal = impair(known_signal([MIDDLE], 4)[0], 28, 2, "cheap", echoes=added, seed=seed)
    listed = [(echo["delay_symbols"], echo["db"]) for echo in report(signal)["findings"]["echoes"]]
    assert listed == [(pytest.approx(d, abs=0.1), pytest.approx(db, abs=1.5)) for d, db in added]


@pytest.mark.parametrize(
    ("esn0_db", "impairments", "limit", "mode"),
    [
        (6, {}, "noise", LOW),
        (13, {}, "noise", MIDDLE),
        (25, {}, "noise", HIGH),
        (60, {}, "nothing", HIGH),
        (25, {"echoes": [(2.5, -3)]}, "echoes", HIGH),
        (40, {"amplifier_backoff_db": 10}, "compression", HIGH),
        (40, {"clip_db": 0}, "clipping", HIGH),
        (35, {"phase_walk_rad_per_symbol": 0.003, "echoes": [(2.5, -15)]}, "phase noise", HIGH),
    ],
)
def test_the_verdict_names_the_limit_and_the_mode(report, esn0_db, impairments, limit, mode):
    signal = impair(known_signal(MODES[::-1], 2, sps=4)[0], esn0_db, 4, **impairments)
    verdict = report(signal, "--sps", "4", "--iterations", "20")["verdict"]
    assert (verdict["limit"], verdict["mode"]) == (limit, mode)
    assert f"Use {mode}" in " ".join(verdict["text"])


@pytest.mark.parametrize(
    ("mode", "options", "esn0_db", "walk_rad", "inverted"),
    [
        (MIDDLE, {}, 25, 0, False),
        (MIDDLE, {}, 25, 0.003, True),
        (MIDDLE, {"pilots": "spread", "gold": 5}, 14, 0.015, False),
        (HIGH, {}, 25, 0.005, False),
        ("dvbs2-qpsk-3_4-short", {"pilots": "off"}, 20, 0.005, False),
    ],
)
def test_phase_noise_is_what_was_put_in(report, mode, options, esn0_db, walk_rad, inverted):
    signal = known_signal([mode], 16, sps=2.5, **options)[0]
    faults = {"phase_walk_rad_per_symbol": walk_rad, "echoes": [(2.5, -18)]}
    signal = impair(signal, esn0_db, 2.5, "cheap", **faults)
    words = ("--sps", "2.5", "--gold", str(options.get("gold", 0)))
    link = report(signal.conj() if inverted else signal, *words)["findings"]
    assert link["phase_noise_rad"] == pytest.approx(walk_rad, rel=0.15, abs=0.0005)


@pytest.mark.parametrize(
    ("impairments", "pilots"),
    [
        ({"phase_walk_rad_per_symbol": 0.005}, "lean"),
        ({"phase_walk_rad_per_symbol": 0.02}, "spread"),
        ({"drift_symbol_rates_per_symbol": -3e-8}, "spread"),
    ],
)
def test_the_verdict_names_the_pilots_and_a_rung_of_the_newest_ladder(report, impairments, pilots):
    signal = impair(known_signal([LOW], 12, pilots="spread")[0], 12, 2, "cheap", **impairments)
    verdict = report(signal)["verdict"]
    assert verdict["pilots"] == pilots
    assert f"--pilots {pilots}" in verdict["text"][2]
    assert "would also allow shaped3-r3." in verdict["text"][1]


def test_compression_is_the_loss_of_gain_from_the_inner_ring_to_the_outer():
    mode, frames = preset(MIDDLE), []
    receiver = Receiver(on_frame=frames.append)
    receiver.push(known_signal([mode], 1)[0])
    receiver.finish()
    symbols, powers = frames[0].symbols, np.abs(mode.constellation.points) ** 2
    compressed = noisy(symbols * (1 - 0.05 * np.abs(symbols) ** 2), 0.003)
    expected_db = 20 * np.log10((1 - 0.05 * powers.min()) / (1 - 0.05 * powers.max()))
    found = distortion.compare(mode, frames[0].baseband, compressed)
    assert found.compression_db == pytest.approx(expected_db, abs=0.05)


def test_frames_lost_from_a_strong_signal_are_blamed_on_dropouts(report):
    signal, starts = known_signal([MIDDLE], 8)
    signal[starts[3] : starts[5]] = 0
    verdict = report(noisy(signal, 1e-3))["verdict"]
    assert (verdict["limit"], verdict["mode"]) == ("dropouts", None)


def test_names_and_notes_stay_text_and_the_page_needs_no_other_file(folder):
    code = LdpcCode.dvbs2("2/3", "short")
    Mode(16, 2.6, code, name=MARKUP, notes={MARKUP: {"by": "</td>"}}).save("mine.json")
    name = "<b onclick=x>\udcff.sigmf-meta"
    tx = ["tx", "--test", "--mode", "mine.json", LOW, "--frames", "2", "--out", name]
    assert cli.main(tx) == 0
    meta = json.loads((folder / name).read_text())
    meta["global"]["core:description"] = f"bench 2 {MARKUP} \ud800"
    (folder / name).write_text(json.dumps(meta))

    rx = ["rx", "--in", name, "--report", "r.html", "--report", "r.json", "--quiet"]
    assert cli.main([*rx, "--mode", "mine.json"]) == 0
    page = Page(folder / "r.html")
    assert page.tags <= {"html", "meta", "style", "title", "h1", "h2", "p", "div", "img"} | {
        *("table", "tr", "th", "td")
    }
    assert not [key for key, _ in page.attributes if key.startswith("on") or key == "href"]
    sources = [value for key, value in page.attributes if key == "src"]
    assert len(sources) == 5
    assert all(source.startswith("data:image/png;base64,") for source in sources)
    for text in (f"Use {MARKUP}", f"bench 2 {MARKUP}", "<b onclick=x>", '{"by": "</td>"}'):
        assert text in page.text

    assert cli.main(rx) == 0
    found = json.loads((folder / "r.json").read_text())
    assert (found["format"], found["version"]) == (reports.FORMAT, 1)
    assert found["modes"][0]["mode"].startswith("unknown mode")
    assert [mode["lost_frames"] for mode in found["modes"]] == [2, 0]
    assert "--mode" in " ".join(found["remarks"])


@pytest.mark.parametrize("samples", [[], np.full(50_000, np.nan), noisy(np.zeros(50_000), 0.1)])
def test_no_signal_gives_a_report_that_says_so_but_replaces_no_other(report, folder, samples):
    found = report(samples, "--report", "r.html", "--add-noise", "5:9:1", status=1)
    assert (found["snr_db"], found["modes"], found["verdict"]["limit"]) == (None, [], "no signal")
    assert "Nothing could be measured" in Page(folder / "r.html").text
    (folder / "r.json").write_text('"earlier"')
    assert report(samples, status=1) == "earlier"


def test_plain_rx_says_what_a_test_signal_is_for(capsys):
    known_signal([MIDDLE], 1)[0].tofile("a.cf32")
    assert cli.main(["rx", "--in", "a.cf32", "--out", "got"]) == 0
    assert "this is a test signal; --report" in capsys.readouterr().err


def test_a_rate_that_rx_must_find_counts_no_frame_twice(report):
    found = report(noisy(known_signal([MIDDLE], 12, sps=3)[0], 1e-3))
    assert found["sps"] == pytest.approx(3)
    assert (found["good_frames"], found["lost_frames"]) == (12, 0)


@pytest.mark.parametrize(
    ("words", "advice"),
    [
        ("rx --in a.cf32", "--report FILE"),
        ("rx --in a.cf32 --report r.txt", ".html or .json"),
        ("rx --in a.cf32 --report no/r.html", "folder does not exist"),
        ("rx --in a.cf32 --report r.json --out r.json", "both --out and --report"),
        ("rx --in a.cf32 --report mine.json --mode mine.json", "both input and output"),
        ("rx --in a.cf32 --out x --add-noise 1:2:1", "add --report"),
        ("rx --in a.cf32 --report r.json --add-noise 9:8:1", "rising START:STOP:STEP"),
        ("rx --in a.cf32 --report r.json --add-noise 0:1e9:1e8", "-20 to 60"),
        ("tx --test --in a.cf32 --out b.cf32", "not allowed with"),
        ("tx --test --ts --out b.cf32", "drop --ts"),
        ("tx --test --frames 2M --out b.cf32", "1 to 1,000,000"),
        ("tx --in a.cf32 --frames 2 --out b.cf32", "is for --test"),
    ],
)
def test_mistakes_are_refused_with_their_fix(folder, capsys, words, advice):
    (folder / "a.cf32").touch()
    preset(LOW).save("mine.json")
    try:
        status = cli.main(words.split())
    except SystemExit as exit:
        status = exit.code
    assert status == 2
    assert advice in capsys.readouterr().err
    assert {path.name for path in folder.iterdir()} == {"a.cf32", "mine.json"}


def test_plain_tx_and_rx_load_nothing_of_the_report_or_the_network(folder, monkeypatch):
    monkeypatch.setenv("PYTHONPROFILEIMPORTTIME", "1")
    said = command("tx", "--in", __file__, "--out", "a.cf32").stderr
    said += command("rx", "--in", "a.cf32", "--out", "got").stderr
    assert "apskshape.modem.receiver" in said
    for module in ("measuring", "support.udp", "cli.window", "matplotlib", "scipy"):
        assert module not in said
