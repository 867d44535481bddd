"""Renewal-reward: a long walk is a string of independent cycles, each ended by a reset."""

from dataclasses import dataclass
from functools import cache

import sympy as sp

from derivations._calculus import integrate_twice
from derivations._threads import guarded, guarded_cached_property
from derivations.symbols import k, theta, theta_a, z


@dataclass(frozen=True)
class Cycle:
    """The means over one cycle, from which the long-run speed and its optimum follow.

    Parameters
    ----------
    reward : sympy.Expr
        The mean progress :math:`R`, as a function of the control.
    duration : sympy.Expr
        The mean duration :math:`T`, likewise.
    control : sympy.Symbol
        What the walker chooses: a threshold, or a period.
    """

    reward: sp.Expr
    duration: sp.Expr
    control: sp.Symbol = theta_a

    @guarded
    def subs(self, values: dict[sp.Symbol, sp.Expr]) -> "Cycle":
        """Give values to parameters of the cycle.

        Parameters
        ----------
        values : dict
            An expression for each symbol to replace.

        Returns
        -------
        Cycle
            A new cycle with the same control.
        """
        return Cycle(self.reward.subs(values), self.duration.subs(values), self.control)

    @guarded_cached_property
    def speed(self) -> sp.Expr:
        """The long-run speed at any control, :math:`(R - z)/T`."""
        return (self.reward - z) / self.duration

    @guarded_cached_property
    def best_speed(self) -> sp.Expr:
        """The speed at the best control, :math:`R'/T'`: the extra reward for extra time."""
        return self.reward.diff(self.control) / self.duration.diff(self.control)

    @guarded_cached_property
    def noise(self) -> sp.Expr:
        """The noise for which this control is the best, :math:`z = R - TR'/T'`."""
        return self.reward - self.duration * self.best_speed

    @guarded_cached_property
    def noise_slope(self) -> sp.Expr:
        """The derivative of `noise` with respect to the control."""
        return -self.duration * self.best_speed.diff(self.control)

    @guarded_cached_property
    def top_speed(self) -> sp.Expr:
        """The speed when resets are free and the control shrinks to nothing."""
        return sp.limit(self.near_zero.best_speed, self.control, 0)

    @guarded_cached_property
    def near_zero(self) -> "Cycle":
        """The cycle for the smallest controls: the first branch of any piecewise formula."""
        parts = (self.reward, self.duration)
        reward, duration = (x.replace(sp.Piecewise, lambda *pieces: pieces[0][0]) for x in parts)
        return Cycle(reward, duration, self.control)


@guarded
@cache
def accumulated(rate: sp.Expr, diffusivity: sp.Expr = sp.S.One) -> sp.Expr:
    r"""The mean integral of a rate, from the heading theta until the threshold is reached.

    It solves the backward equation

    .. math:: Du'' = -\gamma, \qquad u'(0) = u(\theta_a) = 0 .

    Parameters
    ----------
    rate : sympy.Expr
        The rate :math:`\gamma`, an even function of ``theta``. The rate 1 gives the mean time.
    diffusivity : sympy.Expr
        The diffusivity :math:`D` of the heading.

    Returns
    -------
    sympy.Expr
        :math:`u`, in ``theta`` and ``theta_a``.

    Examples
    --------
    >>> import sympy
    >>> from derivations import renewal
    >>> from derivations.symbols import theta
    >>> renewal.accumulated(sympy.cos(theta))
    cos(theta) - cos(theta_a)
    """
    total = sp.Function("u")(theta)
    general = integrate_twice(diffusivity * total.diff(theta, 2) + rate, total)
    constants = sorted(general.free_symbols - (rate * diffusivity).free_symbols - {theta}, key=str)
    conditions = [general.diff(theta).subs(theta, 0), general.subs(theta, theta_a)]
    return general.subs(sp.solve(conditions, constants, simplify=False))


@guarded
@cache
def threshold_cycle(reward: sp.Expr) -> Cycle:
    r"""The cycle of a walker that sees its heading and is reset to zero.

    Parameters
    ----------
    reward : sympy.Expr
        The rate of progress :math:`\gamma`, an even function of ``theta``. That is not tested,
        and any other gives a wrong cycle: use `general.optimum` for it.

    Returns
    -------
    Cycle
        `accumulated` from the heading 0, for the reward and for 1.
    """
    return Cycle(accumulated(reward).subs(theta, 0), accumulated(sp.S.One).subs(theta, 0))


@guarded
@cache
def two_angle_cycle(heading: sp.Expr, shared: sp.Expr, watched: sp.Expr) -> Cycle:
    r"""The cycle that earns :math:`\cos k\theta`, and ends when another angle meets the threshold.

    Parameters
    ----------
    heading : sympy.Expr
        The diffusivity of the heading :math:`\theta`.
    shared : sympy.Expr
        The diffusivity of the noise that the two angles share.
    watched : sympy.Expr
        The diffusivity of the angle that is compared with the threshold.

    Returns
    -------
    Cycle
        Expressions in ``k`` and ``theta_a``.
    """
    true, seen = sp.symbols("theta phi", real=True)
    a, b, c = sp.symbols("a b c", positive=True)

    def generator(f: sp.Expr) -> sp.Expr:
        return a * f.diff(true, 2) + 2 * b * f.diff(true, seen) + c * f.diff(seen, 2)

    # The integral of exp(i k true) is that wave times a function of the watched angle alone:
    # a constant, plus two exponentials that bring it to zero at both thresholds.
    wave, growth = sp.exp(sp.I * k * true), sp.Symbol("m")
    constant = sp.cancel(-wave / generator(wave))
    mode = wave * sp.exp(growth * seen)
    one, other = sp.solve(sp.expand(generator(mode) / mode), growth)
    diffusivities = {a: heading, b: shared, c: watched}
    # The two roots are i * frequency ± decay.
    frequency = sp.simplify(((one + other) / (2 * sp.I)).subs(diffusivities))
    decay = sp.sqrt(sp.factor(sp.expand(((one - other) / 2) ** 2).subs(diffusivities)))
    # Plain symbols stand for the functions' values at the threshold, which keeps `solve` quick.
    even, odd, cosine, sine, cosh, sinh = sp.symbols("A B c s C S")
    ends = [
        1 + (cosine + sp.I * side * sine) * (even * cosh + side * odd * sinh) for side in (1, -1)
    ]
    weight = sp.cancel(sp.cancel(sp.solve(ends, [even, odd])[even]).subs(sine**2, 1 - cosine**2))
    at_threshold = {cosine: sp.cos(frequency * theta_a), cosh: sp.cosh(decay * theta_a)}
    at_reset = 1 + weight.subs(at_threshold)
    duration = accumulated(sp.S.One, watched).subs(theta, 0)
    return Cycle(constant.subs(diffusivities) * at_reset, sp.factor(duration))
