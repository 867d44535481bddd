"""Comparing conditions: the groups, and the slope of ln T against ln D."""

import json
from functools import cache

import numpy as np
import pandas as pd
import pytest

from derivations import pause
from navbook import cli, tracks
from navbook.tracks.judging import trend
from navbook.tracks.records import Interval
from navbook.tracks.reporting import figures, page
from sim.films import Animal, film

TERRAINS = {"clay": 0.02, "sand": 0.05, "gravel": 0.12}
RATES = np.array(list(TERRAINS.values()))


@cache
def best(rate):
    return float(pause.optimum(rate * Animal.pause).theta_a)


POLICIES = {
    "a fixed threshold": lambda rate: Animal(diffusivity=rate, threshold=1.0),
    "a fixed timer": lambda rate: Animal(diffusivity=rate, policy="timer", mean_time=10),
    "the optimum": lambda rate: Animal(diffusivity=rate, threshold=best(rate)),
}


def terrains(policy, seed=0, **camera):
    films = (
        pd.DataFrame(film(POLICIES[policy](rate), seed=seed + i, **camera).table).assign(
            ground=name
        )
        for i, (name, rate) in enumerate(TERRAINS.items())
    )
    return pd.concat(films)


def around(value, error):
    return Interval(value, value * np.exp(-1.96 * error), value * np.exp(1.96 * error))


@pytest.mark.parametrize("policy", POLICIES)
def test_three_terrains_give_the_slope_of_their_policy(policy):
    times = [best(rate) ** 2 / (2 * rate) for rate in RATES]
    optimum = np.polyfit(np.log(RATES), np.log(times), 1)[0]
    slopes = dict(zip(POLICIES, (-1, 0, optimum), strict=True))
    result = tracks.fit(terrains(policy, duration=250, fps=10), by="ground")
    assert trend.rivals(result.groups) == pytest.approx(slopes, abs=0.02)
    inside = [name for name, b in slopes.items() if result.trend.low < b < result.trend.high]
    assert inside == [policy]
    for name, rate in TERRAINS.items():
        assert result.groups[name].diffusivity.value == pytest.approx(rate, rel=0.1)
        assert len(result.groups[name].detail.walks) == 20
    assert len(result.stop_table()) == sum(each.stops for each in result.groups.values())


def test_the_error_in_d_does_not_flatten_the_slope():
    rng, true, found, plain = np.random.default_rng(0), np.linspace(0, 1.5, 8), [], []
    for _ in range(200):
        x, y = true + rng.normal(0, 0.3, 8), -true + rng.normal(0, 0.05, 8)
        pairs = zip(np.exp(x), np.exp(y), strict=True)
        found.append(trend.slope({a: (around(a, 0.3), around(b, 0.05)) for a, b in pairs})[0])
        plain.append(np.polyfit(x, y, 1)[0])
    assert np.median(plain) > -0.85
    assert np.median([each.value for each in found if each]) == pytest.approx(-1, abs=0.05)
    assert 0.92 < np.mean([each.low < -1 < each.high for each in found if each]) < 0.995


def test_conditions_off_the_line_widen_the_interval():
    def fitted(bend):
        pairs = ((1, 1), (2, bend / 2), (4, 1 / 4))
        return trend.slope({a: (around(a, 0.03), around(b, 0.03)) for a, b in pairs})

    (straight, strays), (bent, bent_strays) = fitted(1), fitted(1.3)
    assert not strays and bent_strays and bent.high - bent.low > 4 * (straight.high - straight.low)


def test_there_is_no_slope_where_d_does_not_differ():
    alike = {"a": (around(1, 0.1), around(1, 0.01)), "b": (around(1.1, 0.1), around(2, 0.01))}
    assert trend.slope(alike)[0] is None


def test_conditions_are_shown_side_by_side(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr(figures, "all_of", lambda fit: [])  # they are slow, and tested elsewhere
    monkeypatch.setattr(page, "_MOST_TRACKS", 1)
    table = terrains("a fixed timer", tracks=5, duration=100, fps=15)
    never = pd.DataFrame(film(Animal(policy="never"), tracks=2, duration=60).table)
    more = [never.assign(ground="<b>$\\ice$"), never.assign(ground="glue", x=1, y=1)]
    path, out = tmp_path / "walks.csv", tmp_path / "report.html"
    pd.concat([table, *more]).to_csv(path, index=False)
    assert cli.main(["fit", str(path), "--by", "ground", "--json", "--out", str(out)]) == 0
    found = json.loads(capsys.readouterr().out)
    assert list(found["groups"]) == ["<b>$\\ice$", "clay", "gravel", "sand"]
    assert found["groups"]["clay"].keys() == found.keys() - {"groups", "trend"}
    assert found["trend"]["low"] < 0 < found["trend"]["high"]
    notes = " ".join(found["notes"])
    assert "'glue' was left out" in notes and "for want of D or T: '<b>" in notes
    html = out.read_text(encoding="utf-8")
    assert "<th>clay</th><th>gravel</th>" in html and "best timer" in html and "<b>" not in html
    cli.main(["fit", str(path), "--by", "ground"])
    assert "0 for a fixed timer (inside it)" in " ".join(capsys.readouterr().out.split())
