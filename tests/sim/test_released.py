"""What readers have stored from the first release, commit 30e1bc3, still holds."""

import pytest

import sim

MODELS = [
    sim.Ideal(1, 2.4587),
    sim.Execution(0.4, 2, 1),
    sim.Partial(0.2, 1.2, 1),
    sim.Measurement(0.3, 2, 1),
    sim.Imperfect(0.05, 1, 2),
    sim.Poisson(0.3, 0.8),
    sim.Periodic(0.3, 1.1),
    sim.TwoMode(1, 1.17, 0.3),
    sim.Clock(0.1, lambda age: 1.2 - age, 1, 0.7),
]
# The speed and the number of resets that the release gives, over a duration of 2e4 with seed 7.
RESULTS = [
    (0.25696843720809615, 6622),
    (0.3973545977932096, 10059),
    (0.2771880345206026, 27798),
    (0.34625927828960307, 20213),
    (0.6053570779075745, 119359),
    (0.21229553162351802, 15899),
    (0.3312672224758433, 18256),
    (0.42070981578190336, 0),
    (0.47726714563119865, 55373),
]
BY_SCHEME = {
    "euler": (0.25687776325459794, 5345),
    "bridge": (0.2691042858126418, 6525),
}


@pytest.mark.parametrize(("model", "result"), list(zip(MODELS, RESULTS, strict=True)))
def test_seeded_results_are_the_same_bit_for_bit(model, result):
    run = sim.simulate(model, 2e4, seed=7)
    assert (run.speed.value, run.resets) == result


@pytest.mark.parametrize("scheme", BY_SCHEME)
def test_so_are_those_of_the_biased_schemes(scheme):
    run = sim.simulate(MODELS[0], 2e4, seed=7, scheme=scheme)
    assert (run.speed.value, run.resets) == BY_SCHEME[scheme]


def test_so_are_those_of_pauses_from_the_second_release():
    run = sim.simulate(sim.Pause(2, 0.7), 2e4, seed=7)
    found = run.speed.value, run.resets, run.mean_time.value, run.stopped_fraction.value
    assert found == (0.5248258679081377, 7423, 1.9962710494409268, 0.2594157817297851)
