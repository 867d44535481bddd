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
    r"""A walker that moves along its heading plus an unseen error :math:`\chi`.

    .. math:: dx = \cos(\theta + \chi)\,dt

    The error is a Brownian motion, reflected at :math:`\pm\delta`.

    Parameters
    ----------
    z : float
        The price of a reset, in units of :math:`v_0/D`: finite, and 0 or more.
    theta_a : float
        The threshold in radians, from 1e-9 to 1e7; or infinity, never to reset.
    delta : float
        The largest error, in radians, from 0 to :math:`\pi`.
    correlation_time : float
        The time in which the error's memory falls by a factor :math:`e`, in units of :math:`1/D`.
        With 0 the error is new at every step, and with infinity it is frozen.
    """

    delta: Annotated[float, Range(high=math.pi)]
    correlation_time: Annotated[float, Range(infinite=True)] = 1.0
    rules = Rules(angles=2, heading=_heading_with_error, resets_second=False)

    def diffusivities(self, dt: float) -> tuple[float, float]:
        return 1.0, 1 / max(self.correlation_time, dt / (2 * FORGETTING))
