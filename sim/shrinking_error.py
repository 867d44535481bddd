"""An execution error that is wrapped and rescaled at every step, and so is not uniform."""

import math

import numpy as np

from sim._inputs import real, whole
from sim.estimators import Estimate, mean

_SAMPLES = 200_000


def mean_cosine(delta: float, correlation_time: float, dt: float, seed: int = 0) -> Estimate:
    """The steady mean cosine of an error that is kicked, wrapped, and multiplied by delta/pi."""
    factor = real("delta", delta, 0.01, 2.5) / math.pi
    time = real("correlation_time", correlation_time, 1e-12)
    kick = math.sqrt(2 * real("dt", dt, 1e-12) / time)
    random, errors = np.random.default_rng(whole("seed", seed, 0)), np.zeros(_SAMPLES)
    for _ in range(math.ceil(-20 / math.log(factor))):  # the start survives as exp(-20)
        errors = factor * (
            (errors + random.normal(0, kick, _SAMPLES) + math.pi) % math.tau - math.pi
        )
    return mean(np.cos(errors))
