"""Compiled code is reused, in a process and between processes, only while it is right."""

import math
import os
import shutil
import subprocess
import sys
import types
from dataclasses import dataclass
from pathlib import Path

import numba
import numpy as np
import pytest
from numba.experimental import jitclass
from numba.extending import overload, register_jitable
from scipy.integrate import quad

import sim
from sim import _store
from sim._digest import Digest
from sim._functions import compiled_function
from sim._snapshot import snapshot
from sim.kernel import Rules

ROOT = Path(__file__).parents[2]
PROBE = """
import sim, sim.driver
model = sim.Ideal(1, 2)
speed = sim.simulate(model, 1e4).speed.value
print(speed, sum(sim.driver.Job(model, 0.1, 0).kernel.stats.cache_hits.values()))
"""
k = 1


def wave(x):
    return math.cos(k * x)


def test_a_reward_follows_its_globals(monkeypatch):
    speeds = []
    for value in (1, 2, 1):
        monkeypatch.setitem(globals(), "k", value)
        speeds.append(sim.simulate(sim.Ideal(0.1, 1.0, wave), 1e5).speed.value)
    assert np.round(speeds, 4).tolist() == [0.7198, 0.5086, 0.7198]


def overloaded(implementation):
    def stub(x):
        raise NotImplementedError

    overload(stub)(lambda x: implementation)
    return stub


HELPERS = {
    "vectorize": numba.vectorize,
    "declared vectorize": numba.vectorize(["float64(float64)"]),
    "declared njit": numba.njit("float64(float64)"),
    "register_jitable": register_jitable,
    "overload": overloaded,
}


@pytest.mark.parametrize("decorate", HELPERS.values(), ids=HELPERS)
def test_a_helper_follows_its_globals(decorate, monkeypatch):
    helper = decorate(lambda x: math.cos(k * x))
    numba.njit(lambda x: helper(x))(1.0)  # compiled before the simulator has seen it
    for value in (2, 3, 1):
        monkeypatch.setitem(globals(), "k", value)
        assert compiled_function("reward", lambda x: helper(x))(1.0) == math.cos(value)


def test_two_overloads_of_one_stub_are_told_apart():
    helpers = [overloaded(wave), overloaded(lambda x: math.cos(2 * x))]
    digests = [Digest(snapshot(lambda x, helper=helper: helper(x))) for helper in helpers]
    assert digests[0].text != digests[1].text
    assert not digests[0].portable


def test_a_helper_may_call_itself(monkeypatch):
    module = types.ModuleType("helpers")
    monkeypatch.setitem(sys.modules, "helpers", module)
    exec("def even(x):\n    return k * x if x >= 0 else even(-x)", vars(module))
    module.k, module.even = 1, numba.njit(module.even)
    module.even(-1.0)
    module.k = 2
    assert compiled_function("reward", lambda x: module.even(x))(-1.0) == 2


def test_a_helper_that_cannot_be_copied_is_refused_once_it_is_stale(monkeypatch):
    @jitclass([])
    class Wave:
        def __init__(self):
            pass

        def at(self, x):
            return math.cos(k * x)

    pointer = numba.cfunc("float64(float64)")(wave)
    for reward in (lambda x: pointer(x), lambda x: Wave().at(x)):
        monkeypatch.setitem(globals(), "k", 1)
        assert compiled_function("reward", reward)(1.0) == math.cos(1)
        monkeypatch.setitem(globals(), "k", 2)
        with pytest.raises(ValueError, match=r"[wW]ave was compiled before a value"):
            compiled_function("reward", reward)


def test_default_arguments_count_as_values():
    for n, table in ((2, np.ones(1)), (3, np.ones(1)), (3, np.full(1, 2.0))):
        for reward in (
            lambda x, n=n, table=table: table[0] * math.cos(n * x),
            lambda x, *, n=n, table=table, cos=math.cos: table[0] * cos(n * x),
        ):
            assert compiled_function("reward", reward)(1.0) == table[0] * math.cos(n)


def test_a_removable_singularity_is_filled_and_a_pole_is_refused():
    ratio = numba.njit(lambda x: math.sin(4 * x) / x)
    assert compiled_function("reward", lambda x: ratio(x))(0.0) == pytest.approx(4)
    run = sim.simulate(sim.Ideal(0, 1, lambda x: math.sin(4 * x) / x), 1e5)
    exact = 2 * quad(lambda x: (1 - x) * math.sin(4 * x) / x, 0, 1)[0]
    assert abs(run.speed.value - exact) < 5 * run.speed.stderr < 0.02
    for pole in (lambda x: 1 / x, lambda x: math.log(abs(x)), lambda x: 1 / (x - x)):
        with pytest.raises(ValueError, match=r"reward must be finite .* near theta"):
            compiled_function("reward", pole)


def test_without_a_compiler_the_reason_is_given():
    command = [sys.executable, "-c", "import sim; sim.simulate(sim.Ideal(1, 2), 1e3)"]
    variables = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    error = subprocess.run(command, env=variables, capture_output=True, text=True).stderr
    assert "RuntimeError: the simulator cannot run with NUMBA_DISABLE_JIT" in error


def test_whatever_fails_in_the_store_the_function_is_compiled(tmp_path, monkeypatch):
    def answer():
        function = numba.njit(lambda: 42)
        function._cache = _store.KernelStore("answer")
        return function(), sum(function.stats.cache_hits.values())

    monkeypatch.setenv("NAVBOOK_CACHE", str(tmp_path))
    assert [answer(), answer()] == [(42, 0), (42, 1)]
    _store._write(next((tmp_path / "kernels").iterdir()), b"whole, but no pickle")
    assert [answer(), answer()] == [(42, 0), (42, 1)]
    for name in ("_rebuild", "_reduce"):
        monkeypatch.delattr(numba.core.compiler.CompileResult, name)
    assert answer() == (42, 0)


def test_every_value_that_a_function_reads_is_followed():
    settings, table, scale = types.ModuleType("settings"), np.ones(2), 1.0
    settings.gain = 1.0
    inner = numba.njit(lambda x: scale * x)
    inner(1.0)  # compiled with the old scale

    def function(x):
        return inner(x) * settings.gain * table[0]

    def now():
        return Digest(snapshot(function)).text, numba.njit(snapshot(function))(1.0)

    seen = [now()]
    assert now() == seen[0]
    scale = 2.0
    seen.append(now())
    settings.gain = 3.0
    seen.append(now())
    table[0] = 5.0
    seen.append(now())
    assert [value for _, value in seen] == [1, 2, 6, 30]
    assert len({text for text, _ in seen}) == 4


@pytest.mark.parametrize("decorate", [register_jitable, numba.vectorize])
def test_a_rule_follows_its_closure(decorate):
    offset = 0.0
    shift = decorate(lambda chance: chance * 0 + offset)

    @dataclass(frozen=True)
    class Biased(sim.models.Threshold):
        rules = Rules(landing=lambda chance, model: shift(chance))

    for offset in (0.0, 0.5):
        found = sim.simulate(Biased(0, 1), 1e5).mean_time
        assert abs(found.value - (1 - offset**2) / 2) < 5 * found.stderr


def test_code_that_we_cannot_see_into_is_never_stored():
    assert not Digest(numba.cfunc("float64(float64)")(lambda x: x)).portable
    assert Digest(snapshot(wave)).portable


def test_the_disk_cache_sees_edits_and_survives_damage(tmp_path):
    def probe(cache=tmp_path / "cache", **more):
        variables = {"PYTHONPATH": str(tmp_path), "NAVBOOK_CACHE": str(cache), **more}
        command = [sys.executable, "-B", "-W", "error::UserWarning", "-c", PROBE]
        output = subprocess.check_output(command, cwd=tmp_path, env=os.environ | variables)
        return float(output.split()[0]), int(output.split()[1])

    shutil.copytree(ROOT / "sim", tmp_path / "sim", ignore=shutil.ignore_patterns("__pycache__"))
    speed, hits = probe()
    assert (hits, probe()) == (0, (speed, 1))
    assert probe(NUMBA_CPU_NAME="generic") == (speed, 0)

    for stored in (tmp_path / "cache/kernels").iterdir():
        stored.write_bytes(stored.read_bytes()[:-100])
    assert probe() == (speed, 0)

    helper = tmp_path / "sim/elementary.py"
    date = helper.stat()
    helper.write_text(helper.read_text().replace("f32(2) * half * half", "f32(3) * half * half"))
    os.utime(helper, ns=(date.st_atime_ns, date.st_mtime_ns))
    edited, hits = probe()
    assert hits == 0
    assert edited < speed - 0.1
    assert probe(cache=helper / "cannot be a folder") == (edited, 0)


@pytest.mark.skipif(not hasattr(os, "getuid"), reason="needs POSIX permissions")
def test_a_file_that_others_could_write_is_not_loaded(tmp_path):
    file = tmp_path / "one.kernel"
    _store._write(file, b"code")
    assert _store._read(file) == b"code"
    file.chmod(0o666)
    assert _store._read(file) is None
