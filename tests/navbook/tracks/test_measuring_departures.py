"""The estimates for animals that break the model: each must be right, or be withheld."""

import numpy as np
import pytest
from track_films import filmed, fitted, shortfall, steers, true_stops, warned

from benchmarks.animals import misses
from sim.films import Animal, beetle

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


WIDE_SWAY = Animal(sway=0.3, stride=0.8)
GAITS = [
    Animal(sway=0.1),
    Animal(lurch=0.8, stride=1),
    Animal(lurch=3, stride=0.7),
    Animal(wobble=0.4),
    beetle(threshold=1.2),
]


def fifteen_stops_each(animal):
    camera = {"duration": 15 * (10 * animal.threshold**2 + 3), "seed": 32}
    return filmed(animal, **camera), fitted(animal, **camera)


@pytest.mark.parametrize("animal", [*GAITS, WIDE_SWAY])
def test_a_gait_does_not_cost_the_verdict(animal):
    shot, fit = fifteen_stops_each(animal)
    assert (fit.policy, fit.resets) == ("threshold", True)
    assert fit.stops == pytest.approx(true_stops(shot), rel=0.1)
    assert fit.diffusivity and not misses(fit.diffusivity, 0.05)
    assert not misses(fit.threshold, animal.threshold) and not steers(fit)


@pytest.mark.parametrize(
    "animal", [*GAITS, pytest.param(WIDE_SWAY, marks=shortfall("D is 27% high"))]
)
def test_nor_the_diffusivity(animal):
    assert fifteen_stops_each(animal)[1].diffusivity.value == pytest.approx(0.05, rel=0.25)


@pytest.mark.parametrize(("policy", "rate"), [("never", 1), ("never", 0.2), ("random", 0.4)])
def test_steering_is_measured_and_kept_out_of_the_diffusivity(policy, rate):
    fit = fitted(Animal(policy=policy, steering=rate))
    assert 0 < fit.steering.low < rate < fit.steering.high < 3 * rate
    assert fit.diffusivity.value == pytest.approx(0.05, rel=0.1)
    assert fit.efficiency is None and warned(fit, "steers")


@pytest.mark.parametrize("policy", ["never", "timer", "threshold"])
@pytest.mark.parametrize("rate", [0.2, -0.1])
def test_so_is_a_veer(policy, rate):
    fit = fitted(Animal(policy=policy, veer=rate))
    assert fit.veer.low < rate < fit.veer.high and fit.veer.excludes_zero
    assert not misses(fit.diffusivity, 0.05) and fit.efficiency is None


@pytest.mark.parametrize(
    ("policy", "rate"),
    [
        *((policy, rate) for policy in ("never", "timer") for rate in (0.2, -0.1)),
        ("threshold", -0.1),
        pytest.param("threshold", 0.2, marks=shortfall("D is 13% high")),
    ],
)
def test_a_veer_leaves_the_diffusivity_as_it_is(policy, rate):
    fit = fitted(Animal(policy=policy, veer=rate))
    assert fit.diffusivity.value == pytest.approx(0.05, rel=0.12)


def test_opposite_veers_do_not_pass_for_diffusion():
    straight, fit = (
        fitted(*(beetle(policy="never", veer=rate) for rate in (size, -size)), duration=60)
        for size in (0, 0.2)
    )  # with the same kicks, so that chance drops out
    assert fit.diffusivity.value == pytest.approx(straight.diffusivity.value, rel=0.1)
    assert not misses(fit.diffusivity, 0.05)
    assert (np.sign(fit.track_table().veer) == np.tile([1, -1], 10)).all()


def test_animals_that_differ_are_not_said_to_steer():
    fit = fitted(Animal(diffusivity=0.02), Animal(diffusivity=0.12), tracks=40)
    assert fit.policy == "threshold" and not steers(fit)


@pytest.mark.parametrize("ahead", [-1, 1])
def test_nor_is_a_point_off_the_pivot(ahead):
    fit = fitted(Animal(speed=5, threshold=1, ahead=ahead), duration=120, jitter=0.04)
    assert not steers(fit) and fit.resets is True
    assert fit.diffusivity.value == pytest.approx(0.05, rel=0.2) and not misses(
        fit.diffusivity, 0.05
    )


def test_a_ramp_widens_the_intervals_that_it_blurs():
    fit = fitted(Animal(ramp=1))
    assert fit.pause.low < 4 < fit.pause.high  # from half speed to half speed
    assert not misses(fit.pause, 3) and not misses(fit.threshold, 0.9)


@shortfall("the interval begins at 3.25")
def test_the_pause_beside_a_ramp_reaches_down_to_the_time_at_rest():
    assert fitted(Animal(ramp=1)).pause.low < 3.1


def test_the_gait_of_one_short_walk_is_not_taken_for_diffusion():
    fit = fitted(beetle(policy="never"), tracks=1, duration=30)
    assert not misses(fit.diffusivity, 0.05) and not misses(fit.speed, 4)
