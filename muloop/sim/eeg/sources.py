"""The sources of a subject's EEG that have a name, and their fields on the scalp."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.spatial.transform import Rotation

from muloop.core.arrays import Floats
from muloop.sim.eeg.gaze import GAZE_SOURCES, gaze_patterns
from muloop.sim.eeg.head import standard_head
from muloop.sim.eeg.resting import MOTOR_RHYTHMS, RHYTHMS
from muloop.sim.eeg.slow_potentials import SLOW_SITES
from muloop.sim.subjects import SOURCE_RADIUS, SOURCE_TILT, Subject

CAP_DIRECTIONS = 8

_SITES = [*(rhythm.site for rhythm in RHYTHMS), *SLOW_SITES.values()]
_NAMES = [f"{kind} {site}" for kind, site in zip([*(r.band for r in RHYTHMS), *SLOW_SITES], _SITES, strict=True)]
_HEAD_RADIUS_M = 0.095
_BEHIND = Rotation.from_rotvec([0.02 / (SOURCE_RADIUS * _HEAD_RADIUS_M), 0, 0])  # by 20 mm
_LEADING, _LAGGING = 0.8, 0.6  # their squares add up to one


class Patterns(NamedTuple):
    """The fields of each group of sources, shape (channels, sources). A group that the subject lacks has none."""

    motor: Floats
    alpha: Floats
    slow: Floats
    lagging: Floats
    gaze: Floats

    @property
    def names(self) -> list[str]:
        """Of the sources, group after group."""
        lagging = [f"lagging {name}" for name in _NAMES[: self.lagging.shape[1]]]
        return [*_NAMES, *lagging, *GAZE_SOURCES[: self.gaze.shape[1]]]


def source_patterns(subject: Subject, channels: Sequence[str], cap_direction: int) -> Patterns:
    """Return each brain source as a dipole of its own. Shifting the cap turns the brain the other way."""
    head, rng = standard_head(), np.random.default_rng(subject.anatomy)
    outwards = np.array([head.towards(site) for site in _SITES])
    is_motor = np.arange(len(_SITES))[:, None] < len(MOTOR_RHYTHMS)
    places = outwards + rng.normal(0, subject.source_spread_m / _HEAD_RADIUS_M, outwards.shape)
    places *= np.where(is_motor, subject.motor_radius, SOURCE_RADIUS) / np.linalg.norm(places, axis=1, keepdims=True)
    orientations = outwards + rng.normal(0, np.where(is_motor, subject.motor_tilt, SOURCE_TILT), outwards.shape)
    if subject.phase_lag_s:
        places, orientations = (
            np.vstack([each, _BEHIND.apply(each[: len(MOTOR_RHYTHMS)])]) for each in (places, orientations)
        )
    angle = math.tau * cap_direction / CAP_DIRECTIONS
    turn = Rotation.from_rotvec(subject.cap_shift_m / _HEAD_RADIUS_M * np.array([math.cos(angle), math.sin(angle), 0]))
    fields = head.patterns(turn.apply(places), turn.apply(orientations), channels)
    motor, alpha, slow, lagging = np.hsplit(fields, [len(MOTOR_RHYTHMS), len(RHYTHMS), len(_SITES)])
    if subject.phase_lag_s:
        motor, lagging = _LEADING * motor, _LAGGING * lagging
    gaze = gaze_patterns(channels) if subject.cue_gaze_uv or subject.cursor_gaze_uv else fields[:, :0]
    return Patterns(*(group.astype(np.float32) for group in (motor, alpha, slow, lagging, gaze)))


class Delay:
    """Rows of a stream, late by some samples. Zeros come first."""

    def __init__(self, rows: int, samples: int) -> None:
        self._waiting: Floats = np.zeros((rows, samples), np.float32)

    def push(self, chunk: Floats) -> Floats:
        """Take in the next samples, and return as many."""
        stream: Floats = np.hstack([self._waiting, chunk])
        self._waiting = stream[:, chunk.shape[1] :]
        return stream[:, : chunk.shape[1]]
