import json

import pytest
from helpers import command

THIRD = [
    "tx, shaped3-r3.00",
    "rx, shaped3-r3.00 +0.3",
    "rx, shaped3-r3.00 +1.0, sps 1.25",
    "shaped3-r6.00 +0.3",
    "encoding shaped3-r2.00",
]


def test_bench_reports_each_part_and_reads_a_peer(tmp_path):
    lines = [
        "2000 kilobit per second.",
        "9 average iterations",
        "7 average milliseconds",
        "0 errors uncorrected.",
    ]
    (peer := tmp_path / "a peer").write_text(
        "#!/bin/sh\n" + "".join(f"echo {line} >&2\n" for line in lines)
    )
    peer.chmod(0o755)
    small = ["bench", "--frames", 2, "--rounds", 1, "--rx-frames", 2, "--json"]
    small += ["--mode", "shaped2-r5.0"]
    report = json.loads(command(*small, "--peer", peer).stdout)
    rows = {row["name"]: row for row in report["rows"]}
    assert rows["whole loop"]["ratio"] == pytest.approx(rows["whole loop"]["mbps"] / 2)
    assert {"encoder", "LDPC alone", "flowgraph block", "one pass: demapper"} < rows.keys()
    assert report["threads_agree"]
    for name in ("tx, shaped-r3.0", "rx, shaped-r3.0 +0.3", "rx", "shaped2-r6.0 +0.3", *THIRD):
        assert rows[name]["ratio"] == pytest.approx(rows[name]["mbps"] / 2)
    assert rows["shaped-r3.0 -1.0"]["iterations"] < rows["shaped-r3.0 +0.0"]["iterations"]
    # The default Eb/N0 is too low for this mode, so rx takes what the mode needs.
    assert report["rx"]["mode"] == "shaped2-r5.0"
    assert report["rx"]["mbps"] / report["rx"]["mbaud"] > 2.5
    assert 15.8 < report["rx"]["esn0_db"] < 16.4
    assert "raise --ebn0" in report["remarks"][0]
    assert report["overload"]["delivered"] == 1  # so few frames fit the queue
    assert "testbench" in command(*small, "--peer", "/bin/true", status=2).stderr
