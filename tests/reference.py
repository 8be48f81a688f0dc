"""Slow, plain NumPy versions of the soft decoders. They share no code with the product."""

import functools

import numpy as np
from scipy.special import logsumexp


def bits_of(words, width):
    return (np.asarray(words)[:, None] >> np.arange(width - 1, -1, -1)) & 1


def extrinsic(word_bits, log_likelihoods, priors):
    """Brute-force MAP. word_bits is [words, bits]; the others have a row for each item."""
    out = np.empty(priors.shape)
    for bit in range(word_bits.shape[1]):
        others = np.delete(priors, bit, axis=1) @ np.delete(word_bits, bit, axis=1).T
        metric = log_likelihoods - others
        is_one = word_bits[:, bit] == 1
        ones = logsumexp(metric[:, is_one], axis=1) if is_one.any() else -np.inf
        out[:, bit] = logsumexp(metric[:, ~is_one], axis=1) - ones
    return out


def demap(points, y, n0, priors):
    labels = bits_of(range(len(points)), priors.shape[1])
    return extrinsic(labels, -(np.abs(y.astype(complex)[:, None] - points) ** 2) / n0, priors)


def decode_shaping(code, llrs, priors):
    words = np.hstack([bits_of(range(2**code.k), code.k), bits_of(code.codewords, code.n)])
    out = extrinsic(words, 0.0, np.hstack([priors, llrs]))
    return out[:, : code.k], out[:, code.k :]


def checks_of(code):
    """The bits of each check, straight from the standard's description."""
    count, z = code.n - code.k, code.group_size
    checks = [[code.k + i - 1, code.k + i] if i else [code.k] for i in range(count)]
    for group, addresses in enumerate(code.table):
        for j in range(z):
            for address in addresses:
                checks[(address + j * count // z) % count].append(group * z + j)
    return checks


class SumProduct:
    """Layer r holds checks r, r + q, r + 2q and so on. Flooding is one layer of all checks."""

    def __init__(self, code, schedule, checks=None):
        checks = checks or checks_of(code)
        self.bits = np.full((len(checks), max(map(len, checks))), code.n)
        for row, bits in zip(self.bits, checks, strict=True):
            row[: len(bits)] = bits
        self.messages = np.zeros(self.bits.shape)
        self.layers = 1 if schedule == "flooding" else -(-len(checks) // 360)
        self.n = code.n

    def extrinsic(self):
        return np.bincount(self.bits.ravel(), self.messages.ravel(), self.n + 1)[: self.n]

    def iterate(self, channel):
        for layer in range(self.layers):
            rows = slice(layer, None, self.layers)
            beliefs = np.append(channel + self.extrinsic(), np.inf)
            tanhs = np.tanh((beliefs[self.bits[rows]] - self.messages[rows]) / 2)
            for edge in range(self.bits.shape[1]):
                product = np.delete(tanhs, edge, axis=1).prod(axis=1)
                self.messages[rows, edge] = 2 * np.arctanh(product.clip(-1 + 1e-15, 1 - 1e-15))
        return self.extrinsic()


def receive(mode, y, n0, iterations, schedule, demap_interval):
    """The paper's receiver on one frame of a shaped mode. Returns the posterior LLRs of u."""
    points, code, inputs = mode.constellation, mode.shaping, mode.layout.shaping_inputs
    shaped, unshaped = list(points.shaped_positions), list(points.unshaped_positions)
    ldpc = SumProduct(mode.ldpc, schedule)
    la_z = np.zeros((mode.symbols, points.bits_per_symbol))
    la_z[:, shaped] = np.log(code.p0 / (1 - code.p0))
    le_u, la_c = np.zeros(mode.n), None
    for iteration in range(iterations):
        if iteration % demap_interval == 0:
            la_v = le_u[mode.outer_indices]
            la_d = la_v[:inputs].reshape(-1, code.k)
            if la_c is not None:
                le_c = decode_shaping(code, la_c, la_d)[1].clip(-64, 64)
                la_z[:, shaped] = le_c.ravel()[mode.inner_indices].reshape(mode.symbols, -1)
            la_z[:, unshaped] = la_v[inputs:].reshape(mode.symbols, -1)
            le_z = demap(points.points, y, n0, la_z)
            la_c = le_z[:, shaped].ravel()[np.argsort(mode.inner_indices)].reshape(-1, code.n)
            le_v = np.append(decode_shaping(code, la_c, la_d)[0], le_z[:, unshaped])
            la_u = le_v[np.argsort(mode.outer_indices)]
        le_u = ldpc.iterate(la_u)
    return la_u + le_u


@functools.cache
def whitening():
    bits = [int(bit) for bit in f"{0x6487ED:023b}"]
    while len(bits) < 200_000:
        bits.append(bits[-18] ^ bits[-23])
    return np.array(bits, np.uint8)


def is_bch_codeword(bits, field_bits):
    """Whether alpha to alpha^24 are roots of it. Its first bit is the highest coefficient."""
    primitive = {14: 0b100000000101011, 18: 2**18 + 2**7 + 1}[field_bits]
    powers = [1]
    while len(powers) < 2**field_bits - 1:
        powers.append(2 * powers[-1] ^ (primitive if powers[-1] >> field_bits - 1 else 0))
    powers, degrees = np.array(powers), np.flatnonzero(bits[::-1])
    return not any(np.bitwise_xor.reduce(powers[i * degrees % len(powers)]) for i in range(1, 25))
