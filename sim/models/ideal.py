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
    """Sees its heading exactly. `reward`, a function on [-pi, pi], replaces the cosine."""

    reward: Callable[[float], float] | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        check_reward(self.reward)

    def kernel_rules(self) -> Rules:
        return self.rules if self.reward is None else reward_rules(self.reward)
