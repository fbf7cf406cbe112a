"""Fitting a decoder to cued recordings."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from copy import deepcopy
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import Annotated, Any, NamedTuple

import numpy as np
from pydantic import Field
from sklearn.base import RegressorMixin, is_regressor
from sklearn.pipeline import Pipeline

from muloop.core.amplitude import band_rms
from muloop.core.arrays import Floats, Integers
from muloop.core.errors import InputError, MisfitError
from muloop.core.intents import REACHES, Label
from muloop.core.montages import Montage
from muloop.core.optional import with_defaults
from muloop.core.recordings import Recording
from muloop.core.settings import Checked
from muloop.decoders.agent import Agent, StreamingAgent, is_policy
from muloop.decoders.base import DecoderDefaults, as_trials, declared, fit_grouped
from muloop.decoders.classifiers.covariance import CovarianceDecoder, needs_only_covariances
from muloop.decoders.confidence import TrialOutput, evidence_slope, fit_sharpness, sharpened
from muloop.decoders.features.spd import oas
from muloop.decoders.networks import seed_networks
from muloop.decoders.runs import Fold, leave_each_out, leave_parts_out, trial_checksums
from muloop.decoders.scoring import Score, trial_outputs
from muloop.decoders.signal_path import SignalPath

FEWEST_TRIALS = 6
_FEWEST_IN_A_FOLD = 2
_MOVEMENT_HOP_S = 0.1

_Windowing = Callable[[Recording], list[Floats]]


@dataclass(frozen=True)
class Training(Checked):
    """How a decoder is made ready for the loop.

    Parameters
    ----------
    calibrate_probabilities
        Make it as confident as it proved right on held-out trials. Otherwise its own probabilities are used.
    folds
        Into how many blocks a single run is cut for cross-validation. Several runs are left out in turn.
    """

    calibrate_probabilities: bool = True
    folds: Annotated[int, Field(ge=2)] = 5


class Fit(NamedTuple):
    """An agent fitted to all trials, and how copies of its decoder did on trials that they had not seen."""

    agent: Agent
    score: Score


def fit_agent(
    decoder: Any,
    runs: Sequence[Recording],
    classes: Sequence[Label],
    path: SignalPath,
    seed: int = 0,
    training: Training = Training(),
) -> Fit:
    """Fit a copy of a decoder, cross-validate it, calibrate its probabilities and measure its reliability.

    Every agent that drives a loop is made here, so that it is the same whichever way it came.
    """
    agent = train(_copy_of(decoder), runs, classes, path, seed)
    agent.fitted_trials = tuple(checksum for run in runs for checksum in trial_checksums(run))
    trials = held_out_outputs(decoder, runs, classes, path, seed, training.folds)
    score = Score.of_outputs(trials, len(classes or REACHES))
    if classes and training.calibrate_probabilities:
        agent.sharpness = fit_sharpness(trials)
        trials = [(label, sharpened(outputs, agent.sharpness)) for label, outputs in trials]
    if classes:
        agent.reliability = agent.reliability._replace(slope=evidence_slope(trials))
    return Fit(agent, score)


def train(
    decoder: Any,
    recordings: Sequence[Recording],
    classes: Sequence[Label],
    path: SignalPath,
    seed: int = 0,
    fewest: int = FEWEST_TRIALS,
) -> Agent:
    """Fit a new decoder, in place, to the recordings' trials of these classes, and return its bare agent.

    Without classes it is a regressor, and is fitted to the hand's velocity. One that streams may need no fitting.
    """
    agent = _fitted(decoder, recordings, classes, path, seed, fewest, partial(trial_windows, path, classes))
    opening = recordings[0].signal[:, : agent.montage.samples(120)]
    agent.amplitude_uv = tuple(band_rms(opening, agent.montage.rate_hz).tolist())
    return agent


def _fitted(
    decoder: Any,
    recordings: Sequence[Recording],
    classes: Sequence[Label],
    path: SignalPath,
    seed: int,
    fewest: int,
    windows_of: _Windowing,
) -> Agent:
    montage = recordings[0].montage
    prepare(decoder, montage, classes, seed)
    if hasattr(decoder, "fit"):
        X, y, groups = _examples(recordings, classes, windows_of, fewest) if classes else _movement(recordings, path)
        with _failure_explained(decoder, kind="classifier" if classes else "regressor"):
            fit_grouped(decoder, X, y, groups)
    kind = StreamingAgent if is_policy(decoder) else Agent
    return kind(decoder, classes, montage, path)


def held_out_outputs(
    decoder: Any, runs: Sequence[Recording], classes: Sequence[Label], path: SignalPath, seed: int = 0, blocks: int = 5
) -> list[TrialOutput]:
    """Return the outputs for every trial, each from a copy of the decoder that was fitted without it."""
    folds = _folds(runs, classes, blocks)
    if needs_only_covariances(decoder):
        return _held_out_by_covariance(decoder, folds, classes, path)
    trials = []
    windows_of = cache(partial(trial_windows, path, classes))  # the folds share their runs, so filter each once
    for fold in folds:
        agent = _fitted(_copy_of(decoder), fold.fitting, classes, path, seed, _FEWEST_IN_A_FOLD, windows_of)
        trials += [trial for run in fold.test for trial in trial_outputs(agent, run)]
    return trials


def _held_out_by_covariance(
    decoder: CovarianceDecoder, folds: Sequence[Fold], classes: Sequence[Label], path: SignalPath
) -> list[TrialOutput]:
    """Return the same, but find each window's covariance only once."""
    covariances_of = cache(lambda run: [oas(as_trials(each)) for each in trial_windows(path, classes, run)])
    trials: list[TrialOutput] = []
    for fold in folds:
        copy = _copy_of(decoder)
        covariances, y, _ = _examples(fold.fitting, classes, covariances_of, _FEWEST_IN_A_FOLD)
        with _failure_explained(copy, kind="classifier"):
            copy.fit_covariances(covariances, y)
        for run in fold.test:
            labels = [classes.index(trial.intent) for trial in run.trials if trial.intent in classes]
            trials += zip(labels, map(copy.from_covariances, covariances_of(run)), strict=True)
    return trials


def cross_validate(
    decoder: Any, runs: Sequence[Recording], classes: Sequence[Label], path: SignalPath, seed: int = 0
) -> Score:
    """Return the score that `fit_agent` would, without the agent."""
    return Score.of_outputs(held_out_outputs(decoder, runs, classes, path, seed), len(classes or REACHES))


def check_decoder_kind(decoder: Any, classes: Sequence[Label]) -> Any:
    """Return a decoder if it fits a strategy's classes; where there are none, it or its ``regression`` must regress."""
    if not hasattr(decoder, "predict"):  # it only streams, so its first output will tell
        return decoder
    regresses = isinstance(decoder, RegressorMixin) or (isinstance(decoder, Pipeline) and is_regressor(decoder))
    regression = with_defaults(decoder, DecoderDefaults).regression
    if not classes and not regresses and regression is not None:
        return regression
    if regresses == bool(classes):
        gives, takes = ("a velocity", "class probabilities") if classes else ("class probabilities", "a velocity")
        raise MisfitError(
            f"the {type(decoder).__name__} decoder gives {gives}, but the strategy takes {takes}. "
            f"Choose another, such as {'tangent-lr' if classes else 'kinematics'}."
        )
    return decoder


def _folds(runs: Sequence[Recording], classes: Sequence[Label], blocks: int) -> list[Fold]:
    """Leave out each run in turn, unless there is only one, or one holds nearly all of a class."""
    folds = leave_each_out(runs, [f"run {number}" for number in range(len(runs))])
    counts = (sum(run.count(label) for run in fold.fitting) for fold in folds for label in classes)
    return folds if len(runs) > 1 and all(n >= _FEWEST_IN_A_FOLD for n in counts) else leave_parts_out(runs, blocks)


def _copy_of(decoder: Any) -> Any:
    try:
        return deepcopy(decoder)
    except TypeError as error:
        raise InputError(
            f"{type(decoder).__name__} cannot be copied ({error}), so it cannot be cross-validated. "
            "Open locks and connections in fit or reset, and leave them out of __getstate__."
        ) from error


@contextmanager
def _failure_explained(decoder: Any, kind: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (ValueError, TypeError) as error:
        raise InputError(
            f"{type(decoder).__name__} could not be fitted: {error}\n"
            f"A decoder is a scikit-learn {kind} that takes (trials, channels, samples)."
        ) from error


def _examples(
    recordings: Sequence[Recording], classes: Sequence[Label], windows_of: _Windowing, fewest: int
) -> tuple[Floats, Integers, Integers]:
    """Return the `labelled_windows`, if every class has enough trials."""
    for intent in classes:
        if (count := sum(recording.count(intent) for recording in recordings)) < fewest:
            raise InputError(
                f"too few trials to calibrate: {count} of {intent} in "
                f"{' and '.join(recording.name for recording in recordings)}, where each class needs "
                f"{fewest}. Give more runs or more trials."
            )
    return labelled_windows(recordings, classes, windows_of)


def labelled_windows(
    recordings: Sequence[Recording], classes: Sequence[Label], windows_of: _Windowing
) -> tuple[Floats, Integers, Integers]:
    """Return the windows of the trials of these classes, and the index of each one's class and trial."""
    windows = [each for run in recordings for each in windows_of(run)]
    labels = [classes.index(trial.intent) for run in recordings for trial in run.trials if trial.intent in classes]
    groups = np.repeat(np.arange(len(windows)), [len(each) for each in windows])
    return np.concatenate(windows), np.array(labels)[groups], groups


def trial_windows(path: SignalPath, classes: Sequence[Label], run: Recording) -> list[Floats]:
    """Return the windows of each of a run's trials of these classes."""
    return path.windows(replace(run, trials=tuple(trial for trial in run.trials if trial.intent in classes)))


def _movement(recordings: Sequence[Recording], path: SignalPath) -> tuple[Floats, Floats, Integers]:
    """Return the windows at whose end the hand's velocity is known, that velocity, and each one's stretch of time."""
    windows, velocities = [], []
    for run in recordings:
        if run.velocity is None:
            raise InputError(f"{run.name} does not hold the hand's velocity, so no regression can be fitted to it.")
        filtered, length = path.filtered(run), run.montage.samples(path.window_s)
        ends = np.arange(length, filtered.shape[1] + 1, run.montage.samples(max(path.hop_s, _MOVEMENT_HOP_S)))
        ends = ends[np.isfinite(run.velocity[:, ends - 1]).all(axis=0)]
        windows += [filtered[:, end - length : end] for end in ends]
        velocities.append(run.velocity[:, ends - 1].T)
    return np.array(windows), np.concatenate(velocities), np.arange(len(windows)) // 100


def prepare(decoder: Any, montage: Montage, classes: Sequence[Label], seed: int) -> None:
    """Tell a decoder, in place, what its parameters ``rate_hz``, ``channels`` and ``labels`` are, if it has any.

    Every ``random_state`` that was left open is set too, so that one seed decides everything.
    """
    set_nested_params(decoder, rate_hz=montage.rate_hz, channels=montage.channels, labels=tuple(map(str, classes)))
    for name, value in _parameters(decoder).items():
        if name.rpartition("__")[2] == "random_state" and value is None:
            decoder.set_params(**{name: seed % 2**32})
    seed_networks(seed)


def set_nested_params(decoder: Any, **facts: object) -> None:
    """Set the parameters of these names in a decoder and all its parts."""
    for name in _parameters(decoder):
        if (fact := facts.get(name.rpartition("__")[2])) is not None:
            decoder.set_params(**{name: fact})


def path_of(decoder: Any) -> SignalPath:
    """Return the ``signal_path`` that a decoder or one of its parts declares, or else the usual one."""
    return declared(decoder, "signal_path") or SignalPath()


def _parameters(decoder: Any) -> dict[str, Any]:
    return decoder.get_params() if hasattr(decoder, "get_params") else {}
