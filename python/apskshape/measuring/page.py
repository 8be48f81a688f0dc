"""The report as one web page, with no script and no other file.

Only `_tag` makes markup, and it escapes every string that is not markup already.
"""

import base64
import html
import io
import json
import warnings
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from . import figures, verdict, waterfall
from .log import Log
from .report import Subject

Document = Mapping[str, Any]

_MOST_NOTE_CHARACTERS = 4000
_HEAD = """<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
 content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<style>
body { font: 16px/1.45 system-ui, sans-serif; color: #1c1c1c; background: #fff;
       max-width: 62rem; margin: 1.5rem auto; padding: 0 1rem; }
h1 { margin-bottom: 0; } h2 { margin: 2rem 0 .4rem; }
p { margin: .4rem 0; overflow-wrap: anywhere; }
img { width: 100%; } .scroll { overflow-x: auto; } .aside { color: #555; font-size: .9rem; }
.verdict { background: #eef4fb; border-left: 4px solid #1f77b4; padding: .5rem 1rem;
           margin: 1rem 0; }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; font-size: .95rem; }
th, td { padding: .15rem .7rem; border-bottom: 1px solid #ddd; text-align: right;
         vertical-align: top; }
th:first-child, td:first-child, .words td, .words th { text-align: left; }
td:first-child { min-width: 11rem; } td:first-child, .words td { overflow-wrap: anywhere; }
.best { background: #e3f4e1; font-weight: 600; } .lossy { color: #b3261e; }
</style>
"""


class _Markup(str):
    """Text that is HTML already."""


def _tag(name: str, *content: str, **attributes: str) -> _Markup:
    start = name + "".join(
        f' {key.rstrip("_")}="{html.escape(value)}"' for key, value in attributes.items() if value
    )
    inside = "".join(part if isinstance(part, _Markup) else html.escape(part) for part in content)
    return _Markup(f"<{start}>" if name == "img" else f"<{start}>{inside}</{name}>\n")


def _aside(text: str) -> _Markup:
    return _tag("p", text, class_="aside")


def _table(
    headings: Sequence[str],
    rows: Sequence[Sequence[str]],
    kinds: Sequence[str] = (),
    kind: str = "",
) -> _Markup:
    lines = [_tag("tr", *(_tag("th", text) for text in headings))] * bool(headings)
    for cells, row_kind in zip(rows, kinds or [""] * len(rows), strict=True):
        lines.append(_tag("tr", *(_tag("td", text) for text in cells), class_=row_kind))
    return _tag("div", _tag("table", *lines, class_=kind), class_="scroll")


def _picture(title: str, figure: Any, caption: str) -> Iterator[_Markup]:
    if figure is None:
        return
    data = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # the tables have the name in full
        figure.savefig(data, format="png", dpi=130)
    source = f"data:image/png;base64,{base64.b64encode(data.getvalue()).decode()}"
    yield from (_tag("h2", title), _tag("img", src=source, alt=title), _aside(caption))


def _number(value: float | None, form: str, absent: str = "–") -> str:  # noqa: RUF001
    return absent if value is None else form.format(value)


def _modes(document: Document) -> Iterator[_Markup]:
    columns = {
        "good_frames": ("Good", "{:,}"),
        "lost_frames": ("Lost", "{:,}"),
        "net_rate": ("Bits per symbol", "{:.2f}"),
        "mer_db": ("MER", "{:.1f}"),
        "needed_esn0_db": ("Needs", "{:.1f}"),
        "margin_db": ("Margin", "{:+.1f}"),
        "iterations": ("Iterations", "{:.0f}"),
    }
    rows, kinds = [], []
    for mode in document["modes"]:
        rows.append([mode["mode"], *(_number(mode[key], f) for key, (_, f) in columns.items())])
        is_lossy = verdict.is_lossy(mode)
        kinds.append("best" if mode["mode"] == document["verdict"]["mode"] else "lossy" * is_lossy)
    yield _tag("h2", "Frames in each mode")
    yield _table(["Mode", *(heading for heading, _ in columns.values())], rows, kinds)
    yield _aside(
        "Bits per symbol are payload, after all framing. MER is the signal over all the error that "
        "is left: noise and distortion. A mode needs that Es/N0 in white noise, and its margin is "
        "the MER less that. All three are in dB."
    )


def _gains(document: Document) -> Iterator[_Markup]:
    at = f"{waterfall.LOSS:.0%}"
    if gains := document["gains"]:
        rows = [
            [
                *(gain["mode"], gain["rival"], f"{gain['gain_db']:.2f} ± {gain['error_db']:.2f}"),
                _number(gain["simulated_gain_db"], "{:.2f}"),
                f"{gain['rate_correction_db']:+.2f}",
            ]
            for gain in gains
        ]
        yield _tag("h2", "Measured gain")
        yield _table(["Mode", "Over", "Measured", "Simulated", "Of which for the rates"], rows)
        yield _aside(
            f"How many dB less Es/N0 the mode needs to lose {at} of its frames, ± one standard "
            "deviation. Where the two rates differ, Shannon's limit gives the correction."
        )
    rows = []
    for mode in document["modes"]:
        if measured := mode["threshold"]:
            ideal = (mode["simulated_threshold"] or {}).get("esn0_db")
            cost = None if ideal is None else measured["esn0_db"] - ideal
            level = f"{measured['esn0_db']:.2f} ± {measured['error_db']:.2f}"
            rows.append([mode["mode"], level, _number(ideal, "{:.2f}"), _number(cost, "{:+.2f}")])
    if rows:
        yield _tag("h2", "Measured thresholds")
        yield _table(["Mode", "Measured", "Simulated", "Implementation loss"], rows)
        yield _aside(f"The Es/N0 in dB at which {at} of the frames are lost.")


def _findings(document: Document) -> Iterator[_Markup]:
    found, rate, none = document["findings"], document["symbol_rate"], "none found"

    def frequency(symbol_rates: float) -> str:
        return f"{symbol_rates * rate:+,.0f} Hz" if rate else f"{symbol_rates:+.3f} symbol rates"

    echoes = ", ".join(f"{e['db']:.1f} dB at {e['delay_symbols']:.1f}" for e in found["echoes"])
    lines = ", ".join(
        f"{x['db']:.0f} dB at {frequency(x['at_symbol_rates'])}" for x in found["lines"]
    )
    tones = f"{found['tones']} removed, {{:.1f}} dB in all" if found["tones"] else none
    impulse_share = found["impulse_share"] or 0
    compression = "{:.1f} dB less gain on the outer ring than on the inner"
    rows = {
        "Es/N0": _number(found["snr_db"], "{:.1f} dB"),
        "MER": f"{found['mer_db']:.1f} dB, and {found['lowest_mer_db']:.1f} dB in the worst frame",
        "Echoes": _number(found["echo_db"], "{:.1f} dB in all", none)
        + f": {echoes} symbols" * bool(echoes),
        "Phase noise": _number(
            found["phase_noise_rad"] or None, "{:.4f} rad rms from symbol to symbol", none
        )
        + _number(found["phase_error_rad"] or None, "; {:.3f} rad rms is left after tracking", ""),
        "Tones": _number(found["tone_db"], tones, none) + f"; spectrum: {lines}" * bool(lines),
        "Compression": _number(found["compression_db"], compression, "not measured"),
        "Clipping": _number(found["clipped_share"] or None, "{:.2%} of the samples", none),
        "Impulses": _number(
            impulse_share if impulse_share >= 1e-4 else None, "on {:.2%} of the symbols", none
        ),
        "IQ imbalance": _number(found["iq_image_db"], "an image at {:.0f} dB", none),
        "DC offset": _number(found["dc_db"], "{:.0f} dB", none),
        "Carrier offset": frequency(found["cfo_cycles_per_symbol"])
        + ", with the spectrum inverted" * found["inverted"],
        "Symbol clock": _number(found["clock_ppm"], "{:+.1f} ppm"),
        "Roll-off": _number(found["rolloff"], "{:.2f}"),
    }
    yield _tag("h2", "What the receiver found")
    yield _table([], list(rows.items()), kind="words")
    yield _aside("Medians over the frames. Levels are relative to the signal.")


def _about(document: Document) -> Iterator[_Markup]:
    rows = [
        ("Source", document["source"]),
        ("Note", document["note"]),
        ("Frequency", _number(document["frequency_hz"], "{:,.0f} Hz", "")),
        ("Sample rate", _number(document["sample_rate"], "{:,.0f} samples per second", "")),
        ("Symbol rate", _number(document["symbol_rate"], "{:,.0f} baud", "")),
        ("Samples per symbol", _number(document["sps"], "{:g}", "")),
        ("Software", document["software"]),
    ]
    for mode in document["modes"]:
        for key, value in mode["notes"].items():
            text = value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
            rows.append((f"{mode['mode']}: {key}", text))
    shown = [[cell[:_MOST_NOTE_CHARACTERS] for cell in row] for row in rows if row[1]]
    yield from (_tag("h2", "The recording"), _table([], shown, kind="words"))


def _body(document: Document, log: Log, found: Sequence[Subject]) -> Iterator[_Markup]:
    yield _tag("title", f"Link report: {document['source']}")
    yield _tag("h1", "Link report")
    counts = f"{document['good_frames']:,} frames good, {document['lost_frames']:,} lost"
    yield _aside(f"{document['source']}: {counts}")
    yield _tag("div", *(_tag("p", text) for text in document["verdict"]["text"]), class_="verdict")
    yield from (_tag("p", text) for text in document["remarks"])
    key = (
        "Lines are simulated, in white noise with perfect synchronisation; a dotted one is a "
        "mode's threshold alone. Dots are measured, with 95% intervals. A triangle is the upper "
        "bound where no frame was lost."
    )
    if found:
        yield from _modes(document)
        yield from _gains(document)
        swept = figures.swept_curves(found, document)
        yield from _picture("Error curves with added noise", swept, key)
        yield from _picture("The link on the curves", figures.link_curves(found, document), key)
    if document["mer_db"] is not None:
        yield from _findings(document)
    yield from _picture(
        "Spectrum and echoes",
        figures.spectrum(log, document),
        "The spectrum is of the samples as they came. Red marks are tones.",
    )
    yield from _picture(
        "Constellation",
        figures.constellations(log, found, document),
        "The density of the received symbols, after equalising. Orange dots are the points that "
        "were sent. Compression pulls the outer clouds inside them, and phase noise draws arcs.",
    )
    yield from _picture(
        "Phase noise and compression",
        figures.distortions(found),
        "Good frames against what was sent. Both phases have some white noise on them. Through a "
        "linear amplifier, every ring has the same gain.",
    )
    yield from _picture("Over time", figures.history(log, document), "A dot for each frame.")
    yield from _about(document)


def render(document: Document, log: Log, found: Sequence[Subject]) -> bytes:
    # A file's name need not be Unicode.
    return (_HEAD + "".join(_body(document, log, found))).encode(errors="replace")
