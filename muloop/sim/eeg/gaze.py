"""Eyes that follow the cue or the cursor, which gives the task away without the brain."""

from collections.abc import Sequence

import numpy as np

from muloop.core.arrays import Floats
from muloop.core.intents import DIRECTIONS, Intent, Mind
from muloop.sim.eeg.approach import approach
from muloop.sim.eeg.head import standard_head
from muloop.sim.subjects import Subject

GAZE_SOURCES = ("gaze x", "gaze y")

_SACCADE_S = 0.02
_CURSOR_M = 0.1
_RECENTRING_S = 30.0  # or a velocity that is meant and never carried out would turn the eyes without end


def gaze_patterns(channels: Sequence[str]) -> Floats:
    """Return the fields of a look to the right and of one up, shape (channels, 2). The cornea is positive."""
    sites = [*channels, "AF8", "Fp2"]
    right, left, above_left, above_right = (standard_head().near(at, sites) for at in ("AF8", "AF7", "Fp1", "Fp2"))
    across, up = right - left, above_left + above_right
    return np.column_stack([across / across[-2], up / up[-1]])[:-2]


class Gaze:
    """The potential beside the eyes, across and up, as a stream.

    They jump to the side of each imagined limb's arrow and stay there, and they pursue the hand's position.
    """

    def __init__(self, subject: Subject, rate_hz: float) -> None:
        self._rate_hz = rate_hz
        self._at_cue_uv, self._per_m_uv = subject.cue_gaze_uv, subject.cursor_gaze_uv / _CURSOR_M
        self._on_cue: Floats = np.zeros((2, 1))
        self._on_cursor: Floats = np.zeros((2, 1))

    def read(self, mind: Mind, samples: int) -> Floats:
        """Return microvolts, shape (2, samples)."""
        side = np.sum([(0, 0), *(DIRECTIONS[limb] for limb in Intent if limb in mind.intent)], axis=0)
        held_m = _RECENTRING_S * np.array(mind.velocity[:2] or (0.0, 0.0))
        on_cue = approach(self._on_cue, self._at_cue_uv * side[:, None], _SACCADE_S * self._rate_hz, samples)
        on_cursor = approach(self._on_cursor, self._per_m_uv * held_m[:, None], _RECENTRING_S * self._rate_hz, samples)
        self._on_cue, self._on_cursor = on_cue[:, -1:], on_cursor[:, -1:]
        return (on_cue + on_cursor)[:, :-1].astype(np.float32)
