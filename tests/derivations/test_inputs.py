"""Every kind of number is accepted, and every bad one is named."""

import dataclasses
from decimal import Decimal
from fractions import Fraction
from functools import partial as partial_call

import mpmath as mp
import numpy as np
import pytest
import sympy as sp

import sim
from derivations import (
    execution,
    general,
    ideal,
    imperfect,
    measurement,
    partial,
    pause,
    periodic,
    poisson,
    two_mode,
)
from derivations.solver import Solver

WALKER = sim.Ideal(1, 2)
CALLS = [
    (ideal.optimum, {"z": 1, "dps": 20}),
    (ideal.speed, {"theta_a": 1, "z": 1}),
    (ideal.interval_density, {"w": 1}),
    (ideal.lateral_diffusion, {"theta_a": 1}),
    (ideal.small_noise_series, {"order": 3}),
    (execution.optimum, {"z": 1, "delta": 1}),
    (partial.optimum, {"z": 1, "ell": 1}),
    (partial.critical_noise, {"ell": 1, "dps": 20}),
    (measurement.optimum, {"z": 1, "r": 1, "theta_max": 1}),
    (imperfect.optimum, {"z": 1, "sigma": 1}),
    (poisson.optimum, {"z": 1}),
    (poisson.speed, {"rate": 1, "z": 1}),
    (periodic.speed, {"period": 1, "z": 1}),
    (two_mode.optimum, {"peclet": 1, "v1": 0}),
    (pause.optimum, {"tau": 1, "dps": 20}),
    (pause.speed, {"theta_a": 1, "tau": 1}),
    (pause.long_pause_series, {"order": 2}),
    (general.optimum, {"z": 1, "dps": 20}),
    (partial_call(general.speed, -2), {"upper": 1, "z": 1}),
    (sim.Pause, {"theta_a": 1, "tau": 1}),
    (partial_call(sim.General, lower=-2), {"z": 1, "upper": 1}),
    (sim.Execution, {"z": 1, "theta_a": 1, "delta": 1, "correlation_time": 1}),
    (sim.Partial, {"z": 1, "theta_a": 1, "ell": 1}),
    (sim.Measurement, {"z": 1, "theta_a": 1, "r": 1}),
    (sim.Imperfect, {"z": 1, "theta_a": 1, "sigma": 1}),
    (sim.Poisson, {"z": 1, "rate": 1}),
    (sim.Periodic, {"z": 1, "period": 1}),
    (sim.TwoMode, {"peclet": 1, "theta_a": 1, "v1": 0}),
    (
        sim.simulate,
        {"model": WALKER, "duration": 1e4, "dt": 0.01, "seed": 1, "threads": 1, "scheme": "exact"},
    ),
    (sim.intervals, {"model": WALKER, "count": 10}),
    (sim.ensemble, {"model": WALKER, "horizon": 1, "walkers": 10}),
    (sim.bellman.solve, {"z": 1, "horizon": 1, "points": 100}),
    (sim.clock.solve, {"z": 1, "ell": 1}),
    (sim.switching.solve, {"peclet": 1, "v1": 0}),
]


@pytest.mark.parametrize(
    ("function", "good"), CALLS, ids=[getattr(f, "func", f).__name__ for f, _ in CALLS]
)
def test_a_bad_parameter_is_named(function, good):
    for name in good:
        for bad in (
            -1,
            -np.inf,
            np.nan,
            mp.nan,
            sp.nan,
            "abc",
            "",
            1j,
            [1, 2],
            True,
            sp.Symbol("x"),
        ):
            with pytest.raises((ValueError, TypeError), match=f"^{name} must"):
                function(**good | {name: bad})


@pytest.mark.parametrize(
    ("call", "name"),
    [
        (lambda: ideal.optimum(None), "z"),
        (lambda: ideal.optimum("1e-999999999"), "z"),
        (lambda: ideal.optimum(10**5000), "z"),
        (lambda: ideal.optimum(sp.I), "z"),
        (lambda: ideal.optimum(1, dps=0), "dps"),
        (lambda: ideal.optimum_array([1, np.nan]), "z"),
        (lambda: execution.optimum(1, sp.pi), "delta"),
        (lambda: partial.optimum(1, 0), "ell"),
        (lambda: imperfect.optimum(1, 4), "sigma"),
        (lambda: two_mode.optimum(1, 2), "v1"),
        (lambda: general.speed(1, 2, 0.1), "lower"),
        (lambda: general.speed(-1, np.inf, 0.1), "upper"),
        (lambda: general.speed_array([-1, 1], 2, 0.1), "lower"),
        (lambda: sim.General(1, 1, 2), "lower"),
        (lambda: sim.General(1, -1e-7, 2), "lower"),
        (lambda: sim.General(1, -1, np.inf), "lower"),
        (lambda: sim.General(1, -1, 1, aim=7), "aim"),
        (lambda: sim.General(1, -1, 1, turning=np.nan), "turning"),
        (lambda: sim.General(1, -1, 1, turning=sp.Symbol("theta")), "turning"),
        (lambda: sim.General(1, -1, 1, reward=sp.cos(sp.Symbol("theta"))), "reward"),
        (lambda: sim.Ideal(1, 0), "theta_a"),
        (lambda: sim.Imperfect(1, 1e-6, 1), "theta_a"),
    ],
)
def test_out_of_range(call, name):
    with pytest.raises((ValueError, TypeError), match=f"^{name} must"):
        call()


@pytest.mark.parametrize(
    "half",
    [
        0.5,
        "0.5",
        " 5e-1 ",
        Fraction(1, 2),
        Decimal("0.5"),
        mp.mpf(0.5),
        np.float32(0.5),
        np.longdouble(0.5),
        np.array(0.5),
        sp.S.Half,
        sp.Float(0.5),
    ],
)
def test_every_kind_of_number(half):
    assert ideal.optimum(half) == ideal.optimum(0.5)
    assert sim.Ideal(half, 1) == sim.Ideal(0.5, 1)


def test_exact_inputs_stay_exact():
    assert ideal.optimum(np.int64(1)) == ideal.optimum(1)
    assert ideal.optimum("0.1") == ideal.optimum(Fraction(1, 10)) != ideal.optimum(0.1)
    with mp.workdps(60):
        assert abs(ideal.optimum(1 - sp.pi / 4, dps=55).theta_a - mp.pi / 2) < 1e-55


def test_precision_is_left_alone_and_results_are_frozen():
    with mp.workdps(7):
        best = partial.optimum(0.1, 1, dps=40)
        assert mp.mp.dps == 7
    assert best == partial.optimum(0.1, 1, dps=40)
    with pytest.raises(dataclasses.FrozenInstanceError):
        best.speed = 1


@pytest.mark.parametrize("last", [3, mp.pi, +mp.pi])
def test_a_solver_given_a_number_for_its_last_control_asks_for_a_function(last):
    with pytest.raises(TypeError, match="last_control must be a function"):
        Solver(ideal.cycle(), last).optimum(1, 15)
