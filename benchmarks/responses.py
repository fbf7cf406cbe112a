"""Where and how rhythms answer imagery, in real and in simulated people: responses.py FOLDER.

FOLDER holds the PhysioNet recordings. The dipoles and the powers set the physiology of the reproductions' populations,
and the accuracies check it. Simulated people give as many trials as the real ones, on the same cap and as quickly.
"""

import sys
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from real_decoders import HANDS
from scipy import linalg, optimize
from sklearn.model_selection import GroupKFold, KFold
from threadpoolctl import threadpool_limits

from muloop.core.intents import Intent
from muloop.core.montages import MONTAGES
from muloop.core.recordings import Recording, Trial
from muloop.decoders import SignalPath, TangentLR
from muloop.decoders.training import cross_validate
from muloop.decoders.works.hoang import build
from muloop.loop.runs import read
from muloop.loop.synthesis import synthesize
from muloop.paradigms import CueProtocol
from muloop.sim.eeg.head import standard_head
from muloop.sim.subjects import Subject, draw_subject
from muloop.studies.reproduce.populations import Population
from muloop.studies.reproduce.trials import Trials

PEOPLE, SIMULATED = (1, 2, 3, 6, 8, 10, 12), 21
LEFT, RIGHT, REST = CLASSES = (Intent.LEFT_HAND, Intent.RIGHT_HAND, Intent.REST)
CUES = CueProtocol(cross_s=2.7, imagery_s=4.1, pause_s=1.5, jitter_s=0.0)
ALPHA, BROAD = SignalPath(8, 14, onset_s=0.0), SignalPath(onset_s=0.0)
AROUND = {"C3": ("FC3", "C5", "C1", "CP3"), "C4": ("FC4", "C2", "C6", "CP4")}
NEAR_RAD, GOOD_FIT = 0.45, 0.9


def epochs(run: Recording) -> Recording:
    """Return the run with 0.5 to 4 s after each cue as imagery, and the 2.5 s before it as rest."""
    samples, trials = run.montage.samples, []
    for intent, cue, _ in (trial for trial in run.trials if trial.intent):
        trials += [Trial(REST, cue - samples(2.5), cue), Trial(intent, cue + samples(0.5), cue + samples(4.0))]
    return replace(run, trials=tuple(trials))


def log_power(trials: Trials, site: str, around: Sequence[str] = ()) -> np.ndarray:
    """Return each class's log power in a channel, from which the mean of those around it is taken first."""
    own, *others = (trials.X[:, trials.montage.channels.index(name)] for name in (site, *around))
    each = np.log((own - sum(others) / max(len(others), 1)).var(axis=1))
    return np.array([each[trials.y == label].mean() for label in range(len(CLASSES))])


def motor_dipoles(trials: Trials) -> list[tuple[float, float]]:
    """Return the radius and tilt of those of the strongest ERD patterns that one dipole near C3 or C4 explains."""
    head, X = standard_head(), trials.X - trials.X.mean(axis=1, keepdims=True)
    left, right, rest = (np.cov(np.hstack(X[trials.y == label])) for label in range(len(CLASSES)))
    ridge, found = 0.003 * np.trace(rest) / len(rest) * np.eye(len(rest)), []
    for imagery, site in ((left, "C4"), (right, "C3")):
        patterns = rest @ linalg.eigh(rest + ridge, imagery + ridge)[1][:, -3:]
        for pattern in patterns.T:
            place, moment, fit = dipole(pattern, head.rows(trials.montage.channels), 0.6 * head.towards(site))
            radius = np.linalg.norm(place)
            if fit > GOOD_FIT and place @ head.towards(site) > radius * np.cos(NEAR_RAD):
                found.append((radius, np.degrees(np.arccos(abs(moment @ place) / radius / np.linalg.norm(moment)))))
    return found


def dipole(pattern: np.ndarray, rows: list[int], start: np.ndarray) -> tuple[np.ndarray, np.ndarray, float]:
    """Return the place and moment of the dipole that fits a pattern best, and the share of it that it explains."""

    def moment_and_misfit(place: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        field = standard_head().lead_field(place[None])[rows, 0]
        field -= field.mean(axis=0)
        moment = np.linalg.lstsq(field, pattern)[0]
        return moment, (field @ moment - pattern) / np.linalg.norm(pattern)

    best = optimize.least_squares(lambda place: moment_and_misfit(place)[1], start, bounds=(-0.9, 0.9))
    return best.x, moment_and_misfit(best.x)[0], 1 - 2 * best.cost


def accuracy(runs: Sequence[Recording], montage: str) -> float:
    """Return the accuracy of tangent-lr on some channels, as the mean over the three pairs of classes."""
    runs = [run.pick(MONTAGES[montage].channels) for run in runs]
    scores = [cross_validate(TangentLR(), runs, pair, BROAD) for pair in ((LEFT, RIGHT), (LEFT, REST), (RIGHT, REST))]
    return np.mean([np.diag(score.confusion) / np.sum(score.confusion, axis=1) for score in scores])


def mobility(runs: Sequence[Recording]) -> list[float]:
    """Return the accuracy of Hoang's weakest features on frames, split by trial and split at random."""
    frames = Trials.of([run.pick(MONTAGES["graz22"].channels) for run in runs], (LEFT, RIGHT), BROAD)
    singly, decoder = frames._replace(trial=np.arange(len(frames.y))), build("nam", "mobility")
    by_trial, at_random = GroupKFold().split(frames.y, groups=frames.trial), KFold(shuffle=True, random_state=0)
    return [frames.accuracy(decoder, by_trial), singly.accuracy(decoder, at_random.split(frames.y))]


def measured(runs: Sequence[Recording]) -> dict[str, float]:
    """Return one person's figures. Changes are of log power, from rest."""
    narrow, broad = (Trials.of(runs, CLASSES, path) for path in (ALPHA, BROAD))
    (c3_left, c3_right, c3_rest), (c4_left, c4_right, c4_rest) = (log_power(broad, *each) for each in AROUND.items())
    occipital = (log_power(narrow, "O1") + log_power(narrow, "O2")) / 2
    central = (log_power(narrow, "C3") + log_power(narrow, "C4")) / 2
    return {
        "Change over the imagined hand": (c3_right + c4_left - c3_rest - c4_rest) / 2,
        "Change over the idle hand": (c3_left + c4_right - c3_rest - c4_rest) / 2,
        "Occipital less central alpha": np.mean(occipital - central),
        "Change of occipital alpha": occipital[:2].mean() - occipital[2],
        "Accuracy on the cap": accuracy(runs, "graz22"),
        "Accuracy on the headset's sites": accuracy(runs, "epoc10"),
    }


def describe(group: str, people: Sequence[Sequence[Recording]]) -> None:
    """Print the dipoles' medians, and the mean and SD of each figure, for people who each gave three runs."""
    dipoles = [each for runs in people for each in motor_dipoles(Trials.of(runs, CLASSES, ALPHA))]
    radius, tilt = np.median(dipoles, axis=0)
    print(f"{group}\n  {len(dipoles)} motor dipoles: radius {radius:.2f}, tilt {tilt:.0f} degrees")
    rows = [measured(runs) for runs in people]
    for name in rows[0]:
        values = [row[name] for row in rows]
        print(f"  {name}: {np.mean(values):.3f}, SD {np.std(values, ddof=1):.2f}", flush=True)


def simulated(subjects: Sequence[Subject]) -> list[list[Recording]]:
    """Return three runs of each subject."""
    record = partial(synthesize, montage="physionet64", trials=8, protocol=CUES)
    return [[epochs(record(each, seed=3 * n + run)) for run in range(3)] for n, each in enumerate(subjects)]


def main(folder: Path) -> None:
    """Print the figures for the real people, the cohort, and the population that was set by them."""
    numbers, events = HANDS
    real = [[epochs(read(folder / f"S{person:03}R{run}.edf", events, None)) for run in numbers] for person in PEOPLE]
    describe("Real", real)
    by_trial, at_random = np.round(np.transpose([mobility(runs) for runs in real]), 2)
    print(f"  Mobility on frames, split by trial: {by_trial}; at random: {at_random}")
    describe("Cohort", simulated([draw_subject("cohort", seed) for seed in range(SIMULATED)]))
    describe("Population", simulated([Population().draw(seed, seed, SIMULATED) for seed in range(SIMULATED)]))


if __name__ == "__main__":
    with threadpool_limits(1):
        main(Path(sys.argv[1]))
