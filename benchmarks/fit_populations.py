"""Fit each experiment's simulated people to its one fitted figure: fit_populations.py [NAME...].

No other figure is computed. It starts from ``PEOPLE`` in each experiment's module; put the last values there.
"""

import sys
from collections.abc import Callable, Sequence
from dataclasses import replace
from importlib import import_module
from typing import NamedTuple

import numpy as np

from muloop.studies.reproduce import EXPERIMENTS
from muloop.studies.reproduce.claims import Scores
from muloop.studies.reproduce.lab import Lab
from muloop.studies.reproduce.reach import BALANCE
from muloop.studies.running.workers import LocalCores

ROUNDS, NEAR = 6, 0.012


def mean(subjects: Sequence[Scores], score: str) -> float:
    """Return the figure itself."""
    return np.mean([each[score] for each in subjects])


def sd(subjects: Sequence[Scores], score: str) -> float:
    """Return its spread over people."""
    return np.std([each[score] for each in subjects], ddof=1)


def balance(subjects: Sequence[Scores], score: str) -> float:
    """Return by how much the recall of rest exceeds it."""
    return mean(subjects, BALANCE)


class Fit(NamedTuple):
    """A setting, about how steeply it moves a statistic of the figure, and that statistic's published value."""

    setting: str
    slope: float
    statistic: Callable[[Sequence[Scores], str], float] = mean
    published: float | None = None
    least: float = -np.inf


FITS = {
    "multilabel": [Fit("aptitude", 0.22), Fit("spread", 0.15, sd, 0.164, least=0.0)],
    "multiclass": [Fit("aptitude", 0.2), Fit("spread", 0.15, sd, 0.167, least=0.0)],
    "wheelchair": [Fit("aptitude", 0.09)],
    "centre-out": [Fit("kinematic_uv", 0.035)],
    "reach": [Fit("movement_uv", 0.008), Fit("movement_held", 0.3, balance, -0.022, least=0.0)],
    "tracking": [Fit("cursor_gaze_uv", 0.015)],
}


def fit(name: str) -> None:
    """Move each setting along its slope until its statistic is met, or it can go no lower."""
    experiment, fits = EXPERIMENTS[name], FITS[name]
    (claim,) = (each for each in import_module(type(experiment).__module__).CLAIMS if each.fitted)
    people = experiment.people
    for _ in range(ROUNDS):
        subjects, moves = replace(experiment, people=people).measure(Lab(0, LocalCores()), {claim.score}), {}
        for setting, slope, statistic, published, least in fits:
            value, found = getattr(people, setting), statistic(subjects, claim.score)
            short = (claim.published if published is None else published) - found
            print(f"{name}: {setting}={value} gives a {statistic.__name__} of {found:.3f}", flush=True)
            if abs(short) > NEAR and (moved := max(round(value + short / slope, 2), least)) != value:
                moves[setting] = float(moved)
        if not moves:
            return
        people = replace(people, **moves)


if __name__ == "__main__":
    for each in sys.argv[1:] or FITS:
        fit(each)
