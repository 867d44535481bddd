"""Walkers that watch an angle other than their heading."""

from dataclasses import dataclass

from sim.kernel import Rules, both_angles
from sim.models.base import Ratio, Threshold


@dataclass(frozen=True)
class Partial(Threshold):
    """A walker whose heading is the sum of a seen angle and a hidden one.

    They diffuse independently, with the diffusivities :math:`D_1` and :math:`D_2`. A reset returns
    both to 0. Time is in units of :math:`1/D_1`.

    Parameters
    ----------
    z : float
        The price of a reset, in units of :math:`v_0/D_1`: finite, and 0 or more.
    theta_a : float
        The threshold on the seen angle, as for `Ideal`.
    ell : float
        The observability :math:`D_1/D_2`, from 1e-6 to infinity.
    """

    ell: Ratio
    rules = Rules(angles=2, heading=both_angles)

    def diffusivities(self, dt: float) -> tuple[float, float]:
        return 1.0, 1 / self.ell


@dataclass(frozen=True)
class Measurement(Threshold):
    """A walker that reads its heading with an error, which diffuses too.

    A reset returns both the heading and the error to 0.

    Parameters
    ----------
    z : float
        The price of a reset, in units of :math:`v_0/D`: finite, and 0 or more.
    theta_a : float
        The threshold on the reading, as for `Ideal`.
    r : float
        The heading's diffusivity over the error's, :math:`D/D_n`, from 1e-6 to infinity.
    """

    r: Ratio
    rules = Rules(angles=2, watched=both_angles)

    def diffusivities(self, dt: float) -> tuple[float, float]:
        return 1.0, 1 / self.r

    def watched_diffusivity(self) -> float:
        return 1 + 1 / self.r
