"""A walker that does not go quite where it points."""

import math
from dataclasses import dataclass
from typing import Annotated, Any

from sim.elementary import f32, turns
from sim.kernel import Rules
from sim.models.base import FORGETTING, Range, Threshold


def _heading_with_error(intended: Any, phase: Any, model: Any) -> Any:
    # Folding a phase that diffuses round a circle gives an error uniform on [-delta, delta].
    return intended + model.delta * (f32(4) * abs(turns(phase)) - f32(1))


@dataclass(frozen=True)
class Execution(Threshold):
    """Moves along its heading plus an unseen error, which wanders within [-delta, delta].

    The error is a reflected Brownian motion whose memory decays as ``exp(-t / correlation_time)``.
    A correlation time of 0 renews it at every step, and ``inf`` freezes it.
    """

    delta: Annotated[float, Range(high=math.pi)]
    correlation_time: Annotated[float, Range(infinite=True)] = 1.0
    rules = Rules(angles=2, heading=_heading_with_error, resets_second=False)

    def diffusivities(self, dt: float) -> tuple[float, float]:
        return 1.0, 1 / max(self.correlation_time, dt / (2 * FORGETTING))
