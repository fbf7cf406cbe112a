"""A level that tends exponentially to a goal."""

import numpy as np

from muloop.core.arrays import Floats


def approach(level: Floats | float, goal: Floats | float, time_constant: float, samples: int) -> Floats:
    """Return the level at each sample and at the one after, along the last axis. The time constant is in samples."""
    levels: Floats = goal + (level - goal) * np.exp(np.arange(samples + 1) / -time_constant)
    return levels
