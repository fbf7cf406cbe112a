"""What all of muloop's estimators share. They take trials, shape (trials, channels, samples), in any unit."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn.base import BaseEstimator, ClassifierMixin, TransformerMixin
from sklearn.exceptions import NotFittedError
from sklearn.model_selection import StratifiedGroupKFold
from sklearn.utils.validation import has_fit_parameter

from muloop.core.arrays import Floats, Integers
from muloop.core.errors import InputError
from muloop.core.intents import Intent, Label, parse_label
from muloop.decoders.networks import fix_weights
from muloop.decoders.signal_path import SignalPath
from muloop.decoders.storage.portable import Portable

Labels = NDArray[Any]


class DecoderDefaults:
    """A decoder's optional members. In a pipeline, `declared` finds the first three in any of its steps.

    Attributes
    ----------
    signal_path
        The band-pass and window that it needs.
    made_for, made_on
        The classes and the montage on which it is checked and stressed.
    regression
        The regressor inside a classifier, for strategies that take a velocity.
    keeps_adaptation
        Whether what ``adapted`` gave lasts through the agent's resets, for the whole session.
    """

    signal_path: SignalPath | None = None
    made_for: Sequence[str] | None = None
    made_on: str | None = None
    regression: Any = None
    keeps_adaptation: bool = False

    def adapted(self, window: Floats, elapsed_s: float) -> Self:
        """Return the decoder as it is after one more hop of a stream, whose latest window this is."""
        return self


class Part(BaseEstimator, Portable, ABC):  # type: ignore[misc]
    """An estimator of trials whose fitted state is plain data, so that a model file can hold it.

    muloop fills in parameters named ``rate_hz``, ``channels`` and ``labels``. See also `DecoderDefaults`.
    """

    def fit(self, X: ArrayLike, y: ArrayLike, groups: ArrayLike | None = None) -> Self:
        """Learn from trials and their labels. Windows of one trial share a group, which inner folds keep whole."""
        trials, labels = as_trials(X), np.asarray(y)
        classes = np.unique(labels)
        if labels.shape != trials.shape[:1] or len(classes) < 2:
            raise InputError(
                f"got {labels.size} labels of {len(classes)} classes for {len(trials)} trials. "
                "Give one label for each trial, from at least two classes."
            )
        self.classes_ = classes.astype(str) if classes.dtype == object else classes
        self._fit(trials, labels, np.arange(len(labels)) if groups is None else np.asarray(groups))
        self.n_channels_ = trials.shape[1]
        return self

    @abstractmethod
    def _fit(self, X: Floats, y: Labels, groups: Integers) -> None:
        """Learn from checked trials. ``classes_`` is set."""

    def _checked(self, X: ArrayLike) -> Floats:
        if not hasattr(self, "n_channels_"):
            raise NotFittedError(f"this {type(self).__name__} is not fitted yet.")
        trials = as_trials(X)
        if trials.shape[1] != self.n_channels_:
            raise InputError(f"got {trials.shape[1]} channels, but the decoder was fitted on {self.n_channels_}.")
        return trials


class Extractor(TransformerMixin, Part):  # type: ignore[misc]
    """From trials to features."""

    def transform(self, X: ArrayLike) -> Floats:
        """Return each trial's features, shape (trials, features)."""
        return self._features(self._checked(X))

    @abstractmethod
    def _features(self, X: Floats) -> Floats: ...


class Decoder(ClassifierMixin, Part):  # type: ignore[misc]
    """From trials to classes."""

    def predict_proba(self, X: ArrayLike) -> Floats:
        """Return each trial's probabilities, in the order of ``classes_``."""
        return self._probabilities(self._checked(X))

    def predict(self, X: ArrayLike) -> Labels:
        """Return each trial's likeliest class."""
        likeliest = self.predict_proba(X).argmax(axis=1)
        labels: Labels = self.classes_[likeliest]
        return labels

    @abstractmethod
    def _probabilities(self, X: Floats) -> Floats: ...


def as_trials(X: ArrayLike) -> Floats:
    """Return trials, or ``mne.Epochs``, as a checked array."""
    trials = np.asarray(X.get_data() if hasattr(X, "get_data") else X, dtype=float)
    if trials.ndim != 3:
        raise InputError(f"got an array of shape {trials.shape}. Give (trials, channels, samples).")
    if not np.isfinite(trials).all():
        raise InputError("the trials hold values that are not finite. Drop or repair those trials.")
    return trials


def softmax(scores: Floats) -> Floats:
    """Return probabilities for rows of log odds, without the overhead of SciPy's."""
    odds = np.exp(scores - np.maximum.reduce(scores, axis=1, keepdims=True))
    probabilities: Floats = odds / np.add.reduce(odds, axis=1, keepdims=True)
    return probabilities


def fit_grouped(estimator: Any, X: Floats, y: Labels, groups: Integers) -> Any:
    """Fit any estimator, and pass it the groups if it takes them."""
    fitted = estimator.fit(X, y, groups=groups) if has_fit_parameter(estimator, "groups") else estimator.fit(X, y)
    if not isinstance(estimator, Portable):
        fix_weights(estimator)
    return fitted


def inner_folds(y: Labels, groups: Integers, most: int = 5) -> Iterator[tuple[Integers, Integers]]:
    """Yield training and test rows for a choice made while fitting. No group falls on both sides."""
    scarcest = min(len(np.unique(groups[y == label])) for label in np.unique(y))
    if scarcest < 2:
        raise InputError("a class has only one trial, so nothing can be chosen by cross-validation. Give more.")
    yield from StratifiedGroupKFold(min(most, scarcest)).split(y, y, groups)


def meanings(classes: Labels, labels: Sequence[str] | None) -> list[Label]:
    """Return what each of the sorted classes stands for.

    ``labels`` names them, where it is given. Otherwise text is read as names, and numbers as the bits of an intent.
    """
    if labels is not None and classes.dtype.kind in "iu" and set(classes.tolist()) <= set(range(len(labels))):
        return [parse_label(labels[index]) for index in classes]
    if labels is not None and len(labels) == len(classes):
        return [parse_label(name) for name in labels]
    try:
        return [parse_label(name) if isinstance(name, str) else Intent(name) for name in classes.tolist()]
    except ValueError as error:
        raise InputError(
            f"cannot tell which limbs the classes {classes.tolist()} stand for. Name them in that order with "
            "labels=('left_hand', 'right_hand', ...)."
        ) from error


def required(part: Part, name: str) -> Any:
    """Return a parameter that muloop fills in, or tell a user who fits the part directly to do so."""
    if (value := getattr(part, name)) is None:
        raise InputError(f"{type(part).__name__} needs {name}. Give it, as in make_decoder(NAME, {name}=...).")
    return value


def declared(decoder: Any, name: str) -> Any:
    """Return an attribute of a decoder, or else of the first of its parts that has it, or else None."""
    parts = decoder.get_params().values() if hasattr(decoder, "get_params") else ()
    return next((found for part in (decoder, *parts) if (found := getattr(part, name, None)) is not None), None)
