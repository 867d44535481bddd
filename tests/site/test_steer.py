"""The page where a reader steers, opened from disk."""

import math
import random

import pytest
from playwright.sync_api import expect
from site_fixtures import SITE

from derivations import ideal, periodic, poisson

PAGE = (SITE / "book/steer.html").as_uri()
FIELDS = "{heading, x, net, resets, time}"
YOU = f"(({FIELDS}) => ({FIELDS}))(NavbookSteer.race.you)"
# Frames come only when the test asks for them.
MANUAL_FRAMES = """
let pending = null, now = 0;
const later = window.requestAnimationFrame;
window.requestAnimationFrame = (call) => {
  if (call.name !== "frame") return later(call);
  pending = call;
};
window.play = (seconds, rate) => {
  for (let i = 0; i <= seconds * rate && pending; i++) {
    const call = pending;
    pending = null;
    call((now += 1000 / rate));
  }
};
"""


def test_the_optima_are_those_of_the_derivations(tab):
    tab.goto(PAGE)
    chance = random.Random(12)
    for z in [0.01, 0.999, 1, 1.999, 2, 2.5, *(chance.uniform(0.01, 2.2) for _ in range(30))]:
        for name, model in [("threshold", ideal), ("timer", periodic), ("random", poisson)]:
            best = model.optimum(z)
            setting = float(getattr(best, "theta_a", best.mean_time))
            found = tab.evaluate("([name, z]) => NavbookSteer.optimum(name, z)", [name, z])
            assert found == pytest.approx(
                {"setting": setting, "speed": float(best.speed)}, abs=1e-6
            )
    tab.fill("#steer-z", "1")
    assert tab.url.endswith("#z=1")
    tab.check("#steer-mode-threshold")
    expect(tab.locator("#steer-best-angle")).to_have_text("141°")
    expect(tab.locator("#steer-best-speed")).to_have_text("0.257")


def test_the_best_angle_waits_for_the_first_run_by_hand(tab):
    tab.add_init_script(MANUAL_FRAMES)
    tab.goto(f"{PAGE}#z=1")
    tab.click("#steer-start")
    tab.evaluate("play(2, 5)")
    assert "°" not in tab.inner_text("#steer-best-angle")
    assert tab.locator("#steer-stops .guide").count() == 0
    tab.evaluate("play(40, 5)")
    expect(tab.locator("#steer-best-angle")).to_have_text("141°")
    assert tab.locator("#steer-stops .guide").count() == 1


@pytest.mark.parametrize("setting", ["degrees=115", "threshold=2"])
def test_a_link_sets_the_threshold(tab, setting):
    tab.goto(f"{PAGE}#mode=threshold&{setting}")
    expect(tab.locator("#steer-threshold-value")).to_have_text("115°")
    tab.press("#steer-threshold", "ArrowRight")
    assert tab.url.endswith("degrees=116")


@pytest.mark.parametrize(("z", "threshold"), [(0.02, 0.35), (0.5, 2.6)])
def test_a_long_run_agrees_with_the_theory(tab, z, threshold):
    tab.goto(PAGE)
    walkers = tab.evaluate(
        """([z, threshold]) => {
          const race = new NavbookSteer.Race(z, 5, threshold);
          race.advance(4e4);
          return race.walkers.map((x) => [x.speed, x.scatter, x.resets, x.time]);
        }""",
        [z, threshold],
    )
    exact = [ideal.speed(threshold, z), *(x.optimum(z).speed for x in (ideal, periodic, poisson))]
    for (speed, scatter, _, _), expected in zip(walkers, exact, strict=True):
        assert 0 < scatter < 0.004
        assert abs(speed - expected) < 4 * scatter
    _, _, resets, time = walkers[0]  # plain Euler would be 20% out at the narrow threshold
    assert abs(time / resets / (threshold**2 / 2) - 1) < 4 * math.sqrt(2 / 3 / resets)


def test_luck_averages_to_nothing(tab):
    tab.goto(PAGE)
    lucks, costs = tab.evaluate(
        """() => {
          const accounts = Array.from({length: 400}, (_, seed) => {
            const race = new NavbookSteer.Race(0.3, 10 * seed);
            for (let stop = 0; stop < 10; stop++) { race.advance(2); race.reorient(); }
            return race.account;
          });
          return [accounts.map((x) => x.luck), accounts.map((x) => x.early + x.late)];
        }"""
    )
    error = math.sqrt(sum(x * x for x in lucks)) / len(lucks)
    # The rival ends mid-cycle with a handicap under z, which flatters it by up to z/t.
    assert abs(sum(lucks) / len(lucks)) < 4 * error + 0.3 / 20 < sum(costs) / len(costs) / 4


def test_a_key_press_resets_the_heading_and_charges_the_price(tab):
    tab.add_init_script(MANUAL_FRAMES)
    tab.goto(f"{PAGE}#z=0.4&seed=3")
    tab.keyboard.press("Space")
    assert tab.evaluate(YOU) == {"heading": 0, "x": 0, "net": 0, "resets": 0, "time": 0}
    tab.click("#steer-start")
    for press in (lambda: tab.keyboard.press("Space"), lambda: tab.click("#steer-reorient")):
        tab.evaluate("play(2, 30)")
        before = tab.evaluate(YOU)
        press()
        after = tab.evaluate(YOU)
        assert before["heading"] != 0 == after["heading"]
        assert after["net"] == pytest.approx(before["net"] - 0.4)
    expect(tab.locator("#steer-paid")).to_have_text("0.80")
    tab.evaluate("play(40, 5)")
    expect(tab.locator("#steer-verdict")).to_contain_text("The rest was luck")
    assert tab.locator("#steer-stops circle").count() == 2


def test_the_frame_rate_changes_nothing(tab):
    tab.add_init_script(MANUAL_FRAMES)
    tab.goto(f"{PAGE}#z=0.3&mode=threshold&threshold=1.2&seed=3")
    ends = []
    for rate in (4, 120):
        tab.click("#steer-restart")
        tab.click("#steer-start")
        tab.evaluate(f"play(5, {rate})")
        ends.append(tab.evaluate(YOU))
    assert ends[0] == ends[1]
    assert ends[0]["time"] > 1


def test_dragging_fast_forward_and_a_hidden_tab(tab):
    tab.goto(f"{PAGE}#mode=threshold")
    tab.check("#steer-fast")
    tab.click("#steer-start")
    tab.locator("#steer-headings").click(position={"x": 100, "y": 80})
    assert 86 < float(tab.url.rpartition("degrees=")[2]) < 143
    tab.wait_for_function("NavbookSteer.race.you.time > 100")
    tab.evaluate(
        "Object.defineProperty(document, 'hidden', {value: true});"
        "document.dispatchEvent(new Event('visibilitychange'))"
    )
    rested = tab.evaluate(YOU)
    tab.wait_for_timeout(300)
    assert tab.evaluate(YOU) == rested


@pytest.mark.parametrize("bad", ["", "-1", "9", "NaN", "0x1", "%", "<img src=x onerror=alert(1)>"])
def test_a_bad_address_falls_back(tab, bad):
    tab.goto(f"{PAGE}#z={bad}&mode={bad}&threshold={bad}&degrees={bad}")
    expect(tab.locator("#steer-z-value")).to_have_text("0.3")
    assert tab.locator("#steer-panel img").count() == 0
