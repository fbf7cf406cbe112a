"""The one causal way from samples to the windows that a decoder sees."""

from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np
from scipy import signal

from muloop.core.arrays import Floats
from muloop.core.errors import InputError
from muloop.core.montages import Montage
from muloop.core.recordings import Recording, Trial
from muloop.core.settings import Checked, Count, NonNegative, Positive

_BLOCK = 2**12  # samples filtered at a time, so that the copies of a long recording stay in the cache
_SHORT = 160

_Design = tuple[int, float, float, float]


@dataclass(frozen=True)
class SignalPath(Checked):
    """A causal Butterworth band-pass and a sliding window, the same for calibration and live use.

    Parameters
    ----------
    low_hz, high_hz, order
        The band-pass.
    window_s
        How much of the latest signal each decision rests on.
    onset_s, hop_s
        In a cued trial, when the first window begins and how far apart the windows are.
    """

    low_hz: Positive = 8.0
    high_hz: Positive = 30.0
    order: Count = 4
    window_s: Positive = 2.0
    onset_s: NonNegative = 0.5
    hop_s: Positive = 0.5

    def filtered(self, recording: Recording) -> Floats:
        """Return a whole recording, band-passed."""
        stream, filtered = Stream(self, recording.montage), np.empty_like(recording.signal, float)
        for at in range(0, filtered.shape[1], _BLOCK):
            filtered[:, at : at + _BLOCK] = stream.filter(recording.signal[:, at : at + _BLOCK])
        return filtered

    def sections(self, rate_hz: float) -> Floats:
        """Return the band-pass as second-order sections."""
        return _sections(self.order, self.low_hz, self.high_hz, rate_hz)

    def ends(self, recording: Recording, trial: Trial) -> range:
        """Return where each window ends that lies wholly inside a trial."""
        length, onset, hop = (recording.montage.samples(s) for s in (self.window_s, self.onset_s, self.hop_s))
        if ends := range(trial.start + onset + length, trial.stop + 1, max(hop, 1)):
            return ends
        raise InputError(
            f"{recording.name} has a trial of {(trial.stop - trial.start) / recording.montage.rate_hz:.2f} s, too "
            f"short for a window of {self.window_s:g} s from {self.onset_s:g} s after the cue. Lower window_s."
        )

    def windows(self, recording: Recording) -> list[Floats]:
        """Return each trial's windows: (windows, channels, samples)."""
        filtered, length = self.filtered(recording), recording.montage.samples(self.window_s)
        return [
            np.array([filtered[:, end - length : end] for end in self.ends(recording, trial)])
            for trial in recording.trials
        ]


class Stream:
    """A signal path at work on one signal. How the signal is cut into chunks does not matter."""

    def __init__(self, path: SignalPath, montage: Montage) -> None:
        if not path.low_hz < path.high_hz < montage.rate_hz / 2:
            raise InputError(
                f"a band of {path.low_hz:g} to {path.high_hz:g} Hz does not fit a rate of {montage.rate_hz:g} Hz. "
                "Keep low_hz below high_hz, and that below half the rate."
            )
        if montage.samples(path.window_s) < 2:
            raise InputError(f"a window of {path.window_s:g} s holds fewer than two samples. Raise window_s.")
        self._design = (path.order, path.low_hz, path.high_hz, montage.rate_hz)
        self._shape = (len(montage.channels), montage.samples(path.window_s))
        self.reset()

    def reset(self) -> None:
        """Forget the signal so far."""
        self._state: Floats = np.zeros((self._shape[0], 2 * self._design[0]))
        self._offset: Floats | None = None
        self._latest: Floats = np.empty((self._shape[0], 0))

    def filter(self, chunk: Floats) -> Floats:
        """Return the next chunk, band-passed."""
        if self._offset is None:
            self._offset = chunk[:, :1].astype(float)  # or an amplifier's offset would ring for seconds
        levelled, samples = chunk - self._offset, chunk.shape[1]
        if samples > _SHORT:
            filtered, self._state = _band_pass(self._design, levelled, self._state)
            return filtered
        both: Floats = np.concatenate([levelled, self._state], axis=1).dot(_as_matrix(self._design, samples))
        self._state = both[:, samples:]
        return both[:, :samples]

    def push(self, chunk: Floats) -> Floats | None:
        """Take in the next chunk, and return the latest window once there is a whole one."""
        if chunk.size:
            self._latest = np.concatenate([self._latest, self.filter(chunk)], axis=1)[:, -self._shape[1] :]
        return self._latest if self._latest.shape == self._shape else None


def _band_pass(design: _Design, samples: Floats, state: Floats) -> tuple[Floats, Floats]:
    """Return each row's filtered samples and the filter's new state."""
    by_section = state.reshape(len(samples), -1, 2).swapaxes(0, 1)
    filtered, by_section = signal.sosfilt(_sections(*design), samples, zi=by_section)
    return filtered, by_section.swapaxes(0, 1).reshape(len(samples), -1)


@lru_cache(maxsize=64)
def _as_matrix(design: _Design, samples: int) -> Floats:
    """Return `_band_pass`, which is linear, as a matrix. For a short chunk, one product beats SciPy's overhead."""
    impulses, states = np.hsplit(np.eye(samples + 2 * design[0]), [samples])
    return np.hstack(_band_pass(design, impulses, states))


@cache
def _sections(order: int, low_hz: float, high_hz: float, rate_hz: float) -> Floats:
    return np.asarray(signal.butter(order, (low_hz, high_hz), "bandpass", fs=rate_hz, output="sos"))
