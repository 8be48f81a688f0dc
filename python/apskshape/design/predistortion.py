"""Static predistortion: moving each ring so that an amplifier brings it back into place."""

import numpy as np
from numpy.typing import NDArray

from ..coding.constellation import Constellation
from ..coding.mode import Mode
from ..simulation.channels import Channel, Link
from ..support.errors import InputError

_SYMBOLS = 16_384
_ROUNDS = 40
_TOLERANCE = 2e-3


def ring_factors(points: Constellation, channel: Channel) -> NDArray[np.complex128]:
    """What to multiply each ring by, so that its centre arrives at the matched filter in place.

    The innermost ring's factor is 1. Each round measures where the rings arrive, and divides each
    by its error. The spread about a centre, which depends on the neighbouring symbols, remains.
    """
    rings = points.rings
    members = np.unique(rings, return_index=True)[1]
    factors = np.ones(len(members), complex)
    for _ in range(_ROUNDS):
        sent = points.moved(points.points * factors[rings])
        arriving = Link(channel, sent, _SYMBOLS, learn_points=True, training=4 * _SYMBOLS).arriving
        errors = (arriving / points.points)[members]
        errors /= errors[0]
        if np.abs(errors - 1).max() < _TOLERANCE:
            return factors
        factors /= errors
        if np.abs(factors).max() > 4:
            break
    raise InputError(
        f"at a back-off of {channel.backoff_db:g} dB, the {channel.kind} amplifier cannot deliver "
        "these ring ratios; raise the back-off, or bring the rings closer"
    )


def predistorted(mode: Mode, channel: Channel) -> Mode:
    """A copy of `mode` whose points arrive through `channel` where `mode`'s own lie."""
    points = mode.constellation
    return mode.with_points((points.points * ring_factors(points, channel)[points.rings]).round(6))
