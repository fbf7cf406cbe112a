"""What every experiment is given: a seed, workers and simulated people."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import ClassVar, NamedTuple, Protocol, TypeVar

import numpy as np

from muloop.sim.subjects import Subject, draw_subject
from muloop.studies.reproduce.claims import Reproduction
from muloop.studies.reproduce.populations import Population
from muloop.studies.running.runner import Progress
from muloop.studies.running.workers import Workers

T = TypeVar("T")

RATE_HZ = 128.0
"""For imagery. No decoder here looks above 45 Hz, so the works' own rates would only double the work."""

_RUNS = 8


class Volunteer(NamedTuple):
    """A simulated subject, and a seed for each of their runs."""

    subject: Subject
    seeds: Sequence[int]

    def on_day(self, day: int) -> Subject:
        """Return the subject as they are in the session of some day, from 0."""
        return replace(self.subject, session=day)


@dataclass(frozen=True)
class Lab:
    """Where an experiment runs. Its results depend on the seed alone."""

    seed: int
    workers: Workers
    progress: Progress = lambda *_: None

    def seed_for(self, stage: str, index: int = 0) -> int:
        """Return a seed that no other stage shares."""
        return int(np.random.SeedSequence(self.seed, spawn_key=(*stage.encode(), index)).generate_state(1)[0])

    def volunteers(self, stage: str, subjects: int, kind: str | Population) -> list[Volunteer]:
        """Return a stage's own simulated subjects, of a named kind or from a population."""
        seeds = [np.random.SeedSequence(self.seed_for(stage, n)).generate_state(1 + _RUNS) for n in range(subjects)]
        return [
            Volunteer(draw_subject(kind, head) if isinstance(kind, str) else kind.draw(head, n, subjects), runs)
            for n, (head, *runs) in enumerate(np.array(seeds).tolist())
        ]

    def study(self, stage: str, work: Callable[[Volunteer], T], subjects: int, kind: str | Population) -> list[T]:
        """Return, in their order, what some work gives for each of a stage's `volunteers`."""
        people = self.volunteers(stage, subjects, kind)
        found: dict[int, T] = {}
        self.progress(stage, 0, subjects)
        for index, result in self.workers.do([partial(work, person) for person in people]):
            found[index] = result
            self.progress(stage, len(found), subjects)
        return [found[index] for index in range(subjects)]


class Experiment(Protocol):
    """One work's experiment. Its fields are its size."""

    source: ClassVar[str]
    title: ClassVar[str]

    def run(self, lab: Lab) -> Reproduction:
        """Return our figures beside the published ones."""
