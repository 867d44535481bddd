"""The inlined functions and the random streams."""

import numpy as np
import pytest
from numba import njit
from scipy import stats

import sim
from sim import elementary
from sim.driver import Job, Walkers
from sim.streams import LANES, direction, fill_normals, next_word, radius, spare_normal, uniform

RARE = 1e-4


@njit
def apply(function, values):
    return np.array([function(value) for value in values])


def blocks(seed, index=0):
    return Walkers(Job(sim.Ideal(1, 1), 0.01, seed), index).state


@njit
def normals(block, pairs):
    out = np.empty((2 * pairs, LANES), dtype=np.float32)
    for pair in range(pairs):
        fill_normals(block, 0)
        out[2 * pair : 2 * pair + 2] = block.normal[:2]
    return out


def test_log():
    values = np.concatenate(
        [np.geomspace(2.0**-32, 1, 10**5), 1 - np.geomspace(1e-7, 0.5, 10**5)]
    ).astype("f4")
    np.testing.assert_allclose(
        apply(elementary.log, values), np.log(values.astype(float)), rtol=3e-7, atol=0
    )


def test_trigonometry():
    angles = np.linspace(-np.pi, np.pi, 10**6).astype("f4")
    error = 1 - apply(elementary.versine, angles).astype(float) - np.cos(angles.astype(float))
    assert np.abs(error).max() < 1e-6
    assert abs(error.mean()) < 1e-7
    np.testing.assert_allclose(
        apply(elementary.sin, angles), np.sin(angles.astype(float)), atol=1e-6
    )
    for sizes, tolerance in [
        (np.geomspace(1e-9, 1, 1000), {"rtol": 1e-6}),
        (np.linspace(3, 300, 1000), {"atol": 1e-4}),
    ]:
        sizes = sizes.astype("f4")
        np.testing.assert_allclose(
            apply(elementary.versine, sizes), 2 * np.sin(sizes.astype(float) / 2) ** 2, **tolerance
        )


@pytest.mark.parametrize("name", ["turns", "wrap", "versine", "sin"])
def test_a_float64_angle_gives_what_its_float32_does(name):
    function, angles = getattr(elementary, name), np.linspace(-9, 9, 101)
    np.testing.assert_array_equal(apply(function, angles), apply(function, angles.astype("f4")))


def test_the_generator_is_xoshiro128_plus_plus():
    def rotate(x, k):
        return (x << k | x >> 32 - k) % 2**32

    block, draw = blocks(1), njit(lambda block: next_word(block, 5))
    s = block["stream"][:, 5].tolist()
    for _ in range(100):
        assert draw(block) == (rotate((s[0] + s[3]) % 2**32, 7) + s[0]) % 2**32
        shifted = (s[1] << 9) % 2**32
        for target, source in [(2, 0), (3, 1), (1, 2), (0, 3)]:
            s[target] ^= s[source]
        s[2], s[3] = s[2] ^ shifted, rotate(s[3], 11)


def test_normals_have_the_right_body_and_tails():
    block, edges = blocks(2), np.array([-np.inf, *np.arange(-5, 5.1, 0.25), np.inf])
    counts = sum(
        np.bincount(
            np.clip(np.floor(4 * normals(block, 10**4)) + 21, 0, 41).astype(int).ravel(),
            minlength=42,
        )
        for _ in range(20)
    )
    expected = counts.sum() * np.diff(stats.norm.cdf(edges))
    assert counts.sum() > 1e8
    assert stats.chisquare(counts, expected).pvalue > RARE
    for tail in (1, 3, 5):  # beyond 5, 4.5 and 4 standard deviations
        seen, mean = (x[:tail].sum() + x[-tail:].sum() for x in (counts, expected))
        assert abs(seen - mean) < 4 * np.sqrt(mean)
    assert apply(radius, np.array([2.0**-32], dtype="f4"))[0] == pytest.approx(6.66, abs=0.01)


def test_the_reserve_hands_out_each_normal_once():
    block, draw = blocks(3), njit(lambda block: spare_normal(block))
    handed_out = [draw(block) for _ in range(4 * LANES)]
    assert sorted(handed_out) == sorted(normals(blocks(3), 2).ravel())


@pytest.mark.parametrize("power", [1, 2])
def test_walkers_blocks_seeds_and_steps_are_uncorrelated(power):
    draws = (
        np.hstack([normals(blocks(*key), 2000) for key in [(0, 0), (0, 1), (1, 0)]]).astype(float)
        ** power
    )
    scores = np.corrcoef(draws.T)[np.triu_indices(3 * LANES, 1)] * np.sqrt(len(draws))
    assert np.abs(scores).max() < 6
    assert scores.std() == pytest.approx(1, abs=0.01)
    for lag in (1, 2, 3):
        assert abs(np.corrcoef(draws[lag:].ravel(), draws[:-lag].ravel())[0, 1]) < 4 / np.sqrt(
            draws.size
        )


def test_the_staged_loops_give_a_radius_times_a_direction():
    @njit
    def one_pair(block, lane):
        length = radius(uniform(block, lane))
        x, y = direction(next_word(block, lane))
        return length * x, length * y

    block = blocks(3)
    expected = np.array([one_pair(block, lane) for lane in range(LANES)])
    np.testing.assert_array_equal(normals(blocks(3), 1), expected.T)
