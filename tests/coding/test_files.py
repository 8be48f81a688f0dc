import copy
import json

import numpy as np
import pytest
import reference
from helpers import preset
from hypothesis import given, settings
from hypothesis import strategies as st

from apskshape import LdpcCode, Mode, TableInterleaver
from apskshape.coding import alist

CODE = LdpcCode(1440, [[0, 77, 411], [5, 300, 602]])
MODE = Mode(16, 2.57, CODE, 2, (2, 1), name="été")

# The writer, the reader, and what must come back.
FORMATS = {
    "mode": (MODE.save, lambda path: Mode.load(path).to_dict(), MODE.to_dict()),
    "table": (CODE.save, lambda path: LdpcCode.load(path).table, CODE.table),
    "alist": (lambda path: alist.save(CODE, path), lambda path: alist.load(path).table, CODE.table),
}
SAVED_AS = {
    "UTF-8 with a mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 big-endian, unmarked": lambda text: text.encode("utf-16-be"),
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "tabs": lambda text: (
        text.replace("gr-apskshape ", "@").replace(" ", "\t").replace("@", "gr-apskshape ").encode()
    ),
    "blank lines": lambda text: ("\n" + text.replace("\n", "\n\n")).encode(),
    "trailing spaces": lambda text: text.replace("\n", "  \n").encode(),
    "no last newline": lambda text: text.rstrip().encode(),
}


@pytest.mark.parametrize("variant", SAVED_AS)
@pytest.mark.parametrize("kind", FORMATS)
def test_a_file_saved_another_way_reads_the_same(tmp_path, kind, variant):
    write, read, expected = FORMATS[kind]
    write(path := tmp_path / "un fichier accentué")
    path.write_bytes(SAVED_AS[variant](path.read_text()))
    assert read(path) == expected


@pytest.mark.parametrize("name", ["shaped32-2_3", "dvbs2-16apsk-3_4-short"])
def test_a_saved_preset_is_the_same_mode(tmp_path, name):
    preset(name).save(tmp_path / "m.json")
    assert Mode.named(tmp_path / "m.json") == preset(name)


def test_an_alist_holds_the_standards_matrix():
    lines = alist.dumps(CODE).splitlines()
    rows = [sorted(int(x) - 1 for x in line.split() if x != "0") for line in lines[4 + CODE.n :]]
    assert lines[0] == "1440 720"
    assert rows == [sorted(check) for check in reference.checks_of(CODE)]
    assert len({len(line.split()) for line in lines[4 : 4 + CODE.n]}) == 1


@given(st.sampled_from([1, 5, 360]), st.booleans(), st.integers(0, 99))
def test_any_code_survives_an_alist(z, padded, seed):
    rng = np.random.default_rng(seed)
    code = LdpcCode(
        9 * z, [rng.choice(4 * z, rng.integers(1, 4), replace=False) for _ in range(5)], z
    )
    back = alist.loads(alist.dumps(code, padded))
    assert back.group_size == (360 if z == 360 else 1)
    assert [sorted(c) for c in reference.checks_of(back)] == [
        sorted(c) for c in reference.checks_of(code)
    ]


HAMMING = (
    "7 3\n3 4\n2 2 2 3 1 1 1\n4 4 4\n1 2\n1 3\n2 3\n1 2 3\n1\n2\n3\n1 2 4 5\n1 3 4 6\n2 3 4 7\n"
)


@pytest.mark.parametrize(
    ("read", "text", "complaint"),
    [
        (alist.load, HAMMING[:-9], "cut short"),
        (alist.load, HAMMING.replace("2 3 4 7", "2 3 4 6"), "disagree"),
        (alist.load, "", "not a whole alist"),
        (alist.load, "7 3\n3 x", "line 2 has 'x'"),
        (LdpcCode.load, "1 2 3", "length is missing"),
        (LdpcCode.load, "# n=1080 k=720\n1 2 3", "a row is missing"),
        (LdpcCode.load, "# n=720 version=2\n1", "newer"),
        (Mode.load, "{", "line 1"),
        (Mode.load, "[" * 100_000, "too deeply"),
        (Mode.load, "{}", "not a gr-apskshape mode"),
        (Mode.load, json.dumps(MODE.to_dict() | {"version": 99}), "upgrade"),
        (
            Mode.load,
            json.dumps(MODE.to_dict() | {"outer": {"kind": "table", "indices": [0] * 1440}}),
            "repeated",
        ),
    ],
    ids=lambda value: value[:12] if isinstance(value, str) else None,
)
def test_bad_files_are_refused_by_name(tmp_path, read, text, complaint):
    (tmp_path / "bad").write_text(text)
    with pytest.raises(ValueError, match=f"bad.*{complaint}"):
        read(tmp_path / "bad")


def test_an_endless_file_is_refused():
    with pytest.raises(ValueError, match="32 MiB"):
        Mode.load("/dev/zero")


JSON_VALUES = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=3),
    lambda inner: (
        st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=3), inner, max_size=2)
    ),
    max_leaves=4,
)


@settings(max_examples=300)
@given(st.data(), JSON_VALUES)
def test_any_damage_to_a_mode_file_is_a_value_error_or_a_valid_mode(data, value):
    document = parent = copy.deepcopy(MODE.replace(inner=TableInterleaver(range(960))).to_dict())
    while True:
        key = data.draw(
            st.sampled_from(list(parent) if isinstance(parent, dict) else range(len(parent)))
        )
        if not (isinstance(parent[key], dict | list) and parent[key] and data.draw(st.booleans())):
            break
        parent = parent[key]
    parent[key] = value
    try:
        mode = Mode.from_dict(document)
    except ValueError:
        return
    assert Mode.from_dict(mode.to_dict()) == mode
