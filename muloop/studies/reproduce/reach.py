"""Rest, preparation and motion in self-paced reaches (Rodrigo, Montesano and Minguez 2011)."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import ClassVar

from sklearn.model_selection import KFold

from muloop.core.settings import parse_labels
from muloop.decoders.training import path_of
from muloop.decoders.works.rodrigo import r2_search
from muloop.loop.synthesis import synthesize
from muloop.studies.reproduce.claims import POINTS, Claim, Reason, Reproduction, Scores
from muloop.studies.reproduce.lab import Lab, Volunteer
from muloop.studies.reproduce.populations import STARING, Population, described
from muloop.studies.reproduce.retests import Wanted, answer
from muloop.studies.reproduce.trials import Trials

PEOPLE = Population(movement_uv=29.94, movement_held=0.22, settings=STARING)

_STAGES = "rest,preparation,motion"
_PLAIN = "plain"
BALANCE = "recall of rest less that of all three"

_EARLY = Reason(
    "The simulated rhythms answer a whole second before the arm starts, so they are done by the time of preparation.",
    "they answer 0.8 s later",
    {"people": PEOPLE.but(delay_s=0.9)},
)
CLAIMS = (
    Claim("Rest against preparation", 0.6422, "rest,preparation", if_above=_EARLY),
    Claim("Rest against motion", 0.6368, "rest,motion"),
    Claim("Preparation against motion", 0.6770, "preparation,motion"),
    Claim("All three: shrinkage LDA", 0.5274, _STAGES, fitted=True),
    Claim("All three: plain LDA", 0.5338, _PLAIN),
    Claim("Gain of shrinkage", -0.0064, _STAGES, POINTS, _PLAIN),
)


@dataclass(frozen=True)
class Reach:
    """One run of each subject, in which every reach gives an epoch of each class."""

    subjects: int = 16
    reaches: int = 130
    folds: int = 10
    people: Population = PEOPLE
    source: ClassVar[str] = "Rodrigo, Montesano and Minguez (2011)"
    title: ClassVar[str] = "Rest, preparation and motion"

    def run(self, lab: Lab) -> Reproduction:
        method = (
            f"{self.subjects} subjects each make {self.reaches} reaches on the work's 28 channels, with their gaze "
            "fixed and without blinking. Epochs last 0.3 s. Chance is 50% for a pair and 33% for all three.",
            f"Each of {self.folds} blocks of whole reaches is left out in turn, and the search by r² is made anew "
            "without it. The work searched on all trials.",
            described(
                "The size of their movement potential, and how much of it stays while the arm moves, were fitted to "
                "all three classes with shrinkage LDA: to the mean, and to the recall of rest. The pairs follow "
                "closely from those."
            ),
        )
        return Reproduction(answer(CLAIMS, self, Reach.measure, lab), method)

    def measure(self, lab: Lab, wanted: Wanted) -> Sequence[Scores]:
        """Return each subject's accuracy on the sets of classes that are wanted."""
        return lab.study("Decoding", partial(self._decode, wanted), self.subjects, self.people)

    def _decode(self, wanted: Wanted, person: Volunteer) -> Scores:
        run, scores = synthesize(person.subject, "reach28", _STAGES, self.reaches, seed=person.seeds[0]), {}
        for name in wanted:
            decoder = r2_search().set_params(classifier__shrinkage=0.0 if name == _PLAIN else None)
            trials = Trials.of([run], parse_labels(_STAGES if name == _PLAIN else name), path_of(decoder))
            rows = trials.trial.reshape(self.reaches, -1)
            splits = ((rows[fitting].ravel(), rows[test].ravel()) for fitting, test in KFold(self.folds).split(rows))
            score = trials.score(decoder, splits)
            scores[name] = score.accuracy
            if name == _STAGES:
                scores[BALANCE] = score.confusion[0][0] / self.reaches - score.accuracy
        return scores
