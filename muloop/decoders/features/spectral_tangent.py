"""Tangent vectors that tell frequencies apart."""

from collections.abc import Sequence

import numpy as np
from scipy import fft

from muloop.core.arrays import Floats, Integers
from muloop.decoders.base import Extractor, Labels, required
from muloop.decoders.features.filter_bank import Band
from muloop.decoders.features.spd import logarithms, oas, on_eigenvalues, upper_triangles

MU_AND_BETAS = ((7.0, 13.0), (13.0, 20.0), (20.0, 32.0))
_DELAY_S = 0.016  # a quarter of a cycle in the middle of mu and beta
_MOST_CHANNELS = 16
_SHRINKAGE = 0.005


class SpectralTangent(Extractor):
    """The tangent vectors of each band's covariance, and of the covariance with a delayed copy of each channel.

    The delayed copies hold the phase lags between channels (Lemm et al. 2005). Each reference is a log-Euclidean mean.
    Beyond 16 channels a calibration has too few trials for so many features, and only the plain covariance is used.

    Parameters
    ----------
    bands
        Edges in hertz. The bands are cut from the window's own spectrum.
    rate_hz
        The sampling rate.
    """

    def __init__(self, bands: Sequence[Band] = MU_AND_BETAS, rate_hz: float | None = None) -> None:
        self.bands = bands
        self.rate_hz = rate_hz

    @property
    def covariances_a_trial(self) -> int:
        """How many covariances the features of one trial rest on."""
        return sum(len(each) for each in self.whiteners_)

    def _fit(self, X: Floats, y: Labels, groups: Integers) -> None:
        mean_logs = [on_eigenvalues(np.log, each).mean(axis=0) for each in self._covariances(X)]
        self.whiteners_ = [on_eigenvalues(lambda logs: np.exp(-logs / 2), each) for each in mean_logs]

    def _features(self, X: Floats) -> Floats:
        pairs = zip(self._covariances(X), self.whiteners_, strict=True)
        return np.hstack([upper_triangles(logarithms(each, white)).reshape(len(X), -1) for each, white in pairs])

    def _covariances(self, X: Floats) -> list[Floats]:
        """Return stacks of covariances, each of shape (trials, covariances, rows, rows)."""
        rate_hz, (_, channels, samples) = required(self, "rate_hz"), X.shape
        if channels > _MOST_CHANNELS:
            return [oas(X)[:, None]]
        delay = min(max(round(_DELAY_S * rate_hz), 1), samples // 2)
        delayed = np.concatenate([X[:, :, delay:], X[:, :, :-delay]], axis=1)
        edges = np.ceil(np.multiply(self.bands, samples / rate_hz) - 1e-9).astype(int)
        return [_band_covariances(X, edges), oas(delayed)[:, None]]


def _band_covariances(X: Floats, edges: Integers) -> Floats:
    """Return the covariances between pairs of Fourier bins, kept positive definite under any reference."""
    coefficients = np.ascontiguousarray(fft.rfft(X)).view(float)  # real and imaginary parts in turn
    bands = [coefficients[:, :, 2 * low : 2 * high] for low, high in edges]
    covariances = np.stack([band @ band.transpose(0, 2, 1) for band in bands], axis=1)
    diagonals = np.einsum("...ii->...i", covariances)
    diagonals += _SHRINKAGE * diagonals.mean(axis=2, keepdims=True) + 1e-100
    return covariances
