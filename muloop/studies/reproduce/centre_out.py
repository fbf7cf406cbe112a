"""The target of a reach, decoded from slow EEG, beside two levels of chance (Úbeda 2014)."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import ClassVar

import numpy as np
from numpy.random import Generator

from muloop.core.intents import Intent, Mind, Moment
from muloop.core.recordings import Recording
from muloop.decoders.classifiers.regression import LaggedRegression
from muloop.loop.synthesis import Performance, cued_run_rngs
from muloop.paradigms.cursor.centre_out import CentreOut as Task
from muloop.paradigms.scripts import REACH_M, Act, out_and_back
from muloop.sim import Subject, SyntheticEEG
from muloop.sim.user import ideal_user
from muloop.studies.kinematics import OUTPUTS, KinematicsScore, Reach, ZeroPhase, score_kinematics
from muloop.studies.reproduce.claims import NUMBER, POINTS, Claim, Reason, Reproduction, Scores
from muloop.studies.reproduce.lab import Lab, Volunteer
from muloop.studies.reproduce.populations import STARING, Population, described
from muloop.studies.reproduce.retests import Wanted, answer

PEOPLE = Population(kinematic_uv=6.08, settings=STARING)

RATE_HZ = 120.0
"""At which ten lags of one sample span the work's 80 ms."""

_TARGETS, _FOLDS = 8, 5
_PATH = ZeroPhase(0.1, 2.0, order=4, window_s=0.1, onset_s=0.0, hop_s=0.1)
_WATCHED_S = 4.0
_ACTIVE = {8: 0.290, 4: 0.513, 2: 0.796}

_FEW_DRAWS = Reason("Chance is drawn only a few times for each subject.", "15 draws", {"repeats": 15})
_PURSUIT = Reason(
    "The work's subjects followed the cursor by eye, and ours do not.",
    "the eyes follow, by 100 µV",
    {"people": PEOPLE.but(cursor_gaze_uv=100.0)},
)
_FAINT = Reason(
    "How much of the slow source is left in imagery is an assumption. The work's own figure did not beat chance.",
    "all of it is left",
    {"imagined_share": 1.0},
)


def _chance(targets: int, kind: str) -> Claim:
    title = f"Chance of {targets}: {kind}"
    return Claim(title, 1 / targets, f"{kind} {targets}", if_below=_FEW_DRAWS, if_above=_FEW_DRAWS)


CLAIMS = (
    *(
        claim
        for targets, published in _ACTIVE.items()
        for claim in (
            Claim(
                f"Active, {targets} targets",
                published,
                f"real {targets}",
                fitted=targets == _TARGETS,
                if_below=_PURSUIT,
            ),
            _chance(targets, "shuffled"),
            _chance(targets, "random"),
        )
    ),
    Claim("Active less shuffled, 8 targets", _ACTIVE[8] - 1 / 8, "real 8", POINTS, "shuffled 8"),
    Claim("Passive, 8 targets", 1 / 8, "passive"),
    Claim("Imagined, 8 targets", 0.1405, "imagined"),
    Claim("Imagined: r of horizontal velocity", 0.265, "imagined vx", NUMBER, if_below=_PURSUIT),
    Claim("Imagined: r of vertical velocity", 0.054, "imagined vy", NUMBER, if_below=_FAINT),
)


@dataclass(frozen=True)
class CentreOut:
    """Active, imagined and passive reaches to eight targets.

    Parameters
    ----------
    trials
        Active reaches to each target. The other conditions have half as many, as they nearly had in the work.
    repeats
        How often each level of chance is drawn for each subject.
    """

    subjects: int = 24
    trials: int = 50
    repeats: int = 3
    imagined_share: float = Task.imagined_share
    people: Population = PEOPLE
    source: ClassVar[str] = "Úbeda (2014)"
    title: ClassVar[str] = "Centre-out decoding against its chance levels"

    def run(self, lab: Lab) -> Reproduction:
        method = (
            f"{self.subjects} subjects each make {_TARGETS * self.trials} active reaches with their eyes still, on the "
            f"work's 16 channels at {RATE_HZ:g} Hz. A regression over 80 ms of the 0.1 to 2 Hz band, filtered forwards "
            "and backwards as in the work, gives the velocity, and the target nearest in angle is chosen. Each of "
            f"{_FOLDS} blocks is left out in turn.",
            "Four targets are the cardinal ones, and two the horizontal. Shuffled chance deals the motions out among "
            f"the reaches, and random chance puts noise in place of the EEG; each is drawn {self.repeats} times for a "
            "subject. The work only plotted these and the passive score, so one over the number of targets stands as "
            "published.",
            f"Imagined reaches take {_WATCHED_S:g} s each way and have {self.imagined_share:.0%} of the active ones' "
            "effect on the EEG; passive ones have none. Both shares are assumptions, so the passive row checks only "
            "that the scoring does not leak.",
            described(
                "The size of their slow source was fitted to active reaches to 8 targets, from which the same less "
                "shuffled chance follows closely."
            ),
        )
        return Reproduction(answer(CLAIMS, self, CentreOut.measure, lab), method)

    def measure(self, lab: Lab, wanted: Wanted) -> Sequence[Scores]:
        """Return each subject's scores in the conditions that are wanted."""
        return lab.study("Decoding", partial(self._decode, wanted), self.subjects, self.people)

    def _decode(self, wanted: Wanted, person: Volunteer) -> Scores:
        scores = self._active(wanted, person)
        conditions = {"imagined": (self.imagined_share, _watched, 1), "passive": (0.0, _reached, 2)}
        for name, (share, script, run) in conditions.items():
            if any(each.startswith(name) for each in wanted):
                subject = person.subject.with_effects(share)
                real = _score(*_record(subject, script, self.trials // 2, person.seeds[run])).real
                scores[name] = real.accuracy
                scores |= {f"{name} {output}": float(r) for output, r in zip(OUTPUTS, real.r, strict=True)}
        return scores

    def _active(self, wanted: Wanted, person: Volunteer) -> dict[str, float]:
        counts = [targets for targets in _ACTIVE if any(name.endswith(f" {targets}") for name in wanted)]
        if not counts:
            return {}
        (run, reaches), scores = _record(person.subject, _reached, self.trials, person.seeds[0]), {}
        for targets in counts:
            own = [each for each in reaches if round(each.angle / math.tau * _TARGETS) % (_TARGETS // targets) == 0]
            by_chance = f"shuffled {targets}" in wanted or f"random {targets}" in wanted
            real, shuffled, random = _score(run, own, self.repeats * by_chance, person.seeds[3])
            for name, decodings in {"real": [real], "shuffled": shuffled, "random": random}.items():
                if decodings:
                    scores[f"{name} {targets}"] = float(np.mean([each.accuracy for each in decodings]))
        return scores


def _score(run: Recording, reaches: Sequence[Reach], repeats: int = 0, seed: int = 0) -> KinematicsScore:
    regression = LaggedRegression(lag_s=1 / RATE_HZ)
    return score_kinematics([run], [reaches], regression, path=_PATH, folds=_FOLDS, repeats=repeats, seed=seed)


def _record(
    subject: Subject, script: Callable[[Generator], Iterator[Act]], trials: int, seed: int
) -> tuple[Recording, list[Reach]]:
    """Return a run with so many reaches to each target, in a random order."""
    order_rng, user_rng, eeg_rng = cued_run_rngs(seed)
    angles = (order_rng.permutation(_TARGETS * trials) % _TARGETS * math.tau / _TARGETS).tolist()
    acts = [_turned(act, angle) for angle in angles for act in script(order_rng)]
    run = Performance(SyntheticEEG(subject, "kinematics16", RATE_HZ), ideal_user(), acts, user_rng, eeg_rng).record()
    return run, [Reach(start, stop, angle) for (_, start, stop), angle in zip(run.trials, angles, strict=True)]


def _reached(rng: Generator) -> Iterator[Act]:
    yield Act(rng.uniform(0.4, 1.4))
    yield from out_and_back(Moment.REACH_RIGHT)


def _watched(rng: Generator) -> Iterator[Act]:
    """Yield the slow way out and back, without a pause, of a cursor that moves by itself."""
    yield Act(_WATCHED_S, Mind(Intent.RIGHT_HAND), Moment.REACH_RIGHT, (REACH_M, 0.0))
    yield Act(_WATCHED_S, Mind(Intent.RIGHT_HAND), None, (-REACH_M, 0.0))


def _turned(act: Act, angle: float) -> Act:
    """Return an act of a reach to the right, turned through an angle: the labels name only four directions."""
    return act._replace(stroke=act.stroke and (act.stroke[0] * math.cos(angle), act.stroke[0] * math.sin(angle)))
