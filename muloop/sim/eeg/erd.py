"""Event-related desynchronisation: how imagery changes the power of the rhythms."""

from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from muloop.core.arrays import Floats
from muloop.core.intents import Intent
from muloop.sim.eeg.approach import approach

_DEEPEST = 0.95
_REBOUND_S = 10.0
_COMBINED_REBOUND = 0.6  # the rebound is weaker after several limbs than after one


class Response(NamedTuple):
    """How one rhythm answers its limb. Depth, rebound and idle rise are shares of its resting power."""

    limb: Intent
    depth: float
    recovery_s: float
    rebound: float
    rebound_peak_s: float
    idle_rise: float = 0.0


class Desynchronisation:
    """The power of each rhythm relative to rest, as a stream (Lindig-León 2017).

    After a delay, imagery takes its limb's rhythms exponentially down to ``1 - depth``. When it
    ends they recover, and a bump of extra power follows. Limbs act independently, so they superpose.
    Only while another limb is imagined and its own is not, a rhythm goes to ``1 + idle_rise``, which may be a fall.
    """

    def __init__(
        self,
        responses: Sequence[Response],
        *,
        delay_s: float,
        delay_jitter_s: float = 0.0,
        rise_s: float,
        depth_jitter: float,
        rate_hz: float,
        rng: Generator,
    ) -> None:
        self._limbs = [response.limb for response in responses]
        _, self._depth, recovery_s, rebound, peak_s, self._idle_rise = map(np.array, zip(*responses, strict=True))
        self._delay, self._delay_jitter = delay_s * rate_hz, delay_jitter_s * rate_hz
        self._rise, self._recovery = rise_s * rate_hz, recovery_s * rate_hz
        self._depth_jitter = depth_jitter
        self._rng, (self._delay_rng,) = rng, rng.spawn(1)

        phase = np.arange(round(_REBOUND_S * rate_hz)) / (peak_s[:, None] * rate_hz)
        shape = (phase * np.exp(1 - phase)) ** 3 * np.linspace(1, 0, phase.shape[1]) ** 0.5
        self._bump = (rebound / np.maximum(self._depth, 1e-9))[:, None] * shape / shape.max(axis=1, keepdims=True)

        self._now = self._changed_at = 0
        self._pending: deque[tuple[int, Intent, float]] = deque()
        self._asked = self._acting = Intent.REST
        self._from: Floats = np.zeros(len(responses))
        self._to: Floats = np.zeros(len(responses))
        self._time_constant = self._recovery
        self._rebounds = np.zeros_like(self._bump)

    def read(self, intent: Intent, samples: int, vigour: float = 1.0) -> Floats:
        """Return the power gains for the next samples, shape (rhythms, samples). ``vigour`` scales a new attempt."""
        if intent != self._asked:
            self._asked = intent
            delay = round(max(self._delay_rng.normal(self._delay, self._delay_jitter), 0))
            when = max(self._now + delay, self._pending[-1][0] if self._pending else 0)
            self._pending.append((when, intent, vigour))
        end, pieces = self._now + samples, []
        while self._pending and self._pending[0][0] < end:
            when, acting, vigour = self._pending.popleft()
            pieces.append(self._gains_until(when))
            self._change_to(acting, vigour)
        last = self._gains_until(end)
        return np.concatenate([*pieces, last], axis=1) if pieces else last

    def _suppression(self, elapsed: Floats) -> Floats:
        left = np.exp(elapsed / -self._time_constant[:, None])
        suppression: Floats = self._to[:, None] + (self._from - self._to)[:, None] * left
        return suppression

    def _gains_until(self, end: int) -> Floats:
        first, last = self._now - self._changed_at, end - self._changed_at
        gains = 1 - self._suppression(np.arange(first, last, dtype=float))
        rebounds = self._rebounds[:, first:last]
        gains[:, : rebounds.shape[1]] *= 1 + rebounds
        self._now = end
        return gains

    def _change_to(self, intent: Intent, vigour: float) -> None:
        elapsed = self._now - self._changed_at
        was, will = (np.array([limb in state for limb in self._limbs]) for state in (self._acting, intent))
        self._from = self._suppression(np.array([float(elapsed)]))[:, 0]
        effort = vigour * self._rng.lognormal(-(self._depth_jitter**2) / 2, self._depth_jitter)
        engaged = np.where(was, self._to, np.minimum(effort * self._depth, _DEEPEST))
        self._to = np.where(will, engaged, np.minimum(-effort * self._idle_rise, _DEEPEST) if intent else 0.0)
        self._time_constant = np.where(will | (self._to > 0), self._rise, self._recovery)

        released = (was & ~will) * self._from.clip(0) * (_COMBINED_REBOUND if len(self._acting) > 1 else 1.0)
        unspent = self._rebounds[:, elapsed:]
        self._rebounds = released[:, None] * self._bump
        self._rebounds[:, : unspent.shape[1]] += unspent
        self._acting, self._changed_at = intent, self._now


class Attention:
    """The power of occipital alpha relative to rest, as a stream. It tends to ``change`` while anything is imagined."""

    def __init__(self, change: float, time_constant_s: float, rate_hz: float) -> None:
        self._change, self._time_constant = change, time_constant_s * rate_hz
        self._level = 1.0

    def read(self, intent: Intent, samples: int) -> Floats:
        """Return the power gains for the next samples."""
        levels = approach(self._level, self._change if intent else 1.0, self._time_constant, samples)
        self._level = float(levels[-1])
        return levels[:-1]
