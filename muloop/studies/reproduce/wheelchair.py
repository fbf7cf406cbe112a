"""Left, right or neutral, on a research cap and on a consumer headset (Avelar et al. 2024)."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, ClassVar, NamedTuple

from sklearn.metrics import cohen_kappa_score

from muloop.core.intents import Intent
from muloop.core.recordings import Recording, Trial
from muloop.decoders.classifiers.by_name import macro_f1
from muloop.decoders.classifiers.neutral import false_turn_rate
from muloop.decoders.scoring import Score
from muloop.decoders.training import path_of
from muloop.decoders.works.avelar import wheelchair_decoder
from muloop.loop.synthesis import synthesize
from muloop.paradigms import CueProtocol
from muloop.sim.sessions import USUAL_SESSION_DRIFT
from muloop.studies.reproduce import multiclass
from muloop.studies.reproduce.claims import NUMBER, Claim, Reason, Reproduction, Scores
from muloop.studies.reproduce.lab import RATE_HZ, Lab, Volunteer
from muloop.studies.reproduce.populations import Population, described
from muloop.studies.reproduce.retests import Wanted, answer
from muloop.studies.reproduce.trials import Trials

PEOPLE = replace(multiclass.PEOPLE, aptitude=1.95)
"""Those under the cap. They are the nine of Hoang (2014), and so have that spread."""

_IMAGINED = (Intent.LEFT_HAND, Intent.RIGHT_HAND, Intent.FEET)
_PAIRS = ((Intent.LEFT_HAND, Intent.RIGHT_HAND), (Intent.LEFT_HAND, Intent.FEET), (Intent.FEET, Intent.RIGHT_HAND))
_EPOCH_S, _NEUTRAL = 2.0, 2


class Rig(NamedTuple):
    """How the work recorded, and which set of classifiers did best there. The last session is the test.

    Each trial gives so many epochs of 2 s in a row, from ``onset_s`` after the cue.
    """

    montage: str
    cues: CueProtocol
    sessions: int
    onset_s: float
    epochs: int
    classifiers: str


_RIGS = {
    "cap": Rig("graz22", CueProtocol(), 2, 0.5, 1, "first"),
    "headset": Rig("epoc10", CueProtocol(cross_s=5.0, imagery_s=5.0), 6, 1.0, 2, "both"),
}

_PLAIN = Reason(
    "The fit to the cap's F1 takes rhythms so large that they show plainly in single channels. The same nine people "
    "need far smaller ones for the figures of Hoang (2014).",
    "their aptitude in 'multiclass'",
    {"people": multiclass.PEOPLE},
)
_ABLER = Reason(
    "The work's volunteers were abler than unselected ones.",
    "the aptitude of the people in 'multiclass'",
    {"headset_people": multiclass.PEOPLE},
)
_DAYS = Reason(
    "The work's six sessions were spread over days, and ours are not.",
    "each source's size differs between sessions as much as the cohort's rhythms do between days",
    {"headset_people": Population().but(run_drift=USUAL_SESSION_DRIFT)},
)
CLAIMS = (
    Claim("Cap: F1", 0.797, "cap f1", NUMBER, fitted=True),
    Claim("Cap: kappa", 0.693, "cap kappa", NUMBER),
    Claim("Cap: false turns for each right decision", 0.150, "cap false", NUMBER),
    Claim("Cap: F1 of plain spectra", 0.510, "cap spectra", NUMBER, if_above=_PLAIN),
    Claim("Cap: F1 less that of spectra", 0.287, "cap f1", NUMBER, "cap spectra", if_below=_PLAIN),
    Claim("Headset: F1", 0.651, "headset f1", NUMBER, if_below=_ABLER),
    Claim("Headset: kappa", 0.447, "headset kappa", NUMBER, if_below=_ABLER),
    Claim("Headset: false turns for each right decision", 0.471, "headset false", NUMBER, if_above=_ABLER),
    Claim("Headset: F1 of plain spectra", 0.443, "headset spectra", NUMBER, if_below=_ABLER, if_above=_DAYS),
    Claim("F1 on the cap less the headset", 0.146, "cap f1", NUMBER, "headset f1", if_above=_ABLER),
)


@dataclass(frozen=True)
class Wheelchair:
    """Two groups of people, one under the cap and one under the headset.

    Parameters
    ----------
    cap_trials, headset_trials
        Of each limb in each session.
    people, headset_people
        Under the cap, and under the headset. The work selected the second only by the size of their heads.
    """

    subjects: int = 24
    cap_trials: int = 72
    headset_trials: int = 20
    people: Population = PEOPLE
    headset_people: Population = field(default_factory=Population)
    source: ClassVar[str] = "Avelar et al. (2024)"
    title: ClassVar[str] = "The wheelchair decoder on a research cap and a consumer headset"

    def run(self, lab: Lab) -> Reproduction:
        method = (
            f"Two groups of {self.subjects} subjects imagine either hand or the feet, at {RATE_HZ:g} Hz. Neutral is "
            "taken from the cross before a cue, as the work seems to have done. The decoder keeps every CSP filter in "
            "nine bands, ranks them by Extra Trees, and lets its best two classifiers vote. As in the work, each "
            "subject's best of three pairs of limbs is picked on the test session, which flatters every figure.",
            f"The cap has 22 channels, two sessions of {self.cap_trials} trials a class, and one epoch a trial. The "
            f"headset has 10 noisy channels, six sessions of {self.headset_trials}, and two epochs a trial. The last "
            "session is the test. The work had larger grids of settings, and its sessions were on different days.",
            described(
                "Under the cap, their mean aptitude was fitted to the F1, from which kappa and false turns follow "
                "closely. Under the headset they are unselected."
            ),
        )
        return Reproduction(answer(CLAIMS, self, Wheelchair.measure, lab), method)

    def measure(self, lab: Lab, wanted: Wanted) -> Sequence[Scores]:
        """Return the scores under the rigs that are wanted. Subjects of the same rank in each group share a row."""
        groups = {
            "cap": ("Decoding", self.people, self.cap_trials),
            "headset": ("Decoding the headset", self.headset_people, self.headset_trials),
        }
        rows: list[dict[str, float]] = [{} for _ in range(self.subjects)]
        for name, (stage, people, trials) in groups.items():
            if own := {each.removeprefix(f"{name} ") for each in wanted if each.startswith(name)}:
                found = lab.study(stage, partial(_wear, _RIGS[name], trials, own), self.subjects, people)
                for row, scores in zip(rows, found, strict=True):
                    row.update({f"{name} {score}": value for score, value in scores.items()})
        return rows


def _wear(rig: Rig, trials: int, wanted: set[str], person: Volunteer) -> Scores:
    record = partial(synthesize, person.subject, rig.montage, _IMAGINED, trials, protocol=rig.cues, rate_hz=RATE_HZ)
    runs = [_epochs(record(seed=seed), rig) for seed in person.seeds[: rig.sessions]]
    scores: dict[str, float] = {}
    if wanted - {"spectra"}:
        scores |= _best_pair(wheelchair_decoder(classifiers=rig.classifiers, combination="hard-vote"), runs)
    if "spectra" in wanted:
        scores["spectra"] = _best_pair(wheelchair_decoder("psd-1", combination="one"), runs)["f1"]
    return scores


def _epochs(run: Recording, rig: Rig) -> Recording:
    """Return the run with each trial cut to its epochs, and with a neutral one before every third cue."""
    onset, length = run.montage.samples(rig.onset_s), rig.epochs * run.montage.samples(_EPOCH_S)
    imagery = [Trial(label, cue + onset, cue + onset + length) for label, cue, _ in run.trials]
    neutral = [Trial(Intent.REST, cue - length, cue) for _, cue, _ in run.trials[:: len(_IMAGINED)]]
    return replace(run, trials=tuple(sorted(imagery + neutral, key=lambda trial: trial.start)))


def _best_pair(decoder: Any, runs: Sequence[Recording]) -> Scores:
    """Return the scores of the pair of limbs that does best on the test session, as the work did."""
    return max((_score(decoder, runs, pair) for pair in _PAIRS), key=lambda scores: scores["f1"])


def _score(decoder: Any, runs: Sequence[Recording], pair: tuple[Intent, Intent]) -> Scores:
    path = replace(path_of(decoder), onset_s=0.0, window_s=_EPOCH_S, hop_s=_EPOCH_S)
    fitting, test = (Trials.of(own, (*pair, Intent.REST), path) for own in (runs[:-1], runs[-1:]))
    decided = fitting.fitted(decoder).predict(test.X)
    return {
        "f1": macro_f1(test.y, decided),
        "kappa": float(cohen_kappa_score(test.y, decided)),
        "false": false_turn_rate(Score.of(test.y, decided, len(test.classes)).confusion, _NEUTRAL),
    }
