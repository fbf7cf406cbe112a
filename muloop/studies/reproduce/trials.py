"""Trials as arrays, so that they can be split as each work split them."""

from collections.abc import Iterable, Sequence
from copy import deepcopy
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from muloop.core.arrays import Floats, Integers
from muloop.core.intents import Label
from muloop.core.montages import Montage
from muloop.core.recordings import Recording
from muloop.decoders import SignalPath
from muloop.decoders.base import fit_grouped
from muloop.decoders.scoring import Score
from muloop.decoders.training import labelled_windows, prepare, trial_windows

Split = tuple[Integers, Integers]


class Trials(NamedTuple):
    """Filtered windows, shape (windows, channels, samples), each one's class and trial, and what those mean."""

    X: Floats
    y: Integers
    trial: Integers
    classes: Sequence[Label]
    montage: Montage

    @classmethod
    def of(cls, runs: Sequence[Recording], classes: Sequence[Label], path: SignalPath) -> "Trials":
        """Return every window of a path in the trials of these classes, in order of time."""
        X, y, trial = labelled_windows(runs, classes, partial(trial_windows, path, classes))
        return cls(X, y, trial, classes, runs[0].montage)

    def fitted(self, decoder: Any, rows: Integers | slice = slice(None)) -> Any:
        """Return a copy of a decoder, fitted to some rows."""
        decoder = deepcopy(decoder)
        prepare(decoder, self.montage, self.classes, seed=0)
        return fit_grouped(decoder, self.X[rows], self.y[rows], self.trial[rows])

    def score(self, decoder: Any, splits: Iterable[Split]) -> Score:
        """Return how each split's test rows are decided by a fit to its other rows."""
        pairs = [(self.y[test], self.fitted(decoder, fitting).predict(self.X[test])) for fitting, test in splits]
        truth, decided = np.hstack(pairs)
        return Score.of(truth, decided, len(self.classes))

    def accuracy(self, decoder: Any, splits: Iterable[Split]) -> float:
        """Return the share of that `score` which is right."""
        return self.score(decoder, splits).accuracy


def one_window(start_s: float, end_s: float) -> SignalPath:
    """Return the usual band, with a single window in each trial."""
    return SignalPath(onset_s=start_s, window_s=end_s - start_s, hop_s=60.0)
