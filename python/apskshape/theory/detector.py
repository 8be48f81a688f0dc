"""Monte Carlo runs of the detector: the demapper, with the shaping decoder inside."""

from collections.abc import Sequence

import numpy as np

from ..coding.constellation import Constellation
from ..coding.shaping import ShapingCode
from ..simulation.channels import complex_noise
from ..support.arrays import Bits, Llrs


def class_shares(points: Constellation, shaping: ShapingCode | None) -> list[float]:
    """The code bits per symbol in each class: any shaping inputs, then each unshaped position."""
    shaped = [points.g * shaping.k / shaping.n] if shaping else []
    return shaped + [1.0] * len(points.unshaped_positions)


def extrinsic_llrs(
    points: Constellation,
    shaping: ShapingCode | None,
    n0: float,
    prior_variances: Sequence[float],
    symbols: int,
    rng: np.random.Generator,
    exact: bool = True,
) -> list[Llrs]:
    """Each class's Le(v) under Gaussian priors, signed so that a positive one is right."""

    def priors_of(bits: Bits, variance: object) -> Llrs:
        spread = np.asarray(variance, np.float32)
        noise = rng.standard_normal(bits.shape, dtype=np.float32) * np.sqrt(spread)
        return (1 - 2 * bits.astype(np.float32)) * spread / 2 + noise

    shaped, unshaped = list(points.shaped_positions), list(points.unshaped_positions)
    symbols -= symbols % (shaping.n if shaping else 1)
    z = rng.integers(0, 2, (symbols, points.bits_per_symbol), dtype=np.uint8)
    if points.is_weighted:
        labels = rng.choice(points.order, (symbols, 1), p=points.probabilities)
        z = np.unpackbits(labels.astype(np.uint8), axis=1)[:, -points.bits_per_symbol :]
    la_z = np.zeros(z.shape, np.float32)
    la_z[:, unshaped] = priors_of(z[:, unshaped], prior_variances[1 if shaping else 0 :])
    if shaping:
        d = rng.integers(0, 2, (symbols * points.g // shaping.n, shaping.k), dtype=np.uint8)
        la_d = priors_of(d, prior_variances[0])
        order = rng.permutation(symbols * points.g)
        z[:, shaped] = shaping.encode(d).ravel()[order].reshape(symbols, -1)
    y = points.map(z) + complex_noise(rng, symbols, n0)

    outputs = []
    if shaping:
        # With one shaped bit, its extrinsic LLR ignores its own prior, so one round settles.
        la_c = np.zeros(order.shape, np.float32)
        for _ in range(1 if points.g == 1 else 4):
            la_c[order] = points.demap(y, n0, la_z, exact=exact)[:, shaped].ravel()
            le_d, le_c = shaping.decode(la_c, la_d, exact=exact)
            la_z[:, shaped] = le_c.ravel()[order].reshape(symbols, -1)
        outputs.append(np.where(d, -le_d, le_d).ravel())
    le_z = points.demap(y, n0, la_z, exact=exact)
    return outputs + [np.where(z[:, bit], -le_z[:, bit], le_z[:, bit]) for bit in unshaped]
