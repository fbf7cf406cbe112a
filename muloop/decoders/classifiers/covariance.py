"""The standard decoders of band-passed covariance.

pyRiemann is imported only to fit CSP: it takes half a second, and deciding does not need it.
"""

from abc import abstractmethod
from typing import TypeGuard

import numpy as np
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis

from muloop.core.arrays import Floats, Integers
from muloop.decoders.base import Decoder, Extractor, Labels, softmax
from muloop.decoders.classifiers.by_name import logistic
from muloop.decoders.features.spd import (
    logarithm,
    logarithms,
    mean_whitener,
    oas,
    squared_distance,
    upper_triangles,
    weights_for_whole,
)
from muloop.decoders.storage.frozen import Linear, freeze


class CovarianceDecoder(Decoder):
    """A decoder that needs nothing of a window but its covariance, which a stream can keep up cheaply."""

    def _fit(self, X: Floats, y: Labels, groups: Integers) -> None:
        self.fit_covariances(oas(X), y)

    def _probabilities(self, X: Floats) -> Floats:
        return self.from_covariances(oas(X))

    @abstractmethod
    def fit_covariances(self, covariances: Floats, y: Labels) -> None:
        """Learn all that `from_covariances` needs."""

    @abstractmethod
    def from_covariances(self, covariances: Floats) -> Floats:
        """Return the probabilities for shrunk covariances, shape (trials, channels, channels)."""


class CSPLDA(CovarianceDecoder):
    """Log power through common spatial patterns, then shrinkage LDA.

    Parameters
    ----------
    n_filters
        How many spatial filters to keep.
    """

    def __init__(self, n_filters: int = 6) -> None:
        self.n_filters = n_filters

    def fit_covariances(self, covariances: Floats, y: Labels) -> None:
        from pyriemann.spatialfilters import CSP

        self.filters_ = CSP(self.n_filters).fit(covariances, y).filters_
        lda = LinearDiscriminantAnalysis(solver="lsqr", shrinkage="auto")
        self.lda_ = freeze(lda.fit(self._log_power(covariances), y))

    def from_covariances(self, covariances: Floats) -> Floats:
        return self.lda_.predict_proba(self._log_power(covariances))

    def _log_power(self, covariances: Floats) -> Floats:
        log_power: Floats = np.log((self.filters_ @ covariances * self.filters_).sum(axis=2))
        return log_power


class Tangent(Extractor):
    """Each covariance in the tangent space at the Riemannian mean, as pyRiemann's vector of its upper triangle."""

    def _fit(self, X: Floats, y: Labels, groups: Integers) -> None:
        self.whitener_ = mean_whitener(oas(X))

    def _features(self, X: Floats) -> Floats:
        return upper_triangles(logarithms(oas(X), self.whitener_))


class TangentLR(CovarianceDecoder):
    """Logistic regression in the tangent space at the Riemannian mean.

    Parameters
    ----------
    C
        Inverse strength of the ridge penalty.
    """

    def __init__(self, C: float = 1.0) -> None:
        self.C = C

    def fit_covariances(self, covariances: Floats, y: Labels) -> None:
        self.whitener_ = mean_whitener(covariances)
        self._regress(logarithms(covariances, self.whitener_), y)

    def from_covariances(self, covariances: Floats) -> Floats:
        tangents = [logarithm(self.whitener_.dot(each).dot(self.whitener_)) for each in covariances]
        return self.regression_.predict_proba(np.array(tangents).reshape(len(covariances), -1))

    def _regress(self, tangents: Floats, y: Labels) -> None:
        """Fit to the upper triangles, and keep the weights for whole matrices, which saves picking those out."""
        fitted = logistic(self.C).fit(upper_triangles(tangents), y)
        self.regression_ = Linear.of(weights_for_whole(fitted.coef_, tangents.shape[1]), fitted.intercept_)


class MDM(CovarianceDecoder):
    """Minimum distance to each class's Riemannian mean."""

    def fit_covariances(self, covariances: Floats, y: Labels) -> None:
        self.whiteners_ = np.array([mean_whitener(covariances[y == label]) for label in np.unique(y)])

    def from_covariances(self, covariances: Floats) -> Floats:
        scores = [[-squared_distance(w.dot(each).dot(w)) for w in self.whiteners_] for each in covariances]
        return softmax(np.array(scores).reshape(len(covariances), len(self.whiteners_)))


def needs_only_covariances(decoder: object) -> TypeGuard[CovarianceDecoder]:
    """Tell whether a decoder is one of these three. A subclass may need the window itself."""
    return type(decoder) in (CSPLDA, TangentLR, MDM)
