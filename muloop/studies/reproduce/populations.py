"""Simulated people like each work's own participants."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from numpy.random import default_rng
from scipy import stats

from muloop.core.settings import configure
from muloop.sim.subjects import EARLY_ONSET, Subject, draw_with_aptitude

PHYSIOLOGY = {**EARLY_ONSET, "phase_lag_s": 0.01, "motor_radius": 0.55, "motor_tilt": 1.0, "idle_depth": 0.3}
"""What all have beyond the cohort. All but the lag follow PhysioNet's people, and none a figure of the five works."""

_ALPHA_GAIN = 2.0  # on the cohort's amplitude, which was fitted to central channels
_ALPHA_CHANGE_SD = 1.0  # of its logarithm: in those people, a cue raises occipital alpha as often as it lowers it

STARING = {"blinks_per_min": 0.0, "saccades_per_min": 0.0}


@dataclass(frozen=True)
class Population:
    """The cohort, as a work selected from it.

    Parameters
    ----------
    aptitude, spread
        Its mean and SD, in SDs of the cohort's. Aptitude decides the ERD's depth and the size of the motor rhythms.
    movement_uv, kinematic_uv
        The slow potentials under an average skull. A skull scales them as it does the background.
    movement_held, cursor_gaze_uv
        As for `Subject`. The eyes lie outside the skull.
    settings
        What is set in everyone.
    """

    aptitude: float = 0.0
    spread: float = 1.0
    movement_uv: float = Subject.movement_uv
    kinematic_uv: float = Subject.kinematic_uv
    movement_held: float = Subject.movement_held
    cursor_gaze_uv: float = 0.0
    settings: Mapping[str, float] = field(default_factory=dict)

    def draw(self, seed: int, rank: int, count: int) -> Subject:
        """Return one of so many people. Their aptitudes are even quantiles, so that no seed draws only weak ones."""
        person = draw_with_aptitude(self.aptitude + self.spread * stats.norm.ppf((rank + 0.5) / count), seed)
        skull = person.background_uv / Subject.background_uv
        own = {
            "movement_uv": skull * self.movement_uv,
            "kinematic_uv": skull * self.kinematic_uv,
            "movement_held": self.movement_held,
            "cursor_gaze_uv": self.cursor_gaze_uv,
            "alpha_uv": _ALPHA_GAIN * person.alpha_uv,
            "alpha_change": default_rng([seed, 1]).lognormal(0, _ALPHA_CHANGE_SD),
        }
        return configure(person, {**PHYSIOLOGY, **own, **self.settings})

    def but(self, **settings: float) -> "Population":
        """Return the same people with some more settings."""
        return replace(self, settings={**self.settings, **settings})


def described(fitted: str) -> str:
    """Return the paragraph of a report that says who the subjects are, given what was fitted to which figure."""
    return (
        "The subjects are simulated: the cohort, with travelling rhythms, and with the onset, the sources and the "
        f"occipital alpha of PhysioNet's people. {fitted} Nothing was fitted to any other figure of the work. "
        "Intervals are Student's, with the subject as the unit."
    )
