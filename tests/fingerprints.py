"""Writes data/fingerprints.json, by which the modem knows a preset. Run it after adding one."""

import json

from read_dtv import DATA

from apskshape import Mode

if __name__ == "__main__":
    names = {Mode.preset(name).fingerprint: name for name in sorted(Mode.presets())}
    (DATA / "fingerprints.json").write_text(json.dumps(names, indent=0) + "\n")
