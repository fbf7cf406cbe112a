"""How currents in the brain reach the scalp: MNE's four-layer sphere, under the 10-05 electrodes."""

from collections.abc import Sequence
from functools import cache

import numpy as np

from muloop.core.arrays import Floats
from muloop.core.errors import InputError

_BACKGROUND_DIPOLES = 300
_BACKGROUND_DEPTH = 0.72  # of the head's radius
_FALL_OFF_RAD = 0.55


class Head:
    """A spherical head. Places in it are vectors from its centre, as shares of its radius."""

    def __init__(self) -> None:
        import mne  # slow to import, and nothing else in a simulation needs it

        cap = mne.channels.make_standard_montage("colin27_1005")
        info = mne.create_info(cap.ch_names, 250.0, "eeg")
        info.set_montage(cap, verbose="error")
        sphere = mne.make_sphere_model("auto", "auto", info, verbose="error")
        self._stand_ins = list(zip(sphere["mu"], sphere["lambda"], strict=True))
        self._electrodes = _unit(np.array([channel["loc"][:3] for channel in info["chs"]]) - sphere["r0"])
        self._row = {name: row for row, name in enumerate(cap.ch_names)}

        fields = self.lead_field(_BACKGROUND_DEPTH * _spread_evenly(_BACKGROUND_DIPOLES)).reshape(len(self._row), -1)
        self._background = fields / np.linalg.norm(fields[self._row["Cz"]])

    def rows(self, channels: Sequence[str]) -> list[int]:
        """Return the index of each channel among all the electrodes."""
        if unknown := [name for name in channels if name not in self._row]:
            raise InputError(
                f"the head model has no electrode called {', '.join(map(repr, unknown))}. "
                "Use names of the 10-05 system, such as C3, FCz or CCP4h."
            )
        return [self._row[name] for name in channels]

    def towards(self, electrode: str) -> Floats:
        """Return the unit vector from the centre to an electrode."""
        direction: Floats = self._electrodes[self._row[electrode]]
        return direction

    def patterns(self, places: Floats, orientations: Floats, channels: Sequence[str]) -> Floats:
        """Return dipoles' scalp patterns, shape (channels, dipoles), each 1 at its peak over the whole scalp."""
        fields = np.einsum("cdk,dk->cd", self.lead_field(places), orientations)
        patterns: Floats = (fields / np.abs(fields).max(axis=0))[self.rows(channels)]
        return patterns

    def near(self, site: str, channels: Sequence[str]) -> Floats:
        """Return a field that is 1 at a site and falls off over the scalp; the sphere has no eyes or muscles."""
        cosines = self._electrodes[self.rows(channels)] @ self.towards(site)
        field: Floats = np.exp(-np.arccos(cosines.clip(-1, 1)) / _FALL_OFF_RAD)
        return field

    def background_covariance(self, channels: Sequence[str]) -> Floats:
        """Return the covariance that independent dipoles all over the brain give, with 1 at Cz."""
        fields = self._background[self.rows(channels)]
        covariance: Floats = fields @ fields.T
        return covariance

    def lead_field(self, places: Floats) -> Floats:
        """Return each electrode's potential for dipoles along x, y and z, up to a factor: (electrodes, dipoles, 3).

        A few dipoles in a uniform sphere stand in for one under the layers (Berg and Scherg 1994), as in MNE's own
        forward solution, which takes half a second to set up.
        """
        electrodes, field = self._electrodes[:, None], np.zeros((len(self._electrodes), len(places), 3))
        for eccentricity, weight in self._stand_ins:
            way = electrodes - eccentricity * places
            distance = np.linalg.norm(way, axis=2, keepdims=True)
            outwards = (electrodes * way).sum(axis=2, keepdims=True)
            field += weight * (2 * way / distance**3 + (electrodes + way / distance) / (distance + outwards))
        return field


@cache
def standard_head() -> Head:
    """Return the head that all simulated subjects share."""
    return Head()


def _unit(vectors: Floats) -> Floats:
    units: Floats = vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)
    return units


def _spread_evenly(count: int) -> Floats:
    """Return a Fibonacci lattice over the top three quarters of the unit sphere."""
    height = np.linspace(-0.5, 1, count, endpoint=False)
    angle = np.pi * (3 - np.sqrt(5)) * np.arange(count)
    return np.column_stack([np.sqrt(1 - height**2) * np.cos(angle), np.sqrt(1 - height**2) * np.sin(angle), height])
