import json

import pytest
from helpers import command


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
    report = json.loads(command(*small, "--peer", peer).stdout)
    rows = {row["name"]: row for row in report["rows"]}
    assert rows["whole loop"]["ratio"] == pytest.approx(rows["whole loop"]["mbps"] / 2)
    assert {"encoder", "LDPC alone", "flowgraph block", "one pass: demapper"} < rows.keys()
    assert report["threads_agree"]
    assert "testbench" in command(*small, "--peer", "/bin/true", status=2).stderr
