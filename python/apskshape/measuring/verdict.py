"""What limits the link, and which mode to use, in plain words."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from ..modem import status as status_words
from ..modem import thresholds
from ..modem.remarks import Cause, Remark
from .findings import notable, overdrive

Entry = Mapping[str, Any]

# A mode is advised if it loses no more than this share, and has this much in hand.
MOST_LOSS, MARGIN_DB = 0.01, 0.5
# With this margin, white noise loses no frame, so something else did.
_SAFE_MARGIN_DB = 2.0
_LEAST_GAP_DB = 0.5
# Distortion that has as much power as the noise.
_EVEN_DB = 3.0
_FADE_DB = 3.0
# Far over the highest threshold, and near where the modem's own error starts to show.
_AMPLE_DB = 30.0
# About this share of an echo, a tone or an IQ image is left when it has been removed.
_LEFT = 0.003
# Modes whose rates differ by less count as equally fast.
_SAME_RATE = 0.985
# Lean pilots cost no more than spread ones up to a phase walk of 0.02 radians per symbol, and a
# carrier's drift of 1e-8 cycles per symbol squared. These leave some room.
_LEAN_WALK_RAD, _LEAN_DRIFT = 0.015, 5e-9

# For each finding: the name of that limit, and the remedy.
_LIMITS = {
    "echo_db": ("echoes", "Move the antennas, check the connectors, or widen --bandwidth."),
    "tone_db": ("tones", "Move to a clear frequency."),
    "impulse_share": ("impulses", "Find the source of the bursts, or move away from it."),
    "phase_noise_rad": ("phase noise", "Try tx --pilots spread, or a higher symbol rate."),
    "iq_image_db": ("IQ imbalance", "Calibrate the radios, or tune with --lo-offset."),
    "compression_db": ("compression", "Lower the transmitter's gain."),
    "clipped_share": ("clipping", "Lower the receiver's gain."),
}
_CAUSES = {Cause.GOLD_CODE: "Gold code", Cause.NO_HEADER: "no header"}


def is_lossy(mode: Entry) -> bool:
    """Judged by the frames that were sent while the recording ran."""
    lost = mode["lost_frames"] - mode["unrecorded_frames"]
    return bool(lost > MOST_LOSS * (lost + mode["good_frames"]))


def _unexpected(modes: Sequence[Entry], found: Entry, status: Entry) -> tuple[str, str] | None:
    """Why frames were lost in modes that had margin to spare, if any were."""
    safe = [m for m in modes if (m["margin_db"] or 0) >= _SAFE_MARGIN_DB]
    lost = sum(m["lost_frames"] - m["unrecorded_frames"] for m in safe)
    if not any(is_lossy(m) for m in safe):
        return None
    start = f"{lost} frame{'s were' if lost > 1 else ' was'} lost in modes with margin to spare"
    if status["dropped_frames"]:
        return "CPU", (
            f"The receiver's CPU limits the link: {start}, as it fell behind. Lower the symbol "
            "rate, or give rx --report alone, with no --out, --gui, --status-json or --live."
        )
    if 2 * sum(m["unfound_frames"] for m in safe) >= lost:
        return "dropouts", (
            f"Dropouts limit the link: {start}, and most were never found. The signal went away, "
            "or a radio lost samples. If a radio printed O or U, lower its --rate."
        )
    if found["mer_db"] - found["lowest_mer_db"] >= _FADE_DB:
        return "fading", (
            f"Fades or bursts limit the link: {start}, when the MER fell from "
            f"{found['mer_db']:.1f} dB to as little as {found['lowest_mer_db']:.1f} dB."
        )
    if findings := notable(found):
        name, remedy = _LIMITS[findings[0].key]
        return name, f"{start}. The likely cause is {findings[0].words}. {remedy}"
    return "unknown", f"{start}. The cause is not known."


def _power(db: float) -> float:
    return 10 ** (-db / 10)


def _causes(found: Entry) -> list[status_words.Finding]:
    """What makes most of the error beside the noise, the largest first."""
    noise, causes = _power(found["snr_db"]), []
    for each in notable(found):
        if each.key == "echo_db":  # the equaliser raises the noise where the echoes cancel
            causes.append(
                each._replace(harm=each.harm * (_LEFT + 2 * noise / max(0.1, 1 - each.harm)))
            )
        elif each.key in ("tone_db", "iq_image_db"):
            causes.append(each._replace(harm=each.harm * _LEFT))
        elif each.key == "impulse_share" or found["phase_error_rad"] is None:
            causes.append(each)
    if stage := overdrive(found):
        rest = _power(found["mer_db"]) - noise - (found["phase_error_rad"] or 0) ** 2
        causes.append(stage._replace(harm=min(stage.harm, rest)))
    if (rad := found["phase_error_rad"]) and found["phase_noise_rad"]:
        words = f"phase noise of {found['phase_noise_rad']:.3f} rad per symbol"
        causes.append(status_words.Finding(words, rad**2, "phase_noise_rad"))
    causes.sort(key=lambda each: -each.harm)
    main = [each for each in causes if each.harm >= causes[0].harm / 3]
    # Most of these harms are rough figures, so a quarter of the distortion will do.
    return main if sum(each.harm for each in main) >= (_power(found["mer_db"]) - noise) / 4 else []


def _steady(found: Entry) -> tuple[str, str]:
    """Whether noise or distortion sets the MER."""
    snr_db, mer_db, causes = found["snr_db"], found["mer_db"], _causes(found)
    gap_db = snr_db - mer_db
    name, remedy = _LIMITS[causes[0].key] if causes else ("distortion", "")
    words = " and ".join(each.words for each in causes) or "distortion of unknown cause"
    if mer_db >= _AMPLE_DB:
        return "nothing", f"The link is cleaner than any preset needs: its MER is {mer_db:.1f} dB."
    if gap_db >= _EVEN_DB:
        return name, (
            f"The link is limited by {words}: the MER is {mer_db:.1f} dB, where noise alone would "
            f"allow {snr_db:.1f} dB. {remedy}"
        ).strip()
    text = f"The link is limited by noise, at an Es/N0 of {snr_db:.1f} dB."
    if gap_db >= _LEAST_GAP_DB:
        return "noise", f"{text} A further {gap_db:.1f} dB goes to {words}."
    return "noise", f"{text} More signal, or a lower symbol rate, would raise it."


def _best(modes: Sequence[Entry]) -> Entry | None:
    """The fastest that works with margin. Of those about as fast, it is the safest."""
    working = [m for m in modes if m["net_rate"] and m["good_frames"] and not is_lossy(m)]
    safe = [m for m in working if m["margin_db"] is None or m["margin_db"] >= MARGIN_DB]
    if not safe:
        return max(working, key=lambda m: m["margin_db"], default=None)
    fast = _SAME_RATE * max(m["net_rate"] for m in safe)
    return max(safe, key=lambda m: (m["net_rate"] >= fast, m["margin_db"] or 0))


def _advice(modes: Sequence[Entry], mer_db: float) -> tuple[str | None, str]:
    needed = thresholds.thresholds_db()
    fitting = [name for name in thresholds.ladder("shaped3") if needed[name] + MARGIN_DB <= mer_db]
    untried = fitting[-1] if fitting and all(m["mode"] != fitting[-1] for m in modes) else None
    guess = f"{untried}, which needs {needed[untried]:.1f} dB, but was not sent" if untried else ""
    if best := _best(modes):
        speed = f"{best['net_rate']:.2f} bits per symbol"
        if best["bits_per_second"]:
            speed += f" ({best['bits_per_second'] / 1e6:.3g} Mb/s)"
        sent = best["good_frames"] + best["lost_frames"] - best["unrecorded_frames"]
        text = f"Use {best['mode']}: it carries {speed}, and {best['good_frames']} of its {sent} "
        text += "frames were good"
        text += (
            "." if best["margin_db"] is None else f", with {best['margin_db']:.1f} dB of margin."
        )
        if untried and needed[untried] > (best["needed_esn0_db"] or math.inf):
            text += f" The MER would also allow {guess}."
        return best["mode"], text
    text = "No mode that was sent is reliable on this link."
    if untried and all((m["margin_db"] or 0) < _SAFE_MARGIN_DB for m in modes):
        return untried, f"{text} Try {guess}."
    return None, text


def _pilots(found: Entry) -> tuple[str, str]:
    """Which pilots suit the link, and why."""
    hard = {
        "the phase noise is strong": (found["phase_noise_rad"] or 0) >= _LEAN_WALK_RAD,
        "the carrier drifts fast": abs(found["drift_cycles_per_symbol2"] or 0) >= _LEAN_DRIFT,
        "the signal fades": found["mer_db"] - found["lowest_mer_db"] >= _FADE_DB,
    }
    if reasons := [reason for reason, holds in hard.items() if holds]:
        return "spread", f"Send with --pilots spread, as {' and '.join(reasons)}."
    return "lean", "Send with --pilots lean: the carrier is steady enough for the fewest pilots."


def _no_advice(limit: str, text: str) -> dict[str, Any]:
    return {"limit": limit, "mode": None, "pilots": None, "text": [text]}


def judge(
    modes: Sequence[Entry], found: Entry, status: Entry, problems: Sequence[Remark]
) -> dict[str, Any]:
    """`status` is the receiver's last, and `problems` are what `rx` has said of a failure."""
    if found["mer_db"] is None:
        limit = next((_CAUSES[p.cause] for p in problems if p.cause in _CAUSES), "no signal")
        said = "; ".join(problem.text for problem in problems) or "found no frame"
        return _no_advice(limit, f"Nothing could be measured: {said}.")
    for problem in problems:
        if problem.cause == Cause.GOLD_CODE:
            return _no_advice("Gold code", f"The receiver {problem.text}.")
    limit, why = _unexpected(modes, found, status) or _steady(found)
    mode, advice = _advice(modes, found["mer_db"])
    pilots, pilots_advice = _pilots(found)
    text = [why, advice, pilots_advice]
    if findings := notable(found):
        text.append(f"The receiver found {', '.join(each.words for each in findings)}.")
    return {"limit": limit, "mode": mode, "pilots": pilots, "text": text}
