"""The formulas of Mori and Mahadevan as printed, errors included. For comparison only.

Units are ``D = v0 = 1``. Those marked S are in the paper's supplement.
"""

from sympy import Abs, Rational, cos, cosh, exp, log, pi, sin, sqrt

from derivations.symbols import delta, ell, k, n, peclet, r, rate, s, theta, theta_a, w, z

_QUARTER, _THIRD = Rational(1, 4), Rational(1, 3)

end_game_cost = -(1 - exp(-s)) * cos(theta)  # S
control_onset = log(2 / (2 - z))
critical_noise = Rational(2)

threshold_equation = sin(theta_a) * theta_a / 2 + cos(theta_a) - (1 - z)
best_speed = sin(theta_a) / theta_a
small_noise_threshold = (24 * z) ** _QUARTER
small_noise_speed = 1 - sqrt(2 * z / 3)

heading_density = (theta_a - Abs(theta)) / theta_a**2
interval_transform = 1 / cosh(theta_a * sqrt(s))  # S
interval_term = pi * (-1) ** n * (2 * n + 1) * exp(-(pi**2) * (2 * n + 1) ** 2 * w / 4)
interval_early_tail = w ** Rational(-3, 2) * exp(-1 / (4 * w)) / sqrt(pi)
interval_late_tail = pi * exp(-(pi**2) * w / 4)
interval_mode = Rational(17, 100)
mean_interval = theta_a**2 / 2

poisson_speed = rate / (rate + 1) - z * rate  # S
poisson_best_rate = (1 - sqrt(z)) / sqrt(z)  # S
poisson_best_speed = (1 - sqrt(z)) ** 2  # S

execution_equation = sin(theta_a) * theta_a / 2 + cos(theta_a) - (1 - z * delta / sin(delta))
execution_best_speed = sin(delta) / delta * sin(theta_a) / theta_a

# The density is the integral over all k of exp(-i k theta) times this.
partial_integrand = (1 - cos(k * theta_a) / cosh(k * theta_a / sqrt(ell))) / (
    pi * theta_a**2 * (1 + 1 / ell) * k**2
)
partial_speed = (
    2 / (theta_a**2 * (1 + 1 / ell)) * (1 - cos(theta_a) / cosh(theta_a / sqrt(ell)))
    - 2 * z / theta_a**2
)
partial_small_noise_threshold = (24 * ell / (5 + ell)) ** _QUARTER * z**_QUARTER
partial_small_noise_speed = 1 - sqrt(2 * (5 + ell) * z / (3 * ell))
partial_critical_noise = ell / (1 + ell) * (1 + 1 / cosh(pi / sqrt(ell)))
partial_critical_large = 2 - (4 + pi**2) / (2 * ell)
partial_critical_small = ell

measurement_speed = (2 / theta_a**2 * (1 + 1 / r)) * (
    1 - z - cos(theta_a / (1 + 1 / r)) / cosh(theta_a * sqrt(1 / r) / (1 + 1 / r))
)
measurement_small_noise_threshold = (
    2 ** (3 * _QUARTER) * 3**_QUARTER * (1 + r) ** (3 * _QUARTER) * z**_QUARTER
) / (sqrt(r) * (5 + r) ** _QUARTER)
measurement_small_noise_speed = 1 - sqrt(2 * r**2 * (r + 5) * z / (3 * r**2 * (r + 1)))
measurement_critical_noise = 1 - cos(pi * r / (1 + r)) / cosh(pi * sqrt(r) / (1 + r))
measurement_critical_small = pi**2 * r / 2
measurement_critical_large = 2 - pi**2 / (2 * r)

two_mode_speed = sin(theta_a) / (theta_a + (1 - exp(-peclet * (pi - theta_a))) / peclet)
two_mode_fraction = 1 - peclet * theta_a / (1 + peclet * theta_a - exp(-peclet * (pi - theta_a)))
two_mode_large_threshold = (peclet / 3) ** -_THIRD
two_mode_large_speed = 1 - (peclet / 3) ** (-2 * _THIRD) / 2
two_mode_large_fraction = 3**-_THIRD * peclet ** (-2 * _THIRD)
two_mode_small_threshold = pi / 2 - 2 * peclet
two_mode_small_speed = 1 / pi + peclet / 8
two_mode_small_fraction = Rational(1, 2)
