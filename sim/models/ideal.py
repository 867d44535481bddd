"""The navigator that sees its heading exactly."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from sim._functions import compiled_function
from sim.elementary import wrap
from sim.kernel import Rules
from sim.models.base import Threshold


def check_reward(reward: Any) -> None:
    if not (reward is None or callable(reward)):
        raise TypeError(
            f"reward must be a function of the heading; got {reward!r}. "
            "derivations.general.as_function makes one from a SymPy expression."
        )


def reward_rules(reward: Callable[[float], float]) -> Rules:
    """The default rules, with `reward` in place of the cosine."""
    compiled = compiled_function("reward", reward)
    return Rules(shortfall=lambda heading, model: 1 - compiled(np.float64(wrap(heading))))


@dataclass(frozen=True)
class Ideal(Threshold):
    r"""A walker that sees its heading exactly, and resets it to 0 at the threshold.

    .. math:: d\theta = \sqrt2\,dB, \qquad dx = \cos\theta\,dt

    Parameters
    ----------
    z : float
        The price of a reset, in units of :math:`v_0/D`: finite, and 0 or more.
    theta_a : float
        The threshold in radians, from 1e-9 to 1e7; or infinity, never to reset.
    reward : callable, optional
        A function of one float on :math:`[-\pi, \pi]` that replaces the cosine. It must be finite,
        and numba must be able to compile it.
    """

    reward: Callable[[float], float] | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        check_reward(self.reward)

    def kernel_rules(self) -> Rules:
        return self.rules if self.reward is None else reward_rules(self.reward)
