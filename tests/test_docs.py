import re
import subprocess
import sys

from helpers import ROOT

PAGES = [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]


def test_the_python_page_runs(tmp_path):
    *snippets, search = re.findall(
        r"```python\n(.*?)```", (ROOT / "docs/python.md").read_text(), re.S
    )
    for code in ("\n".join(snippets), search):
        (tmp_path / "page.py").write_text(code)
        subprocess.run([sys.executable, "page.py"], cwd=tmp_path, check=True)
    assert {path.name for path in tmp_path.glob("*.json")} == {"mine.json", "mine-r2.7.json"}


def test_the_tutorials_flowgraph_carries_its_file(tmp_path):
    (code,) = re.findall(r"```python\n(.*?)```", (ROOT / "docs/tutorial.md").read_text(), re.S)
    (tmp_path / "LICENSE").write_bytes(sent := (ROOT / "LICENSE").read_bytes())
    subprocess.run([sys.executable, "-c", code], cwd=tmp_path, check=True)
    assert (tmp_path / "received.txt").read_bytes() == sent


def test_the_tutorials_pictures_can_be_drawn(tmp_path):
    subprocess.run([sys.executable, ROOT / "tools/draw_tutorial.py", tmp_path], check=True)
    shown = re.findall(r"images/(.*?)\)", (ROOT / "docs/tutorial.md").read_text())
    assert {path.name for path in tmp_path.iterdir()} == set(shown)


def test_every_link_leads_somewhere():
    for page in PAGES:
        for path, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text()):
            target = page.parent / path if path else page
            assert target.exists(), (page, path)
            if anchor:
                headings = re.findall(r"^#+ (.*)", target.read_text(), re.M)
                assert anchor in [h.lower().replace(" ", "-") for h in headings], (page, anchor)
