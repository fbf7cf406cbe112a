"""Two decoders that go beyond the source works, both in the tangent space."""

from collections.abc import Sequence
from copy import copy
from typing import Self

import numpy as np

from muloop.core.arrays import Floats, Integers
from muloop.decoders.base import Decoder, Labels
from muloop.decoders.classifiers.by_name import logistic
from muloop.decoders.classifiers.covariance import Tangent, TangentLR
from muloop.decoders.features.filter_bank import Band, FilterBank
from muloop.decoders.features.spd import moved_whitener, oas, on_eigenvalues
from muloop.decoders.storage.frozen import freeze


class FilterBankTangent(Decoder):
    """Logistic regression on the tangent vectors of mu, low beta and high beta together.

    Parameters
    ----------
    bands
        Edges in hertz, within the signal path's own band.
    C
        Inverse strength of the ridge penalty.
    rate_hz
        The sampling rate.
    """

    def __init__(
        self, bands: Sequence[Band] = ((8, 13), (13, 20), (20, 30)), C: float = 1.0, rate_hz: float | None = None
    ) -> None:
        self.bands = bands
        self.C = C
        self.rate_hz = rate_hz

    def _fit(self, X: Floats, y: Labels, groups: Integers) -> None:
        self.bank_ = FilterBank(Tangent(), self.bands, self.rate_hz)
        self.regression_ = freeze(logistic(self.C).fit(self.bank_.fit_transform(X, y), y))

    def _probabilities(self, X: Floats) -> Floats:
        return self.regression_.predict_proba(self.bank_.transform(X))


class Recentred(TangentLR):
    """``tangent-lr`` whose reference follows the signal without labels, against drift and a shifted cap.

    Only an agent adapts it, on a stream. It assumes that the classes balance out over its memory: imagery that is
    held for that long fades.

    Parameters
    ----------
    C
        Inverse strength of the ridge penalty.
    prior_s
        The calibration's mean counts for this much new signal.
    memory_s
        Time constant with which the reference forgets.
    """

    def __init__(self, C: float = 1.0, prior_s: float = 15.0, memory_s: float = 90.0) -> None:
        self.C = C
        self.prior_s = prior_s
        self.memory_s = memory_s

    def _fit(self, X: Floats, y: Labels, groups: Integers) -> None:
        super()._fit(X, y, groups)
        self.heard_s_ = 0.0

    def adapted(self, window: Floats, elapsed_s: float) -> Self:
        """Return a copy whose reference has moved along the geodesic towards a window's covariance."""
        later = copy(self)
        later.heard_s_ = self.heard_s_ + elapsed_s
        share = elapsed_s / min(self.prior_s + later.heard_s_, max(self.memory_s, elapsed_s))
        relative = self.whitener_ @ oas(window[None])[0] @ self.whitener_
        # A dead or wild channel must not drag the reference further than any real change would.
        step = on_eigenvalues(lambda ratios: share * np.log(ratios.clip(0.01, 100)), relative)
        later.whitener_ = moved_whitener(self.whitener_, step)
        return later
