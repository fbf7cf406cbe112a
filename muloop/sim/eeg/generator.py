"""Synthetic EEG, as a stream."""

import math
from collections.abc import Iterator, Sequence
from copy import copy
from dataclasses import replace
from typing import Self

import numpy as np
from numpy.random import Generator

from muloop.core.arrays import Floats
from muloop.core.errors import InputError
from muloop.core.intents import Intent, Mind
from muloop.core.montages import MONTAGES, Montage, clean_name, find_montage
from muloop.sim.eeg.artefacts import Artefacts
from muloop.sim.eeg.erd import Attention, Desynchronisation, Response
from muloop.sim.eeg.gaze import Gaze
from muloop.sim.eeg.head import standard_head
from muloop.sim.eeg.noise import Tape, white_noise
from muloop.sim.eeg.resting import MOTOR_RHYTHMS, RHYTHMS, resting_sources
from muloop.sim.eeg.slow_potentials import SLOW_SITES, SlowPotentials
from muloop.sim.eeg.sources import CAP_DIRECTIONS, Delay, Patterns, source_patterns
from muloop.sim.eeg.truth import Truth
from muloop.sim.subjects import Subject, draw_subject, under_consumer_headset

_LEARNING_S = 600.0
_LOWEST_RATE_HZ = 64.0


class SyntheticEEG:
    """A simulated subject's EEG: sources that answer to the user's state of mind, among activity that does not.

    How the stream is cut into reads does not change it. Each reset begins a new run, with a fresh subject.

    Parameters
    ----------
    subject
        A `Subject`, or the name of a kind of subject.
    montage, rate_hz
        A montage's name or a list of 10-05 channels, and a rate in place of its own. The ``epoc`` montages are
        a consumer headset, which brings its own noise.
    subject_seed
        Which person of a named kind.
    keep_truth
        Keep the sources in ``truth``, which then grows with the stream.
    """

    def __init__(
        self,
        subject: str | Subject = "typical",
        montage: str | Sequence[str] | Montage = "graz22",
        rate_hz: float | None = None,
        subject_seed: int = 0,
        *,
        keep_truth: bool = False,
    ) -> None:
        self.subject = subject if isinstance(subject, Subject) else draw_subject(subject, subject_seed)
        self.montage = find_montage(montage, rate_hz)
        channels = self.montage.channels
        if channels in (MONTAGES["epoc10"].channels, MONTAGES["epoc14"].channels):
            self.subject = under_consumer_headset(self.subject)
        if self.montage.rate_hz < max(_LOWEST_RATE_HZ, 2 * self.subject.beta_hz):
            raise InputError(
                f"{self.montage.rate_hz:g} Hz is too slow for the beta rhythm. Use {_LOWEST_RATE_HZ:g} Hz or more, "
                "and over twice beta_hz."
            )
        dead = [clean_name(name) for name in self.subject.dead_channels]
        if absent := [name for name in dead if name not in channels]:
            raise InputError(f"dead_channels names {', '.join(absent)}, which is not among {', '.join(channels)}.")
        self._dead = [channels.index(name) for name in dead]
        self._keep_truth = keep_truth
        self.truth: Truth | None = None
        # A square root of the background's covariance: one source a channel stands for all its dipoles.
        variances, axes = np.linalg.eigh(standard_head().background_covariance(channels))
        self._background = ((axes * np.sqrt(variances.clip(0))) @ axes.T).astype(np.float32)
        self._patterns_by_direction = {0: self._source_patterns(0)}

    def in_session(self, session: int) -> Self:
        """Return the same person's EEG in another session."""
        eeg = copy(self)
        eeg.subject = replace(self.subject, session=session)
        return eeg

    def __getstate__(self) -> dict[str, object]:
        """Leave out the stream, which a copy begins anew at its first reset."""
        return {name: value for name, value in vars(self).items() if not isinstance(value, Tape)}

    def reset(self, rng: Generator) -> None:
        source_rng, sensor_rng, effort_rng, artefact_rng = rng.spawn(4)
        s, rate_hz = self.subject, self.montage.rate_hz
        direction = int(rng.integers(CAP_DIRECTIONS)) if s.cap_shift_m else 0
        if direction not in self._patterns_by_direction:
            self._patterns_by_direction[direction] = self._source_patterns(direction)
        self._patterns = self._patterns_by_direction[direction]
        self._change = s.session_change(s.anatomy, len(RHYTHMS))
        self.truth = Truth(self._patterns.names, np.hstack(self._patterns), rate_hz) if self._keep_truth else None
        self._tape = Tape(self._resting_blocks(source_rng, sensor_rng, Artefacts(s, self.montage, artefact_rng)))
        self._slow = SlowPotentials(s, rate_hz)
        self._lag = Delay(len(MOTOR_RHYTHMS), max(self.montage.samples(s.phase_lag_s), 1))
        self._gaze = Gaze(s, rate_hz)
        self._erd = Desynchronisation(
            self._responses(),
            delay_s=s.delay_s,
            delay_jitter_s=s.delay_jitter_s,
            rise_s=s.rise_s,
            depth_jitter=s.depth_jitter,
            rate_hz=rate_hz,
            rng=effort_rng,
        )
        self._attention = Attention(s.alpha_change, s.rise_s, rate_hz) if s.alpha_change != 1 else None
        self._samples = self._samples_with_feedback = 0

    def read(self, mind: Mind, samples: int) -> Floats:
        resting, channels = self._tape.read(samples), len(self.montage.channels)
        envelopes = self._erd.read(mind.intent, samples, self._vigour())
        gains = np.sqrt(envelopes, dtype=np.float32)  # ERD is defined on power
        rhythms = resting[channels : channels + len(MOTOR_RHYTHMS)] * gains
        patterns = self._patterns
        eeg: Floats = resting[:channels] + patterns.motor @ rhythms
        alpha, lagging, gaze = resting[channels + len(rhythms) :], rhythms[:0], rhythms[:0]
        if self._attention:
            change = alpha * (np.sqrt(self._attention.read(mind.intent, samples), dtype=np.float32) - 1)
            eeg += patterns.alpha @ change
            alpha = alpha + change
        if (potentials := self._slow.read(mind, samples)) is not None:
            eeg += patterns.slow @ potentials
        if patterns.lagging.size:
            lagging = self._lag.push(rhythms)
            eeg += patterns.lagging @ lagging
        if patterns.gaze.size:
            gaze = self._gaze.read(mind, samples)
            eeg += patterns.gaze @ gaze
        if self.truth:
            potentials = np.zeros((len(SLOW_SITES), samples)) if potentials is None else potentials
            self.truth.note_sources(np.vstack([rhythms, alpha, potentials, lagging, gaze]), envelopes)
        self._samples += samples
        self._samples_with_feedback += samples * bool(mind.feedback)
        return eeg

    def close(self) -> None:
        pass

    def _vigour(self) -> float:
        """Return the share of its set depth that an attempt reaches now, after fatigue and learning."""
        s, rate_hz = self.subject, self.montage.rate_hz
        learnt = s.learning * (1 - math.exp(-self._samples_with_feedback / rate_hz / _LEARNING_S))
        return float(self._change.depth * (1 + learnt) * (1 - s.fatigue_per_min) ** (self._samples / rate_hz / 60))

    def _source_patterns(self, cap_direction: int) -> Patterns:
        patterns = source_patterns(self.subject, self.montage.channels, cap_direction)
        for group in patterns:
            group[self._dead] = 0
        return patterns

    def _responses(self) -> list[Response]:
        s, responses = self.subject, []
        for rhythm in MOTOR_RHYTHMS:
            limb = rhythm.limb or Intent.REST
            depth = s.erd_depth * {Intent.FEET: s.feet_depth, Intent.TONGUE: s.tongue_depth}.get(limb, 1)
            idle_change = depth if limb in Intent.LEFT_HAND | Intent.RIGHT_HAND else 0.0
            if rhythm.band == "mu":
                idle_change *= s.idle_rise - s.idle_depth
                responses.append(Response(limb, depth, s.mu_recovery_s, s.mu_rebound * depth, 4.0, idle_change))
            else:
                idle_change *= -s.idle_depth * s.beta_depth
                rebound = s.beta_rebound * depth
                responses.append(Response(limb, s.beta_depth * depth, s.beta_recovery_s, rebound, 1.0, idle_change))
        return responses

    def _resting_blocks(self, source_rng: Generator, sensor_rng: Generator, artefacts: Artefacts) -> Iterator[Floats]:
        """Yield all that the mind does not touch: the scalp's rows, and below them the rhythms at rest."""
        sensor_uv = self.subject.sensor_uv * (self.montage.rate_hz / 2 / 39) ** 0.5
        patterns = np.hstack([self._patterns.alpha, self._background])
        for sources in resting_sources(self.subject, len(patterns), self.montage.rate_hz, source_rng):
            sources[: len(RHYTHMS)] *= self._change.amplitudes[:, None]
            scalp = patterns @ sources[len(MOTOR_RHYTHMS) :]
            scalp += white_noise(sensor_uv, scalp.shape, sensor_rng)
            begun = artefacts.add_to(scalp)
            if self.truth:
                self.truth.note_artefacts(begun)
            scalp[self._dead] = 0
            yield np.vstack([scalp, sources[: len(RHYTHMS)]])
