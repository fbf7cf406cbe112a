"""Endless Gaussian noise of any spectrum."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.random import Generator
from scipy import fft

from muloop.core.arrays import Floats

_HOP_S = 8.0
_MANTISSA_BITS = 24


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
    scale[scale < 1e-9 * scale.max(axis=1, keepdims=True)] = 0  # subnormal numbers are slow on many processors
    window = np.sin(np.pi * (np.arange(2 * hop) + 0.5) / (2 * hop)).astype(np.float32)

    def stretch() -> Floats:
        samples: Floats = fft.irfft(_gaussian_pairs(scale, scale.shape, rng).view(np.complex64))
        samples *= window
        return samples

    earlier = stretch()
    while True:
        later = stretch()
        yield earlier[:, hop:] + later[:, :hop]
        earlier = later


def white_noise(sd: float, shape: tuple[int, ...], rng: Generator) -> Floats:
    """Return independent Gaussian samples."""
    *rows, samples = shape
    return _gaussian_pairs(sd, (*rows, (samples + 1) // 2), rng)[..., :samples]


def _gaussian_pairs(sd: Floats | float, shape: tuple[int, ...], rng: Generator) -> Floats:
    """Return two Gaussian values for each place in ``shape``, side by side along the last axis.

    Box and Muller's transform is vectorised, and so thrice as fast as NumPy's ``standard_normal``. It works in place.
    """
    radius, angle = _uniform_pairs(shape, rng)
    np.log(np.subtract(1, radius, out=radius), out=radius)
    radius *= -2
    np.sqrt(radius, out=radius)
    radius *= sd
    angle *= math.tau
    pairs = np.empty((*shape, 2), np.float32)
    np.multiply(radius, np.cos(angle), out=pairs[..., 0])
    np.multiply(radius, np.sin(angle, out=angle), out=pairs[..., 1])
    return pairs.reshape(*shape[:-1], -1)


def _uniform_pairs(shape: tuple[int, ...], rng: Generator) -> Floats:
    """Return what ``rng.random((2, *shape), np.float32)`` would, but sooner, by drawing two values at a time."""
    bits = rng.integers(2**64, size=math.prod(shape), dtype=np.uint64).view(np.uint32)
    bits >>= 32 - _MANTISSA_BITS
    uniform = bits.view(np.int32).astype(np.float32).reshape(2, *shape)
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
