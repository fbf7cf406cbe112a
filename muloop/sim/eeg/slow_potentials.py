"""Slow potentials: before and during a reach, with the hand's velocity, and after wrong feedback."""

import numpy as np
from scipy import signal

from muloop.core.arrays import Floats
from muloop.core.intents import Mind
from muloop.sim.eeg.approach import approach
from muloop.sim.subjects import Subject

SLOW_SITES = {"movement": "C3", "velocity x": "CP3", "velocity y": "FC1", "error": "FCz"}

_USUAL_M_S = 0.1
# The level that the movement-related potential tends to, as a share of its peak, and the time constant.
_AT_REST, _PREPARING = (0.0, 0.3), (-0.6, 0.6)
_MOVING_S = 0.1
# The error potential's peaks: time, height and width.
_PEAKS = ((0.25, -0.7, 0.04), (0.35, 1.0, 0.05), (0.52, -0.6, 0.08))
_ERROR_S = 1.0
_SPENT_UV = 1e-3


class SlowPotentials:
    """The sources of `SLOW_SITES`, as a stream. Each is linear in what drives it."""

    def __init__(self, subject: Subject, rate_hz: float) -> None:
        self._subject, self._rate_hz = subject, rate_hz
        self._level, self._moving = 0.0, (-subject.movement_held, _MOVING_S)
        self._band = signal.butter(1, (0.1, 2.0), "bandpass", fs=rate_hz)
        self._band_state: Floats | None = None
        time_s = np.arange(round(_ERROR_S * rate_hz)) / rate_hz
        peaks = [height * np.exp(-(((time_s - at) / width) ** 2) / 2) for at, height, width in _PEAKS]
        self._error_wave = subject.error_uv * np.sum(peaks, axis=0)
        self._error_ahead: Floats = np.empty(0)
        self._feedback = 0

    def read(self, mind: Mind, samples: int) -> Floats | None:
        """Return microvolts, shape (sources, samples), or None while they are all silent."""
        if mind.feedback < 0 <= self._feedback:
            unspent, self._error_ahead = self._error_ahead, self._error_wave.copy()
            self._error_ahead[: len(unspent)] += unspent
        self._feedback = mind.feedback
        moving = any(mind.velocity)
        reaching = moving or mind.preparing or abs(self._level) > _SPENT_UV
        if not (reaching or self._error_ahead.size or self._band_state is not None):
            return None
        sources = np.zeros((len(SLOW_SITES), samples), np.float32)
        if reaching:
            stage = self._moving if moving else _PREPARING if mind.preparing else _AT_REST
            sources[0] = self._movement(*stage, samples)
        if moving or self._band_state is not None:
            sources[1:3] = self._kinematic(mind, samples)
        due, self._error_ahead = self._error_ahead[:samples], self._error_ahead[samples:]
        sources[3, : len(due)] = due
        return sources

    def _movement(self, share: float, time_constant_s: float, samples: int) -> Floats:
        goal = share * self._subject.movement_uv
        levels = approach(self._level, goal, time_constant_s * self._rate_hz, samples)
        self._level = float(levels[-1])
        return levels[:-1]

    def _kinematic(self, mind: Mind, samples: int) -> Floats:
        drive = self._subject.kinematic_uv / _USUAL_M_S * np.array(mind.velocity[:2] or (0.0, 0.0))
        state = np.zeros((2, 2)) if self._band_state is None else self._band_state
        sources: Floats
        sources, self._band_state = signal.lfilter(*self._band, np.repeat(drive[:, None], samples, axis=1), zi=state)
        return sources
