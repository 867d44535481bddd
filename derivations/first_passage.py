"""Statistics of the ideal walk between resets: interval, heading and sideways drift."""

from functools import cache

import sympy as sp

from derivations._threads import guarded
from derivations.renewal import accumulated
from derivations.symbols import k, n, s, theta, theta_a, w


@guarded
@cache
def interval_transform() -> sp.Expr:
    r"""The Laplace transform of the time :math:`\mathcal T` from the heading 0 to the threshold.

    .. math:: \langle e^{-s\mathcal T}\rangle = \frac{1}{\cosh(\theta_a\sqrt s)}

    Returns
    -------
    sympy.Expr
        The transform, in ``s`` and ``theta_a``.
    """
    u = sp.Function("u")(theta)
    general = sp.dsolve(u.diff(theta, 2) - s * u, u).rhs
    constants = sorted(general.free_symbols - {theta, s}, key=str)
    arrived = [general.subs(theta, end) - 1 for end in (-theta_a, theta_a)]
    from_zero = general.subs(theta, 0).subs(sp.solve(arrived, constants))
    return 1 / sp.simplify(sp.expand(1 / sp.cancel(from_zero)))


@guarded
@cache
def late_term() -> sp.Expr:
    """Term n of the interval's density :math:`f(w)`, from the residue at the n-th pole.

    Returns
    -------
    sympy.Expr
        The term, in ``w`` and ``n``. The sum from ``n = 0`` converges fast at large ``w``.
    """
    q = sp.Symbol("q", positive=True)
    denominator = (1 / interval_transform()).subs(theta_a, 1)
    first_zero = min(sp.solve(denominator.subs(s, -(q**2)), q))
    zero = first_zero + n * sp.pi  # a cosine vanishes every half period
    residue = (sp.exp(s * w) / denominator.diff(s)).subs(s, -(q**2))
    return residue.subs(q, zero).subs((-1) ** -n, (-1) ** n)


@guarded
@cache
def lone_barrier(distance: sp.Expr) -> sp.Expr:
    r"""The density of the time to reach one barrier: the flux of a source and its image.

    .. math:: f_d(w) = \frac{d}{\sqrt{4\pi w^3}}\,e^{-d^2/4w}

    Parameters
    ----------
    distance : sympy.Expr
        The distance :math:`d` to the barrier, above 0.

    Returns
    -------
    sympy.Expr
        The density, in the time ``w``.
    """
    kernel = sp.integrate(sp.exp(-(k**2) * w) * sp.cos(k * theta_a), (k, 0, sp.oo)) / sp.pi
    return (-2 * kernel.diff(theta_a)).subs(theta_a, distance)


@guarded
@cache
def early_term() -> sp.Expr:
    """Term n of the interval's density :math:`f(w)`, from the n-th mirror image.

    Returns
    -------
    sympy.Expr
        The term, in ``w`` and ``n``. The sum from ``n = 0`` converges fast at small ``w``.
    """
    echo = sp.Symbol("q", positive=True)
    transform = interval_transform().subs({theta_a: 1, s: k**2}).rewrite(sp.exp)
    numerator, denominator = sp.fraction(sp.cancel(transform.subs(k, -sp.log(echo))))
    # In echo = exp(-sqrt(s)) this is a geometric series, and echo**d is one barrier at distance d.
    first, first_distance = numerator.as_coeff_exponent(echo)
    ratio, extra_distance = (1 - denominator).as_coeff_exponent(echo)
    return first * ratio**n * lone_barrier(first_distance + n * extra_distance)


@guarded
@cache
def heading_density() -> sp.Expr:
    r"""The steady density of a heading that vanishes at the threshold and reappears at zero.

    Returns
    -------
    sympy.Expr
        :math:`(\theta_a - \theta)/\theta_a^2`, for ``theta`` between 0 and the threshold.
    """
    p = sp.Function("p")(theta)
    general = sp.dsolve(p.diff(theta, 2), p).rhs
    conditions = [general.subs(theta, theta_a), 2 * sp.integrate(general, (theta, 0, theta_a)) - 1]
    constants = sorted(general.free_symbols - {theta}, key=str)
    return sp.factor(general.subs(sp.solve(conditions, constants)))


@guarded
@cache
def sideways_mean() -> sp.Expr:
    r"""The mean sideways displacement until the next reset, starting from theta.

    .. math:: m'' = -\sin\theta, \qquad m(\pm\theta_a) = 0

    Returns
    -------
    sympy.Expr
        :math:`m`, in ``theta`` and ``theta_a``, in units of :math:`v_0/D`.
    """
    u = sp.Function("u")(theta)
    ends = {u.subs(theta, -theta_a): 0, u.subs(theta, theta_a): 0}
    return sp.dsolve(u.diff(theta, 2) + sp.sin(theta), u, hint="nth_algebraic", ics=ends).rhs


@guarded
@cache
def lateral_diffusion() -> sp.Expr:
    r"""The sideways diffusivity. Cycles add independent sideways steps :math:`Y` of mean zero.

    .. math:: D_y = \frac{\langle Y^2\rangle}{2T}

    Returns
    -------
    sympy.Expr
        :math:`D_y`, in ``theta_a``, in units of :math:`v_0^2/D`.
    """
    rate = sp.expand(2 * sp.sin(theta) * sideways_mean())
    # Integrating twice is what `accumulated` does, without dsolve's slow attempt to simplify.
    slope = sp.expand(sp.integrate(rate, (theta, 0, theta)))
    mean_square = sp.integrate(slope, (theta, 0, theta_a))
    ratio = sp.expand(mean_square / (2 * accumulated(sp.S.One).subs(theta, 0)))
    return sp.expand(ratio.subs(sp.cos(theta_a) ** 2, 1 - sp.sin(theta_a) ** 2))
