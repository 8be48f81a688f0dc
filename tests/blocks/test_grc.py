import inspect
import os
import re
import subprocess
import sys
from unittest import mock

import mode_list
import numpy as np
import pytest
import yaml
from air import modulate, random_bytes
from fake_radios import soapy_environment
from gnuradio import apskshape, gr
from helpers import PRESET_SAMPLE, ROOT, preset

from apskshape.blocks import controls
from apskshape.modem import thresholds

Platform = pytest.importorskip("gnuradio.grc.core.platform").Platform
extract_docs = pytest.importorskip("gnuradio.grc.core.utils.extract_docs")

# What shows that each example works.
EXAMPLES = {
    "paper_transmitter": "graph.counter.frames() >= 2 and graph.counter.bit_errors() == 0",
    "shaping_alone": "graph.connect(graph.radius, radii := blocks.vector_sink_f()); "
    "len(r := radii.data()) > 8000 and abs(sum(x > 1.2 for x in r) / len(r) - 3 / 16) < 0.02",
    "convolutional_shaping": "graph.counter.frames() >= 20 and graph.counter.bit_errors() == 0",
    # test_ofdm.py has a demapper that knows the channel fail at 1 dB less, the sync word counted.
    "ofdm_echo": "graph.set_esn0_db(12); "
    "graph.counter.frames() >= 12 and graph.counter.bit_errors() == 0",
    "coded_loopback": "graph.counter.frames() >= 5 and graph.counter.bit_errors() == 0",
    "unrolled_receiver": "graph.counter_2.frames() >= 3 and "
    "graph.counter_1.bit_errors() > 10 * graph.counter_2.bit_errors()",
    "impaired_loopback": "graph.receiver.status()['good_frames'] >= 5 and "
    "(graph._mode_combo_box.setCurrentIndex(0) or "
    "f'locked to {graph.robust}' in graph.monitor.widget.label.text())",
    "file_loopback": "(sent := Path(graph.in_file).read_bytes()[:30_000]) and "
    "Path(graph.out_file).read_bytes()[:30_000] == sent",
    "video_loopback": "video_comes_back(graph)",
    "adaptive_link": "all(r.status()['good_frames'] > 3 and r.status()['mode'] >= 'shaped3-r4' "
    "for r in (graph.receiver_a, graph.receiver_b))",
    "ip_link": "graph.station_b.status()['rx_packets'] > 20 and "
    "'tx shaped3-r4' in graph.display_a.widget.text()",
    "pdu_loopback": "graph.receiver.status()['good_frames'] >= 2",
    "hackrf_tx": "waits_for_the_tick(graph) and graph.transmitter.frames() >= 20",
    "hackrf_rx": "graph.receiver.status()['good_frames'] >= 5",
    "usrp_tx": "waits_for_the_tick(graph) and graph.transmitter.frames() >= 5 and "
    "graph.radio.calls['set_gain'] == (0, 0)",
    "usrp_rx": "graph.radio.calls['set_center_freq'] == (915e6, 0)",
}


@pytest.fixture(scope="module")
def platform():
    version = (gr.major_version(), gr.api_version(), gr.minor_version())
    options = {"prefs": gr.prefs(), "version": gr.version(), "version_parts": version}
    if "install_prefix" in inspect.signature(Platform.Config).parameters:
        options["install_prefix"] = gr.prefix()
    platform = Platform(name="tests", **options)
    platform.build_library()
    return platform


@pytest.fixture(scope="module")
def compiled(tmp_path_factory):
    folder = tmp_path_factory.mktemp("examples")
    examples = sorted((ROOT / "examples").glob("*.grc"))
    assert {path.stem for path in examples} == set(EXAMPLES)
    subprocess.run(["grcc", "-o", folder, *examples], check=True, capture_output=True)
    return folder


@pytest.mark.parametrize("name", EXAMPLES)
def test_every_example_compiles_and_runs(compiled, tmp_path, name):
    if name == "hackrf_rx":
        samples = modulate(random_bytes(40_000), preset("shaped-r3.0"), sps=8)
        np.rint(samples.view(np.float32) * 127).astype(np.int8).tofile(tmp_path / "air.cs8")
    environment = soapy_environment(tmp_path) if "hackrf" in name else os.environ
    done = subprocess.run(
        [
            sys.executable,
            ROOT / "tests" / "run_example.py",
            compiled / f"{name}.py",
            EXAMPLES[name],
        ],
        cwd=tmp_path,
        env=environment
        | {"QT_QPA_PLATFORM": "offscreen", "XDG_CONFIG_HOME": str(tmp_path), "HOME": str(tmp_path)},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    assert "held" in done.stdout


def ours(platform):
    return {key: block for key, block in platform.blocks.items() if key.startswith("apskshape_")}


def place(platform, key, mode=None, /, **parameters):
    """A mode variable and a block in a flowgraph. Returns both, with their errors worked out."""
    graph = platform.make_flow_graph()
    graph.options_block.params["generate_options"].set_value("qt_gui")
    placed = []
    for name, kind, values in [("mode", "apskshape_mode", mode or {}), ("block", key, parameters)]:
        placed.append(graph.new_block(kind))
        for parameter, value in (values | {"id": name}).items():
            placed[-1].params[parameter].set_value(value)
    graph.rewrite()
    graph.validate()
    return placed


def reasons(block):
    return " ".join(text for _, text in block.iter_error_messages() if "not connected" not in text)


def test_every_block_is_documented_in_a_group(platform):
    assert len(ours(platform)) == len(list((ROOT / "grc").glob("*.yml")))
    for kind in ours(platform).values():
        assert kind.category[0] == "Shaped APSK"
        assert kind.category[1] >= "Modem", "GRC sorts the groups, and the modem comes first"
        assert len(kind.documentation[""]) > 60


def built(block, mode="shaped32-2_3"):
    """The names of a generated program, once it has made the block."""
    names = {"apskshape": apskshape, "mode": preset(mode), "self": mock.MagicMock()}
    exec(block.get_var_make() or f"self.block = {block.templates.render('make')}", names)
    return names


def test_every_parameter_changes_while_running_or_says_that_it_cannot(platform, application, capfd):
    for key, kind in ours(platform).items():
        mode = "shaped3-r3.00-short" if key.endswith("matcher") else "shaped32-2_3"
        _, block = place(platform, key, {"preset": mode})
        assert reasons(block) == "", key
        names, help_lines = built(block, mode), kind.documentation[""].splitlines()
        callbacks = list(zip(kind.templates["callbacks"], block.get_callbacks(), strict=True))
        for parameter in kind.parameters_data:
            # GRC's own parameters have no label, and these two kinds take no variable.
            if "label" not in parameter or parameter["dtype"] in ("enum", "gui_hint"):
                continue
            label, used = parameter["label"].partition(" (")[0], f"${{{parameter['id']}}}"
            calls = [call for template, call in callbacks if used in template]
            assert len(calls) == 1, (key, label)
            controls._warned_at.clear()
            capfd.readouterr()
            eval(calls[0], names)
            fixed, warning = "cannot_change" in calls[0], "".join(capfd.readouterr())
            assert f'"{label}" cannot change' in warning if fixed else not warning, (key, label)
            heading = f"{'Cannot' if fixed else 'Can'} change while running: "
            (line,) = (line for line in help_lines if line.startswith(heading))
            assert label in line.removeprefix(heading).rstrip(".").split("; "), (key, label)


def test_help_is_in_whole_paragraphs_and_comes_once(platform):
    for key, kind in ours(platform).items():
        lines = kind.documentation[""].split("\n")
        assert all(line.endswith(".") for line in lines[::2]), key
        assert not any(lines[1::2]), key
        templates = kind.templates["imports"], kind.templates["make"]
        added = extract_docs.docstring_from_make(key, *templates)
        # GRC looks in a new process, where no test has imported a module of a similar name.
        assert not any(added.get(name) for name in [key, *apskshape.__all__]), key


def test_no_control_of_an_example_sets_what_cannot_change(compiled):
    for path in (ROOT / "examples").glob("*.grc"):
        program = (compiled / f"{path.stem}.py").read_text()
        setters = dict(re.findall(r"def (set_\w+)\(.*\n((?:        .*\n)+)", program))
        widgets = re.findall(r"name: (\w+)\n  id: variable_qtgui", path.read_text())
        reached = [f"set_{name}" for name in widgets]
        for setter in reached:
            assert "cannot_change" not in setters[setter], (path.stem, setter)
            reached += re.findall(r"self\.(set_\w+)", setters[setter])


def test_the_variables_make_what_grc_shows_and_text_stays_text(platform, tmp_path):
    code = apskshape.LdpcCode.from_checks(3, [[0, 1], [0, 2]])
    apskshape.alist.save(code, path := tmp_path / 'it\'s "é"); x(.alist')
    variable = place(platform, "apskshape_ldpc_code", source="alist", path=str(path))[1]
    assert built(variable)["block"].checks == code.checks
    assert built(place(platform, "apskshape_shaping_code")[1])["block"].p0 == 0.8125
    for settings, order in [
        ({}, 32),
        ({"source": "mode", "mode": "mode"}, 32),
        ({"source": "rings", "gamma": "(2,)", "phases": "8"}, 16),
        ({"source": "points"}, 8),
    ]:
        made = []
        for stock in ("False", "True"):
            mode = {"preset": "shaped32-2_3"}
            _, variable = place(platform, "apskshape_constellation", mode, stock=stock, **settings)
            assert reasons(variable) == ""
            made += [variable.parent.namespace["block"], built(variable)["block"]]
        shown, generated, *theirs = made
        assert shown.order == order
        for points in (generated.points, *(each.points() for each in theirs)):
            np.testing.assert_array_equal(points, shown.points)
    key = "a'b\"); x("
    _, encoder = place(platform, "apskshape_bicm_encoder", length_tag=key)
    spy = mock.Mock()
    eval(encoder.templates.render("make"), {"apskshape": spy, "mode": None})
    assert spy.bicm_encoder.call_args.kwargs["length_tag"] == key
    _, station = place(platform, "apskshape_link_station", pair=key)
    eval(station.templates.render("make"), {"apskshape": spy})
    assert spy.link_station.call_args.kwargs["pair"] == key


def test_the_drop_downs_list_every_preset_but_the_rungs_between_whole_rates(platform):
    mode, _ = place(platform, "apskshape_bicm_encoder")
    first, *standards = (list(mode.params[key].options) for key in ("preset", "dvbs2", "dvbs2x"))
    own = [name for name in first if not name.startswith("dvbs2")]
    between = [name for name in thresholds.ladder("shaped3") if not name.endswith(".00")]
    assert sorted(own + between + standards[0] + standards[1]) == sorted(apskshape.Mode.presets())
    assert first[0].startswith("shaped3-r")
    assert mode.params["preset"].value == "shaped3-r3.00"


def test_the_lists_and_the_stored_thresholds_follow_the_results():
    stored, mend = thresholds.thresholds_db(), "run ./gr-apskshape python tests/mode_list.py"
    measured = mode_list.measured(PRESET_SAMPLE)
    assert measured == {name: stored[name] for name in PRESET_SAMPLE if name in stored}, mend
    assert mode_list.BLOCK.read_text() == mode_list.block_text(stored), mend


def test_every_example_fits_its_canvas_and_explains_itself_there():
    for path in (ROOT / "examples").glob("*.grc"):
        blocks = yaml.safe_load(path.read_text())["blocks"]
        # A window of 1600 by 1000 has a canvas of 1370 by 715, and no block is under 100 by 32.
        assert (np.max([b["states"]["coordinate"] for b in blocks], 0) <= (1270, 683)).all(), path
        notes = [b for b in blocks if b["id"] == "note"]
        assert len(notes[0]["parameters"]["comment"]) > 100, path


@pytest.mark.parametrize("listed", [False, True])
def test_a_chooser_of_modes_makes_code_that_gives_those_modes(platform, tmp_path, listed):
    short = preset("shaped32-2_3-short")
    short.replace(outer=None, seed=1).save(path := tmp_path / 'it\'s "é"); x(.json')
    options = [
        "mode",
        "apskshape.Mode.preset('shaped2-r1.0')",
        f"apskshape.Mode.load({str(path)!r})",
    ]
    settings = {f"option{i}": option for i, option in enumerate(options)}
    if listed:
        settings = {"num_opts": "0", "options": f"[{', '.join(options)}]"}
    variable, chooser = place(
        platform,
        "variable_qtgui_chooser",
        {"source": "parts", "frame": "short"},
        type="raw",
        value="mode",
        **settings,
    )
    assert reasons(chooser) == ""
    names = {"apskshape": apskshape, "self": mock.MagicMock(), "Qt": mock.MagicMock()}
    exec(variable.templates.render("var_make"), names)
    exec(chooser.templates.render("var_make"), names)
    exec(chooser.templates.render("make"), names)
    assert names["self"]._block_options == [
        short,
        preset("shaped2-r1.0"),
        apskshape.Mode.load(path),
    ]


@pytest.mark.parametrize("name", ["dvbs2-8psk-3_5-short", "dvbs2x-128apsk-3_4"])
def test_a_standard_mode_goes_without_pilots(platform, name):
    source = name.split("-")[0]
    settings = {"source": source, source: name}
    variable, block = place(platform, "apskshape_transmitter", settings, pilots="'off'")
    assert reasons(variable) == reasons(block) == ""
    names = {"apskshape": apskshape, "self": type("Graph", (), {})}
    exec(variable.templates.render("var_make"), names)
    assert names["mode"] == preset(name)
    eval(block.templates.render("make"), names)


@pytest.mark.parametrize(
    ("key", "mode", "parameters", "reason"),
    [
        ("air_channel", {}, {"impairments": "{'bits': 1}"}, "out of range"),
        ("air_channel", {}, {"impairments": "'loud'"}, "are a dict"),
        ("bicm_encoder", {"source": "parts", "shaping": "(5, 3)"}, {}, "nearest that fit"),
        ("bicm_encoder", {"source": "file", "path": "absent.json"}, {}, "absent.json"),
        ("bicm_encoder", {}, {"mode": "3"}, "APSK Mode block"),
        ("shaping_encoder", {"preset": "uniform32-3_5"}, {}, "needs a shaped mode"),
        ("bicm_id_decoder", {}, {"n0": "-10"}, "not dB"),
        ("transmitter", {}, {"amplitude": "0.9"}, "could clip"),
        ("transmitter", {}, {"modes": "['mine']"}, "list of IDs"),
        ("mode_chooser", {}, {"margin_db": "-1"}, "0 to 50 dB"),
        ("mode_chooser", {"source": "parts", "seed": "3"}, {"modes": "[mode]"}, "an Es/N0"),
        ("link_station", {}, {"symbol_rate": "1"}, "1e3 to 1e8"),
        ("pdu_transmitter", {}, {"queue_bytes": "-1"}, "queue limit"),
        ("link_monitor", {}, {"sample_rate": "-1"}, "negative"),
        ("pdu_receiver", {}, {"sample_rate": "-1"}, "in Hz"),
        ("receiver", {}, {"sps": "1.1"}, "1.2 to 256"),
        ("transmitter", {}, {"sps": "1.3", "rolloff": "0.35"}, "would alias"),
        ("pdu_transmitter", {}, {"sps": "1.3", "rolloff": "0.35"}, "would alias"),
        ("pulse_shaper", {}, {"sps": "1.3", "rolloff": "0.35"}, "would alias"),
        ("transmitter", {"preset": "dvbs2-16apsk-3_4"}, {"pilots": "'spread'"}, "no spread"),
        ("pdu_transmitter", {}, {"pilots": "'off'"}, "Only the modes of DVB-S2"),
        ("synchroniser", {}, {"gold": "262142"}, "Gold codes run"),
        ("receiver", {}, {"stream": "256"}, "0 to 255"),
        ("receiver", {}, {"tune": "250e3"}, "not Hz"),
        ("pdu_receiver", {}, {"tune": "-1.1"}, "not Hz"),
        ("synchroniser", {}, {"tune": "'left'"}, "not Hz"),
    ],
)
def test_an_invalid_block_is_red_with_a_reason(platform, key, mode, parameters, reason):
    assert reason in " ".join(map(reasons, place(platform, f"apskshape_{key}", mode, **parameters)))


@pytest.mark.parametrize(
    ("key", "name", "value"),
    [
        *((key, "pilots", "spread") for key in ("transmitter", "pdu_transmitter")),
        ("physical_framer", "pilots", "blocks"),
        *((key, "tune", -0.5) for key in ("receiver", "pdu_receiver", "synchroniser")),
        *((key, "gold", 7) for key in ("transmitter", "pdu_transmitter", "physical_framer")),
        *((key, "gold", 7) for key in ("receiver", "pdu_receiver", "synchroniser")),
        *((key, "stream", 3) for key in ("receiver", "baseband_deframer")),
    ],
)
def test_options_reach_the_block_and_are_unset_by_default(platform, key, name, value):
    narrow = {} if key.endswith("framer") else {"sps": "1.2"}
    for parameters, expected in [
        ({}, 0 if name == "gold" else None),
        ({name: repr(value)} | narrow, value),
    ]:
        _, block = place(platform, f"apskshape_{key}", **parameters)
        assert reasons(block) == ""
        spy = mock.Mock(wraps=apskshape)
        eval(block.templates.render("make"), {"apskshape": spy, "mode": preset("shaped32-2_3")})
        assert getattr(spy, key).call_args.kwargs[name] == expected


def test_the_mode_variable_makes_code_for_each_source_and_a_path_stays_text(platform, tmp_path):
    short = preset("shaped32-2_3-short")
    short.save(path := tmp_path / 'it\'s "é"); x(.json')
    for settings in [
        {"preset": short.name},
        {"source": "file", "path": str(path)},
        {"source": "parts", "frame": "short"},
    ]:
        variable, _ = place(platform, "apskshape_bicm_encoder", settings)
        names = {"apskshape": apskshape, "self": type("Graph", (), {})}
        exec(variable.templates.render("var_make"), names)
        assert names["mode"] == short


def test_the_mode_variable_takes_rings_and_points(platform):
    code = apskshape.LdpcCode.dvbs2("2/3")
    square = [1 + 1j, -1 + 1j, 1 - 1j, -1 - 1j]
    for settings, expected in [
        (
            {"source": "rings", "gamma": "(2,)", "phases": "4"},
            apskshape.Mode.from_rings(2, 4, code, 1, (4, 2)),
        ),
        (
            {"source": "points", "points": str(square), "shaped_positions": "[]"},
            apskshape.Mode.from_points(square, code),
        ),
    ]:
        variable, block = place(platform, "apskshape_bicm_encoder", settings)
        assert reasons(variable) == reasons(block) == ""
        names = {"apskshape": apskshape, "self": type("Graph", (), {})}
        exec(variable.templates.render("var_make"), names)
        assert names["mode"] == expected
