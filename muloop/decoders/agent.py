"""A decoder on a stream."""

from collections.abc import Sequence
from inspect import isclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import softmax

from muloop.core.arrays import Floats
from muloop.core.class_map import ClassMap, output_names
from muloop.core.errors import InputError
from muloop.core.intents import Label
from muloop.core.montages import Montage
from muloop.core.optional import ModelDefaults, defines, with_defaults
from muloop.core.parts import Reliability
from muloop.core.settings import parse_labels
from muloop.decoders.base import DecoderDefaults
from muloop.decoders.classifiers.covariance import needs_only_covariances
from muloop.decoders.confidence import sharpened
from muloop.decoders.covariance_stream import CovarianceStream
from muloop.decoders.signal_path import SignalPath, Stream


class Agent:
    """Turns the samples since the last step into class probabilities; or, without classes, into a velocity.

    These are flat, or zero, until a whole window has come in, at the start and after samples that are not finite.
    A decoder with a method ``adapted(window, elapsed_s)`` is replaced by its result once in every hop. That lasts
    until a reset; or, if the decoder ``keeps_adaptation``, until `new_session`.

    Attributes
    ----------
    decoder
        The fitted classifier, whose labels are indices into ``classes``.
    classes
        The intents, in the order of the probabilities.
    montage, path
        The signal that it expects, and what is done to it.
    amplitude_uv
        Each channel's 8-30 Hz amplitude during calibration, against which a live stream's unit is checked.
    reliability
        How far its output can be believed, as cross-validation found or else as is usual.
    sharpness
        The power to which the decoder's probabilities are raised to calibrate them, or None to leave them.
    name
        What results call its decoder.
    fitted_trials
        The checksums of the trials that it was fitted to, so that it is not tested on them.
    """

    def __init__(
        self,
        decoder: Any,
        classes: Sequence[Label],
        montage: Montage,
        path: SignalPath,
        amplitude_uv: Sequence[float] = (),
    ) -> None:
        self.amplitude_uv = tuple(amplitude_uv)
        self.decoder = decoder
        self.classes = tuple(classes)
        self.montage = montage
        self.path = path
        self.reliability = Reliability(overlap_s=path.window_s, lag_s=path.window_s + path.onset_s)
        self.sharpness: float | None = None
        self.name = type(decoder).__name__
        self.fitted_trials: tuple[str, ...] = ()
        self.adapts = defines(decoder, DecoderDefaults, "adapted")
        self._by_covariance = needs_only_covariances(decoder)
        self._stream = (CovarianceStream if self._by_covariance else Stream)(path, montage)
        self.new_session()

    @property
    def outputs(self) -> list[str]:
        """The name of each value that `act` returns."""
        return output_names(self.classes)

    def reset(self) -> None:
        """Forget the signal so far. Call this whenever the environment is reset."""
        self._stream.reset()
        self._since_hop = 0
        if not with_defaults(self.decoder, DecoderDefaults).keeps_adaptation:
            self._current = self.decoder

    def new_session(self) -> None:
        """Forget the signal and all adaptation, as if the agent had just been loaded."""
        self._current = self.decoder
        self.reset()

    def act(self, observation: ArrayLike) -> Floats:
        """Return the probabilities after a chunk of any length, shape (channels, samples)."""
        chunk = self._checked(observation)
        if not np.isfinite(chunk).all():
            self.reset()
        elif (latest := self._stream.push(self._adapt(chunk) if self.adapts else chunk)) is not None:
            return np.asarray(self._output(latest[None])[0], np.float32)
        return np.full(len(self.outputs), 1 / len(self.classes) if self.classes else 0, np.float32)

    def probabilities(self, windows: Floats) -> Floats:
        """Return the probabilities for band-passed windows, shape (windows, classes)."""
        return self._calibrated(self._decoded(windows))

    def _output(self, latest: Floats) -> Floats:
        if self._by_covariance:
            return self._calibrated(self.decoder.from_covariances(latest))
        return self.probabilities(latest.copy())

    def _decoded(self, windows: Floats) -> Floats:
        """Return whatever comes nearest to probabilities among what the decoder offers."""
        decoder = self._current
        if not self.classes:
            return np.asarray(decoder.predict(windows))
        if hasattr(decoder, "predict_proba"):
            return np.asarray(decoder.predict_proba(windows))
        if hasattr(decoder, "decision_function"):
            scores = np.asarray(decoder.decision_function(windows))
            return np.asarray(softmax(scores if scores.ndim == 2 else np.outer(scores, [0, 1]), axis=1))
        return np.eye(len(self.classes)).take(np.asarray(decoder.predict(windows), dtype=int), axis=0)

    def _calibrated(self, probabilities: Floats) -> Floats:
        return probabilities if self.sharpness is None else sharpened(probabilities, self.sharpness)

    def _checked(self, observation: ArrayLike) -> Floats:
        chunk = np.asarray(observation)
        if chunk.ndim != 2 or len(chunk) != len(self.montage.channels):
            raise InputError(
                f"the observation has shape {chunk.shape}, but the agent was calibrated on "
                f"{len(self.montage.channels)} channels. Give it (channels, samples) from the same montage."
            )
        return chunk

    def _adapt(self, chunk: Floats) -> Floats:
        """Adapt at each hop that the chunk completes, and return the rest of the chunk."""
        hop = max(self.montage.samples(self.path.hop_s), 1)
        while (due := hop - self._since_hop) <= chunk.shape[1]:
            if (window := self._stream.push(chunk[:, :due])) is not None:
                self._current = self._current.adapted(window, hop / self.montage.rate_hz)
            chunk, self._since_hop = chunk[:, due:], 0
        self._since_hop += chunk.shape[1]
        return chunk


class StreamingAgent(Agent):
    """The agent for a decoder that takes the raw stream itself, through ``reset`` and ``act``.

    One that was fitted gives its outputs in the order of the labels. One that was not may name its ``classes``.
    """

    def __init__(
        self,
        decoder: Any,
        classes: Sequence[Label],
        montage: Montage,
        path: SignalPath,
        amplitude_uv: Sequence[float] = (),
    ) -> None:
        super().__init__(decoder, classes, montage, path, amplitude_uv)
        own = None if hasattr(decoder, "fit") else with_defaults(decoder, ModelDefaults).classes
        self._class_map = ClassMap(parse_labels(own) if own else self.classes, self.classes)

    def reset(self) -> None:
        self.decoder.reset()

    def act(self, observation: ArrayLike) -> Floats:
        output = np.asarray(self.decoder.act(self._checked(observation)), float)
        if output.ndim == 2:  # it has an output for each sample
            output = output[:, -1]
        names = output_names(self._class_map.given)
        if output.shape != (len(names),) or not np.isfinite(output).all():
            raise InputError(
                f"{self.name}.act returned {output.tolist()}. Return a finite number for each of {', '.join(names)}."
            )
        return np.asarray(self._calibrated(self._class_map(output)[None])[0], np.float32)


def is_policy(candidate: object) -> bool:
    """Tell whether an object takes a stream, through ``reset`` and ``act``."""
    return hasattr(candidate, "reset") and hasattr(candidate, "act") and not isclass(candidate)


class Relay:
    """The agent for a surrogate, whose samples are probabilities already."""

    def __init__(self, reliability: Reliability) -> None:
        self.reliability = reliability

    def reset(self) -> None:
        pass

    def act(self, observation: ArrayLike) -> Floats:
        return np.asarray(observation)[:, -1]
