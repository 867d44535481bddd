"""The one-page chapter shares no code with the packages, and must get their results."""

import ast
import json
import math
import re
import sys
from pathlib import Path

import mpmath as mp
import pytest
import sympy as sp

from derivations import bellman, general, ideal, symbols
from navbook.builder import browser

ROOT = Path(__file__).parents[2]
NOTEBOOK = json.loads((ROOT / "book/brief.ipynb").read_text(encoding="utf-8"))
CELLS = ["".join(x["source"]) for x in NOTEBOOK["cells"] if x["cell_type"] == "code"]


@pytest.fixture(autouse=True)
def keep_precision_and_style():
    import matplotlib

    with mp.workdps(100), matplotlib.rc_context():
        yield


def run(reward="sp.cos(theta)", z="0.1", until="numba.njit", change=("", "")):
    """The names that the page defines before the cell that holds `until`."""
    names = {}
    for source in CELLS:
        if until in source:
            return names
        source = re.sub("(?m)^REWARD = .*", f"REWARD = {reward}", source)
        exec(re.sub("(?m)^Z = .*", f"Z = {z}", source).replace(*change), names)
    raise AssertionError(f"no cell holds {until}")


def test_it_imports_nothing_of_ours():
    nodes = list(ast.walk(ast.parse("\n".join(CELLS))))
    modules = [y.name for x in nodes if isinstance(x, ast.Import) for y in x.names]
    modules += [x.module for x in nodes if isinstance(x, ast.ImportFrom)]
    libraries = {x.partition(".")[0] for x in modules} - sys.stdlib_module_names
    assert libraries == {"sympy", "mpmath", "numba", "matplotlib"}


def test_its_formulas_are_those_of_the_package():
    page, package = run(), bellman.stationary()
    for name in ("noise", "speed"):
        ours = page[name].subs(page["theta_a"], symbols.theta_a)
        assert sp.simplify(ours - getattr(package, name)) == 0
    assert page["critical_noise"] == 2
    assert page["small_threshold"].doit() == sp.root(24 * page["z"], 4)
    assert page["small_loss"].doit() == sp.sqrt(2 * page["z"] / 3)


@pytest.mark.parametrize(
    "reward, z",
    [("sp.exp(-theta**2)", "0.3"), ("1.5 - 0.25 * theta**4", "2"), ("sp.cos(theta)", "1e-12")],
)
def test_another_reward_or_noise_gives_the_result_of_the_package(reward, z):
    page = run(reward, z)
    same = page["reward"].subs(page["theta"], symbols.theta)
    best = general.optimum(z, same)
    assert mp.almosteq(page["best"], best.upper, 1e-28)
    assert mp.almosteq(page["speed_at"](page["best"]), best.speed, 1e-28)
    assert mp.almosteq(page["z_c"], general.critical_noise(same), 1e-28)


@pytest.mark.parametrize("z", ["2", "5"])
def test_from_the_critical_noise_on_no_stop_pays(z, capsys):
    page = run(z=z)
    assert "No stop pays" in capsys.readouterr().out
    assert abs(page["speed_at"](page["best"])) < 1e-90


@pytest.mark.parametrize(
    "reward, reason",
    [
        ("sp.sin(theta)", "not even"),
        ("1", "does not fall"),
        ("sp.cos(2 * theta)", "does not fall"),
        ("-sp.exp(-1 / theta**2)", "level round its peak"),
        ("1 / theta**2", "not real and finite"),
        ("sp.sqrt(sp.cos(theta))", "not real and finite"),
        ("v * sp.cos(theta)", "unknown symbol"),
        ("sp.Max(sp.cos(theta), 0)", "pieces"),
        ("sp.besselj(0, theta)", "cannot integrate"),
    ],
)
def test_an_unfit_reward_gets_a_sentence(reward, reason):
    with pytest.raises(ValueError, match=f"{reason}.*your-model"):
        run(reward)


@pytest.mark.parametrize("z", ["-1", "0", "1e-13", "math.inf", "math.nan", "'much'"])
def test_an_unfit_noise_gets_a_sentence(z):
    with pytest.raises(ValueError, match="Z is a price"):
        run(z=z)


def test_a_sinc_is_taken_for_what_it_stands_for():
    page = run("sp.sinc(theta)", until="noise_at")
    assert page["speed"] == sp.Si(page["theta_a"]) / page["theta_a"]


def test_a_slip_in_the_derivation_fails_the_check():
    with pytest.raises(AssertionError, match="routes differ"):
        run(
            change=(
                "handicap = integral(slope)",
                "handicap = integral(slope) * (1 + sp.S(10)**-40)",
            )
        )


def test_without_the_drawing_of_lots_the_speed_is_too_high(capsys):
    with pytest.raises(AssertionError, match="simulation differs"):
        run(until="plt.show", change=(" or random.random() < math.exp(-gaps / h)", ""))
    formula, simulated = capsys.readouterr().out.splitlines()[-1].split()[2:4]
    assert float(simulated) > float(formula)


def test_the_numbers_in_the_prose():
    best = ideal.optimum("0.1")
    assert round(math.degrees(best.theta_a), 1) == 73.3 and round(float(best.speed), 2) == 0.75
    assert round(math.degrees(ideal.optimum(0.1 / 16).theta_a), 1) == 35.9
    assert all(ideal.speed(x * best.theta_a, "0.1") > 0.96 * best.speed for x in (0.8, 1.2))
    assert run("1 - theta**4", until="noise_at")["power"] == 6
    parabola = run("1 - theta**2 / 2", until="noise_at")
    assert parabola["noise"] == parabola["theta_a"] ** 4 / 24


def test_the_tests_fetch_the_runtime_that_the_page_names():
    assert f"PYODIDE := {browser.PYODIDE_VERSION}\n" in (ROOT / "Makefile").read_text()
