"""Four classes: common principal components, and aggregates of frames (Hoang 2014)."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any, ClassVar

import numpy as np
from sklearn.model_selection import StratifiedShuffleSplit

from muloop.decoders import SignalPath
from muloop.decoders.classifiers.aggregate import frames
from muloop.decoders.classifiers.by_name import Grid
from muloop.decoders.works.hoang import build
from muloop.loop.synthesis import synthesize
from muloop.studies.reproduce.as_printed import TwoClassBoosting, UnwhitenedJacobi
from muloop.studies.reproduce.claims import POINTS, Claim, Reason, Reproduction, Scores
from muloop.studies.reproduce.lab import RATE_HZ, Lab, Volunteer
from muloop.studies.reproduce.lapses import CLASSES, WHOLE_TRIAL, Lapses
from muloop.studies.reproduce.populations import Population, described
from muloop.studies.reproduce.retests import Wanted, answer
from muloop.studies.reproduce.trials import Split, Trials

PEOPLE = Population(aptitude=0.43, spread=0.68)

_SESSIONS, _TESTED = 2, 0.2
_FRAMES = SignalPath(window_s=2.0, onset_s=0.5, hop_s=0.5)
_GRID: Grid = {"C": (8.0, 1.0), "gamma": (2.0**-6, 2.0**-3)}
_EXTRACTORS = {
    "acpc-2pca": ("2PCA ACPC", 0.640),
    "csp-1vsn": ("one-vs-rest CSP", 0.604),
    "csp-pairs": ("pairwise CSP", 0.600),
    "acpc-jacobi": ("Jacobi ACPC", 0.544),
    "mobility": ("Hjorth mobility", 0.473),
}

_LEAK = Reason(
    "The work may have split overlapping frames at random. An SVM can then recognise the trial, and 2PCA's features "
    "lend themselves to that.",
    "that split",
    {"leaky": True},
)
_UNWHITENED = Reason(
    "As printed, the work finds its rotation after whitening, and applies it without.",
    "the rotation alone",
    {"printed_jacobi": True},
)
_TIES = Reason(
    "The work seems to have scored a vote as right if half the frames named the true class, which settles every tie by "
    "the label.",
    "that scoring",
    {"lenient": True},
)
_BOOSTING = Reason(
    "The work's boosting has the weights for two classes, which turn negative with four. Ours is SAMME.",
    "the work's weights, until a tree is wrong half the time",
    {"printed_boosting": True},
)
CLAIMS = (
    *(
        Claim(f"One frame: {title}", published, name, fitted=name == "csp-1vsn", if_below=_LEAK)
        for name, (title, published) in _EXTRACTORS.items()
    ),
    Claim("2PCA less CSP", 0.036, "acpc-2pca", POINTS, "csp-1vsn", if_below=_LEAK),
    Claim("Jacobi less CSP", -0.060, "acpc-jacobi", POINTS, "csp-1vsn", if_above=_UNWHITENED),
    Claim("Whole trial: CSP", 0.691, "nam"),
    Claim("Gain of a vote of four frames", 0.022, "sam", POINTS, "nam", if_below=_TIES),
    Claim("Gain of a vote of two frames", 0.112, "sam of two", POINTS, "nam", if_below=_TIES),
    Claim("The same, if either frame counts", 0.112, "either frame", POINTS, "nam"),
    Claim("Gain of frames side by side", -0.106, "fam", POINTS, "nam", if_above=_BOOSTING),
)


@dataclass(frozen=True)
class Multiclass:
    """The work's comparison, and then a test of its reason for voting.

    Parameters
    ----------
    trials
        Of each class in each of two sessions.
    leaky
        Split the frames at random, so that a trial stands on both sides.
    lenient
        Score a vote as right if half the frames name the true class.
    printed_boosting, printed_jacobi
        Run that method as the work prints it.
    """

    subjects: int = 18
    trials: int = 72
    people: Population = PEOPLE
    leaky: bool = False
    lenient: bool = False
    printed_boosting: bool = False
    printed_jacobi: bool = False
    sweep: Lapses = field(default_factory=Lapses)
    source: ClassVar[str] = "Hoang (2014)"
    title: ClassVar[str] = "Common principal components and aggregate models"

    def run(self, lab: Lab) -> Reproduction:
        method = (
            f"{self.subjects} subjects each give {_SESSIONS} sessions of {len(CLASSES) * self.trials} trials of four "
            f"classes on the 22 Graz channels, at {RATE_HZ:g} Hz. Chance is 25%.",
            "The sessions are on different days. A frame is 2 s long, and a trial has four. A random fifth of the "
            "trials is tested, each with all its frames. It is drawn once, where the work took the mean of five.",
            "Gains are over the whole trial, with one-vs-rest CSP. The RBF SVM chooses among 4 settings, where the "
            "work's had 434; frames side by side go to boosted trees. 2PCA is the work's, not that of 'acpc-2pca'.",
            described("The mean and spread of their aptitude were fitted to those of one-vs-rest CSP on one frame."),
        )
        return Reproduction(answer(CLAIMS, self, Multiclass.measure, lab), method, self.sweep.run(lab))

    def measure(self, lab: Lab, wanted: Wanted) -> Sequence[Scores]:
        """Return each subject's accuracy with the methods that are wanted."""
        return lab.study("Comparing features", partial(self._compare, wanted), self.subjects, self.people)

    def _compare(self, wanted: Wanted, person: Volunteer) -> Scores:
        record = partial(synthesize, montage="graz22", classes=CLASSES, trials=self.trials, rate_hz=RATE_HZ)
        runs = [record(person.on_day(day), seed=seed) for day, seed in enumerate(person.seeds[:_SESSIONS])]
        scores: dict[str, float] = {}
        if extractors := [name for name in wanted if name in _EXTRACTORS]:
            cut = Trials.of(runs, CLASSES, _FRAMES)
            if self.leaky:
                cut = cut._replace(trial=np.arange(len(cut.y)))
            split = _random_fifth(cut, person)
            scores |= {name: cut.accuracy(self._decoder("nam", name), [split]) for name in extractors}
        if schemes := [name for name in wanted if name not in _EXTRACTORS]:
            whole = Trials.of(runs, CLASSES, WHOLE_TRIAL)
            scores |= self._aggregates(schemes, whole, _random_fifth(whole, person))
        return scores

    def _aggregates(self, wanted: Wanted, trials: Trials, split: Split) -> dict[str, float]:
        schemes = [name for name in ("nam", "fam") if name in wanted]
        scores = {name: trials.accuracy(self._decoder(name, "csp-1vsn"), [split]) for name in schemes}
        if "sam" in wanted:
            scores["sam"], _ = self._vote(trials, split, step_share=1 / 7)
        if "sam of two" in wanted or "either frame" in wanted:
            scores["sam of two"], scores["either frame"] = self._vote(trials, split, step_share=3 / 7)
        return scores

    def _vote(self, trials: Trials, split: Split, step_share: float) -> tuple[float, float]:
        """Return a vote's score, and the share of trials in which half the frames or more are right."""
        fitting, test = split
        vote = trials.fitted(self._decoder("sam", "csp-1vsn").set_params(step_share=step_share), fitting)
        X, y = trials.X[test], trials.y[test]
        right = [vote.chain_.predict(frame) == y for frame in frames(X, vote.spans_)]
        half_right = float(np.mean(np.mean(right, axis=0) >= 0.5))
        return half_right if self.lenient else vote.score(X, y), half_right

    def _decoder(self, scheme: str, extractor: str) -> Any:
        decoder = build(scheme, extractor, grid=_GRID)
        if scheme == "fam" and self.printed_boosting:
            decoder.set_params(classifier=TwoClassBoosting())
        if extractor == "acpc-jacobi" and self.printed_jacobi:
            decoder.set_params(extractor=UnwhitenedJacobi())
        return decoder


def _random_fifth(trials: Trials, person: Volunteer) -> Split:
    """Return the rows of four fifths of the trials, and those of the others."""
    labels = trials.y[np.unique(trials.trial, return_index=True)[1]]
    splitter = StratifiedShuffleSplit(1, test_size=_TESTED, random_state=person.seeds[-1])
    fitting, test = next(splitter.split(labels, labels))
    rows = np.arange(len(trials.y)).reshape(len(labels), -1)
    return rows[fitting].ravel(), rows[test].ravel()
