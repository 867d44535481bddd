"""Every check can fail, and the ledger notices a lost witness."""

import mpmath as mp
import numpy as np
import pytest
import sympy as sp

from navbook import BookError, check, ledger, numeric, page, parameters
from sim import Estimate

x = sp.Symbol("x", positive=True)
STEPS = np.array([0.1, 0.01, 0.001])


@pytest.fixture
def outputs(monkeypatch):
    shown = []
    monkeypatch.setattr(
        page,
        "display",
        lambda data, raw, metadata: shown.append({"data": data, "metadata": metadata}),
    )
    return shown


def nearly_one(digits):
    with mp.workdps(100):
        return 1 + 3 * mp.mpf(10) ** -(digits + 1)


@pytest.mark.parametrize(
    ("function", "good", "bad"),
    [
        (check.symbolic, (sp.sin(x) ** 2 + sp.cos(x) ** 2, 1), (x + sp.Rational(1, 10**80), x)),
        (check.symbolic, ([x, x], x), ([x, sp.nan], x)),
        (check.positive, (x**2 + x,), (x - 1,)),
        (check.precision, (nearly_one(50), 1), (nearly_one(49), 1)),
        (check.precision, ([mp.mpf(0)], 0), ([mp.mpf(0), mp.nan], 0)),
        (check.order, (STEPS, STEPS**2, 2), (STEPS, STEPS**1.9, 2)),
        (check.order, (STEPS, -STEPS, 1), (STEPS, 0 * STEPS, 1)),
        (check.simulation, (Estimate(1.00049, 1e-4), 1), (Estimate(1.00051, 1e-4), 1)),
        (check.simulation, (Estimate(1, 5e-4), 1), (Estimate(1, 6e-4), 1)),
        (check.simulation, (Estimate(1, 1e-9), 1), (Estimate(1, 0), 1)),
        (
            check.simulation,
            ([Estimate(1, 1e-4)], 1),
            ([Estimate(1, 1e-4), Estimate(np.nan, 1e-4)], 1),
        ),
        (
            check.distribution,
            ([50_100, 49_900], [0.5, 0.5], 10**5),
            ([51_000, 49_000], [0.5, 0.5], 10**5),
        ),
        (check.distribution, ([40_000, 40_000], [0.4, 0.4], 10**5), ([40, 40], [0.4, 0.4], 100)),
        (check.increasing, ([1, 2, 3],), ([1, 2, 2],)),
        (
            check.increasing,
            ([Estimate(0, 1), Estimate(6, 1)],),
            ([Estimate(0, 1), Estimate(5, 1)],),
        ),
    ],
)
def test_each_check_passes_and_fails(function, good, bad, outputs):
    function("claim", "it", *good)
    with pytest.raises(check.CheckFailed, match="claim"):
        function("claim", "it", *bad)
    assert len(outputs) == 1


@pytest.mark.parametrize(
    ("function", "wrong", "undecided"),
    [
        (check.symbolic, (x, 2 * x), (sp.sin(2 * x), 2 * sp.sin(x) * sp.cos(x))),
        (check.precision, (nearly_one(3), 1), (nearly_one(45), 1)),
        (check.order, (STEPS, STEPS, 2), (STEPS, STEPS**1.9, 2)),
        (check.simulation, (Estimate(1e-3, 1e-4), 0), (Estimate(6e-4, 1e-4), 0)),
    ],
)
def test_a_refutation_needs_clear_evidence(function, wrong, undecided, outputs):
    function("claim", "it", *wrong, refute=True)
    with pytest.raises(check.CheckFailed, match="could not refute"):
        function("claim", "it", *undecided, refute=True)
    assert "Refuted" in outputs[0]["data"]["text/markdown"]


@pytest.mark.parametrize(
    "misuse",
    [
        lambda: check.symbolic("c", "floats", 0.5 * x, x / 2),
        lambda: check.precision("c", "floats", 0.5, 0.5),
        lambda: check.precision("c", "no reason", 1, 1, digits=5),
        lambda: check.symbolic("c", "empty", []),
        lambda: check.symbolic("c", "unequal", [1, 1], [1]),
    ],
)
def test_checks_that_prove_nothing_are_refused(misuse):
    with pytest.raises((TypeError, ValueError)):
        misuse()


def test_the_seed_variable_changes_every_seed(monkeypatch):
    seeds = set()
    for value in "012":
        monkeypatch.setenv("NAVBOOK_SEED", value)
        seeds |= {check.seed("a"), check.seed("b")}
    assert len(seeds) == 6


def test_the_ledger(tmp_path, outputs):
    def render(extra=""):
        (tmp_path / ledger.CLAIMS_FILE).write_text(f'[paper]\none = {{ says = "It"{extra} }}')
        return ledger.render(tmp_path, {"book/a": {"cells": [{"outputs": outputs}]}})

    (tmp_path / "book").mkdir()
    check.symbolic("one", "it", x, x)
    check.precision("one", "it", nearly_one(55), 1)
    with pytest.raises(BookError, match="one is not simulated"):
        render()
    check.inapplicable("one", "simulated", "nothing is random")
    assert "{ref}`55 digits <check-a-2>` | {ref}`n/a <check-a-3>` | confirmed" in render()
    with pytest.raises(BookError, match="needs a refutation"):
        render(", corrected = true")
    check.symbolic("one", "it", x, 1, refute=True)
    assert "corrected <check-a-4>" in render(", corrected = true")
    check.symbolic("two", "it", x, x)
    with pytest.raises(BookError, match="names two"):
        render(", corrected = true")


def test_the_ledger_tells_a_missing_proof_from_a_check_that_cannot_apply(tmp_path, outputs):
    def render():
        return ledger.render(tmp_path, {"book/a": {"cells": [{"outputs": outputs}]}})

    (tmp_path / "book").mkdir()
    (tmp_path / ledger.CLAIMS_FILE).write_text('[paper]\none = { says = "It" }')
    check.unproved("one", "we found no bound")
    check.precision("one", "it", nearly_one(55), 1)
    check.inapplicable("one", "simulated", "nothing is random")
    assert "*Not proved:* we found no bound. <br>*Not simulated:* nothing is random." in render()
    assert "`not proved <check-a-1>`" in render() and "`n/a <check-a-3>` | supported" in render()
    check.symbolic("one", "a half of it", x, x)
    assert "`in part <check-a-1>`" in render()


def test_search_finds_the_highest_peak_and_refuses_an_end():
    def hills(x):
        return mp.exp(-((x - 1) ** 2) * 9) + 2 * mp.exp(-((x - 7) ** 2) * 2)

    assert numeric.maximise(hills, 1.1)[0] < 2
    assert abs(numeric.search(hills, 0.1, 10)[0] - 7) < 1e-9
    with pytest.raises(ArithmeticError, match="at an end"):
        numeric.search(lambda x: hills(x) + x, 0.1, 10)


RANGES = {
    "ELL": parameters.Number(1, 10),
    "Z": parameters.Noise(0.01, 0.9, critical=lambda given: given.ELL / 10),
    "CASES": parameters.Several(
        parameters.Pair(parameters.Noise(0.1, 0.5, critical=float), parameters.Number(1, 2)), most=2
    ),
}


def test_parameters_become_plain_numbers():
    given = {"ELL": "5", "Z": np.float64(0.25), "CASES": [("0.9", 2), [0.1, "1"], (0.1, 1)]}
    parameters.accept(given, **RANGES)
    assert given == {"ELL": 5, "Z": 0.25, "CASES": [(0.1, 1), (0.9, 2)]}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"ELL": 11}, "ELL must be a number from 1 to 10; got 11"),
        ({"ELL": "many"}, "ELL must be a number"),
        ({"ELL": [2]}, "ELL must be a number"),
        ({"Z": 0.6}, "Z must be a number from 0.01 to 0.45: .* critical noise 0.5 on"),
        ({"CASES": []}, "1 to 2 different values"),
        ({"CASES": [(1.5, 1)]}, "first number of each of CASES .* critical noise 1 on"),
    ],
)
def test_a_parameter_out_of_range_is_named_with_its_limit(change, message):
    with pytest.raises(ValueError, match=message):
        parameters.accept({"ELL": 5, "Z": 0.1, "CASES": [(0.1, 1)]} | change, **RANGES)
