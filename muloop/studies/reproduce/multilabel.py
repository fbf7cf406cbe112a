"""Eight classes of combined imagery: ways to split the problem, and the feedback runs (Lindig-León 2017)."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import ClassVar

import numpy as np
from sklearn.model_selection import PredefinedSplit

from muloop.core.settings import parse_labels
from muloop.decoders.classifiers.schemes import COMBINED_CLASSES
from muloop.decoders.works.lindig_leon import build
from muloop.loop.synthesis import synthesize
from muloop.paradigms import PanelCues
from muloop.studies.reproduce.claims import NO_KNOWN_CAUSE, POINTS, Claim, Reason, Reproduction, Scores
from muloop.studies.reproduce.lab import RATE_HZ, Lab, Volunteer
from muloop.studies.reproduce.populations import Population, described
from muloop.studies.reproduce.retests import Wanted, answer
from muloop.studies.reproduce.trials import Trials, one_window

PEOPLE = Population(aptitude=0.2, spread=0.64, settings={"idle_depth": 0.0, "idle_rise": 0.15})
"""The work found that mu rises over its people's idle hand."""

_CLASSES, _PATH, _RUNS = parse_labels(COMBINED_CLASSES), one_window(0.5, 4.5), 3
_SCHEMES = {
    "One-step multilabel, OsM": (0.477, ("osm", "csp", "lda")),
    "OsM with analytic CSP": (0.493, ("osm", "acsp", "lda")),
    "One-step hierarchical": (0.471, ("oshm", "csp", "lda")),
    "One-vs-one": (0.460, ("ovo", "csp", "lda")),
    "Joint diagonalisation": (0.449, ("direct", "csp", "lda")),
    "Hierarchical multilabel": (0.435, ("hm-right", "csp", "lda")),
    "One-vs-all": (0.425, ("ova", "csp", "lda")),
    "Riemannian mean": (0.403, ("direct", None, "mdrm")),
}
_OSM, _ANALYTIC, _, _OVO, _, _TREE, _OVA, _ = _SCHEMES

_OVERFITTED = Reason(
    "Each of the four filters for the feet is fitted to a quarter of the trials, and so to their noise.",
    "twice the trials",
    {"trials": 20},
)
_LITTLE_PHASE = Reason(
    "A complex filter has twice the weights to fit, and a simulated lag of about 10 ms gives little in return.",
    "a lag of 25 ms",
    {"people": PEOPLE.but(phase_lag_s=0.025)},
)
_SWELL = Reason(
    "All simulated activity waxes and wanes together. That adds to every Riemannian distance, but not to a ratio.",
    "no such swell",
    {"people": PEOPLE.but(swell=0.0)},
)
_DEPENDENT = Reason(
    "The rise over an idle hand makes one limb's rhythm depend on the others, which suits a tree and not OsM.",
    "no such rise",
    {"people": PEOPLE.but(idle_rise=0.0)},
)
_ABLER = Reason(
    "'expert' is abler than the work's best person.",
    "its ERD is scaled down until, in the first experiment, OsM gets that person's 86%",
    {"expert_share": 0.83},
)
_IF_BELOW = {"One-step hierarchical": _OVERFITTED, _ANALYTIC: _LITTLE_PHASE, "Riemannian mean": _SWELL}
CLAIMS = (
    *(
        Claim(name, published, name, fitted=name == _OSM, if_below=_IF_BELOW.get(name, NO_KNOWN_CAUSE))
        for name, (published, _) in _SCHEMES.items()
    ),
    Claim("OsM less one-vs-one", 0.017, _OSM, POINTS, _OVO),
    Claim("OsM less hierarchical", 0.042, _OSM, POINTS, _TREE, if_below=_DEPENDENT),
    Claim("OsM less one-vs-all", 0.052, _OSM, POINTS, _OVA),
    Claim("Analytic less plain CSP", 0.016, _ANALYTIC, POINTS, _OSM, if_below=_LITTLE_PHASE),
)
FEEDBACK_CLAIMS = (
    Claim("Feedback after one run", 0.785, "run 2", if_above=_ABLER),
    Claim("Feedback after two runs", 0.8475, "run 3", if_above=_ABLER),
    Claim("Gain from the second run", 0.0625, "run 3", POINTS, "run 2"),
)


@dataclass(frozen=True)
class Multilabel:
    """Three runs of each subject, with ``trials`` of each class in each.

    Parameters
    ----------
    folds
        A fold tests every so-manieth trial of each class, from all runs. The work had 30.
    expert_share
        Scales the ERD of those who get feedback.
    """

    subjects: int = 26
    feedback_subjects: int = 16
    trials: int = 10
    folds: int = 6
    people: Population = PEOPLE
    expert_share: float = 1.0
    source: ClassVar[str] = "Lindig-León (2017)"
    title: ClassVar[str] = "Eight classes of combined imagery"

    def run(self, lab: Lab) -> Reproduction:
        method = (
            f"{self.subjects} subjects each give {_RUNS} runs of {len(_CLASSES) * self.trials} trials of 12 s on the "
            f"work's 26 channels, at {RATE_HZ:g} Hz and against the average. Decoders use CSP and LDA unless named "
            "otherwise, from 0.5 to 4.5 s after the cue. Chance is 12.5%.",
            f"As in the work, folds mix the runs, which flatters a decoder. There are {self.folds}, where it had 30.",
            described("The mean and spread of their aptitude were fitted to those of OsM over the work's 11 people."),
            f"The work gave feedback to its best subject alone. Here {self.feedback_subjects} of the kind 'expert' "
            "take that place, and OsM decides each run after a fit to the earlier ones.",
        )
        schemes = answer(CLAIMS, self, Multilabel.measure, lab)
        return Reproduction([*schemes, *answer(FEEDBACK_CLAIMS, self, Multilabel._measure_feedback, lab)], method)

    def measure(self, lab: Lab, wanted: Wanted) -> Sequence[Scores]:
        """Return each subject's accuracy with the schemes that are wanted."""
        return lab.study("Comparing schemes", partial(self._compare, wanted), self.subjects, self.people)

    def _measure_feedback(self, lab: Lab, wanted: Wanted) -> Sequence[Scores]:
        return lab.study("Feedback runs", self._feed_back, self.feedback_subjects, "expert")

    def _compare(self, wanted: Wanted, person: Volunteer) -> Scores:
        trials = self._trials(person)
        earlier_of_its_class = np.array([np.sum(trials.y[:n] == label) for n, label in enumerate(trials.y)])
        splits = list(PredefinedSplit(earlier_of_its_class % self.folds).split())
        return {name: trials.accuracy(build(*_SCHEMES[name][1]), splits) for name in wanted}

    def _feed_back(self, person: Volunteer) -> Scores:
        person = person._replace(subject=person.subject.with_effects(self.expert_share))
        trials, decoder = self._trials(person), build(*_SCHEMES[_OSM][1])
        runs = np.split(np.arange(len(trials.y)), _RUNS)
        return {f"run {n + 1}": trials.accuracy(decoder, [(np.concatenate(runs[:n]), runs[n])]) for n in (1, 2)}

    def _trials(self, person: Volunteer) -> Trials:
        record = partial(synthesize, person.subject, "multilabel26", _CLASSES, self.trials, rate_hz=RATE_HZ)
        runs = (record(seed=seed, protocol=PanelCues()) for seed in person.seeds[:_RUNS])
        return Trials.of([replace(run, signal=run.signal - run.signal.mean(axis=0)) for run in runs], _CLASSES, _PATH)
