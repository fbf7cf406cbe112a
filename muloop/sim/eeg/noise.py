"""Endless Gaussian noise of any spectrum."""

import math
from collections.abc import Iterator
from itertools import groupby

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from scipy import fft

from muloop.core.arrays import Floats

_HOP_S = 8.0
_MANTISSA_BITS = 24
_NEGLIGIBLE = 1e-9  # of a row's greatest amplitude

Bits = NDArray[np.uint32]


def frequencies(rate_hz: float) -> Floats:
    """Return the frequencies at which `coloured_noise` wants its spectra."""
    hop = fft.next_fast_len(round(_HOP_S * rate_hz), real=True)
    return np.fft.rfftfreq(2 * hop, 1 / rate_hz)


def coloured_noise(spectra: Floats, rng: Generator) -> Iterator[Floats]:
    """Yield consecutive blocks, shape (rows, samples), of independent stationary processes.

    ``spectra`` is each row's variance in each bin of `frequencies`. Stretches with random Fourier
    coefficients overlap by half under a sine window, whose squares add up to one.
    """
    hop = spectra.shape[1] - 1
    scale = (hop * np.sqrt(spectra)).astype(np.float32)
    scale[scale < _NEGLIGIBLE * scale.max(axis=1, keepdims=True)] = 0
    window = np.sin(np.pi * (np.arange(2 * hop) + 0.5) / (2 * hop)).astype(np.float32)
    coefficients, occupied = np.zeros((*scale.shape, 2), np.float32), list(_occupied(scale))

    def stretch() -> Floats:
        radius_bits, angle_bits = _random_bits(scale.shape, rng)
        for part in occupied:
            _box_muller(radius_bits[part], angle_bits[part], scale[part], out=coefficients[part])
        samples: Floats = fft.irfft(coefficients.view(np.complex64)[..., 0])
        samples *= window
        return samples

    earlier = stretch()
    while True:
        later = stretch()
        yield earlier[:, hop:] + later[:, :hop]
        earlier = later


def _occupied(scale: Floats) -> Iterator[tuple[slice, slice]]:
    """Yield rectangles that hold all that is not zero. A rhythm has nothing in most of its bins."""
    bins = scale.shape[1]
    widths = (np.arange(1, bins + 1) * (scale > 0)).max(axis=1)
    for _, alike in groupby(range(len(scale)), key=lambda row: widths[row] < bins / 2):
        rows = list(alike)
        yield slice(rows[0], rows[-1] + 1), slice(widths[rows].max())


def white_noise(sd: float, shape: tuple[int, ...], rng: Generator) -> Floats:
    """Return independent Gaussian samples."""
    *rows, samples = shape
    pairs = np.empty((*rows, (samples + 1) // 2, 2), np.float32)
    radius_bits, angle_bits = _random_bits(pairs.shape[:-1], rng)
    _box_muller(radius_bits, angle_bits, sd, out=pairs)
    return pairs.reshape(*rows, -1)[..., :samples]


def _random_bits(shape: tuple[int, ...], rng: Generator) -> Bits:
    """Return two arrays of 32 random bits at each place. Drawing 64 at a time takes half as long."""
    return rng.integers(2**64, size=math.prod(shape), dtype=np.uint64).view(np.uint32).reshape(2, *shape)


def _box_muller(radius_bits: Bits, angle_bits: Bits, sd: Floats | float, out: Floats) -> None:
    """Write two Gaussian values along the last axis. Being vectorised, this outruns NumPy's ``standard_normal``."""
    radius = sd * np.sqrt(-2 * np.log(1 - _uniform(radius_bits)))
    angle = math.tau * _uniform(angle_bits)
    np.multiply(radius, np.cos(angle), out=out[..., 0])
    np.multiply(radius, np.sin(angle), out=out[..., 1])


def _uniform(bits: Bits) -> Floats:
    """Return values from 0 up to 1, as ``rng.random`` makes them in single precision."""
    uniform: Floats = (bits >> (32 - _MANTISSA_BITS)).view(np.int32).astype(np.float32)
    uniform *= 2.0**-_MANTISSA_BITS
    return uniform


class Tape:
    """Serves a stream of blocks in chunks of any length."""

    def __init__(self, blocks: Iterator[Floats]) -> None:
        self._blocks = blocks
        self._ahead = next(blocks)

    def read(self, samples: int) -> Floats:
        """Return the next samples, shape (rows, samples)."""
        pieces, ready = [self._ahead], self._ahead.shape[1]
        while ready < samples:
            pieces.append(next(self._blocks))
            ready += pieces[-1].shape[1]
        ahead = np.concatenate(pieces, axis=1) if len(pieces) > 1 else self._ahead
        self._ahead = ahead[:, samples:]
        return ahead[:, :samples]
