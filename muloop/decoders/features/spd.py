"""Covariance matrices and their geometry, as bare arithmetic.

These repeat pyRiemann's formulas. For the one window of a live decision its validation and dispatch cost many times
the sums, and its import costs each worker more than a fit. The tests hold the two equal.
"""

from collections.abc import Callable
from functools import cache

import numpy as np
from scipy.linalg import lapack

from muloop.core.arrays import Floats, Integers

_CLOSE_ENOUGH = 0.04  # a step this short ends a few thousandths from the mean
_MOST_STEPS = 50
_SMALL = 25  # up to this size, dividing and conquering only costs time


def oas(X: Floats) -> Floats:
    """Return the shrunk covariances of (trials, channels, samples), after Chen et al. (2010).

    Shrinkage keeps them positive definite under an average reference or with a flat channel.
    """
    trials, channels, samples = X.shape
    covariances = np.empty((trials, channels, channels))
    for trial, scatter in zip(X, covariances, strict=True):  # one at a time stays in the processor's cache
        centred = trial - np.add.reduce(trial, axis=1, keepdims=True) / samples
        scatter[:] = centred.dot(centred.T)
        shrink(scatter, samples)
    return covariances


def shrink(scatter: Floats, samples: int) -> None:
    """Turn the contiguous sums of products of some centred samples into their `oas` covariance, in place."""
    channels, flat = len(scatter), scatter.ravel()
    diagonal = flat[:: channels + 1]
    # In plain floats, which for one window are far quicker.
    variance, square = sum(diagonal.tolist()) / channels, float(flat.dot(flat)) / channels**2
    spread = (samples + 1) * (square - variance**2 / channels)
    shrinkage = (square + variance**2) / max(spread, square + variance**2 + 1e-300)
    flat *= (1 - shrinkage) / samples
    diagonal += max(shrinkage * variance / samples, 1e-100)


def on_eigenvalues(function: Callable[[Floats], Floats], matrices: Floats) -> Floats:
    """Return a matrix function, such as the logarithm, of symmetric matrices."""
    values, vectors = np.linalg.eigh(matrices)
    result: Floats = (vectors * function(values)[..., None, :]) @ vectors.swapaxes(-1, -2)
    return result


def logarithm(matrix: Floats) -> Floats:
    """Return the logarithm of one positive definite matrix, without the overhead of NumPy's batches."""
    values, vectors, _ = (lapack.dsyev if len(matrix) <= _SMALL else lapack.dsyevd)(matrix.T, lower=True)
    result: Floats = (vectors * np.log(values)).dot(vectors.T)
    return result


def squared_distance(matrix: Floats) -> float:
    """Return the squared Riemannian distance from the identity to one positive definite matrix."""
    logs = np.log(lapack.dsyevd(matrix.T, compute_v=False, lower=True)[0])
    return float(logs.dot(logs))


def whitener(matrices: Floats) -> Floats:
    """Return the inverse square roots of positive definite matrices."""
    return on_eigenvalues(lambda values: values**-0.5, matrices)


def logarithms(covariances: Floats, whiteners: Floats) -> Floats:
    """Return covariances as tangent matrices, at the references that these whiten."""
    return on_eigenvalues(np.log, whiteners @ covariances @ whiteners)


def mean_whitener(covariances: Floats) -> Floats:
    """Return the `whitener` of the Riemannian mean, which is found by gradient descent.

    That starts halfway between the arithmetic and the harmonic mean, from where one step is mostly enough.
    """
    arithmetic, harmonic = covariances.mean(axis=0), np.linalg.inv(np.linalg.inv(covariances).mean(axis=0))
    reference = whitener(arithmetic)
    reference = moved_whitener(reference, logarithms(harmonic, reference) / 2)
    rate, last = 1.0, np.inf
    for _ in range(_MOST_STEPS):
        gradient = logarithms(covariances, reference).mean(axis=0)
        length = float(np.linalg.norm(gradient))
        if length > last / 2:  # among matrices that lie far apart, a whole step overshoots
            rate *= 0.7
        reference, last = moved_whitener(reference, rate * gradient), length
        if length < _CLOSE_ENOUGH:
            break
    return reference


def moved_whitener(reference: Floats, tangent: Floats) -> Floats:
    """Return the whitener of the matrix that lies at a tangent from the one that ``reference`` whitens."""
    return on_eigenvalues(np.sqrt, reference @ on_eigenvalues(np.exp, -tangent) @ reference)


def upper_triangles(tangents: Floats) -> Floats:
    """Return symmetric matrices as vectors of the same norm, by scaling what lies off the diagonal."""
    rows, columns, scales = _upper_triangle(tangents.shape[-1])
    vectors: Floats = tangents[..., rows, columns] * scales
    return vectors


def weights_for_whole(weights: Floats, channels: int) -> Floats:
    """Return rows of weights that give for flattened matrices what these give for their `upper_triangles`."""
    rows, columns, scales = _upper_triangle(channels)
    whole = np.empty((len(weights), channels, channels))
    whole[:, rows, columns] = whole[:, columns, rows] = weights / scales
    return whole.reshape(len(weights), -1)


@cache
def _upper_triangle(size: int) -> tuple[Integers, Integers, Floats]:
    rows, columns = np.triu_indices(size)
    return rows, columns, np.where(rows == columns, 1, 2**0.5)
