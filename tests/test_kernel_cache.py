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

import sim
from sim._snapshot import Digest, snapshot
from sim.kernel import Rules

ROOT = Path(__file__).parent.parent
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


def test_a_rule_follows_its_closure():
    offset = 0.0

    @dataclass(frozen=True)
    class Biased(sim.models.Threshold):
        rules = Rules(landing=lambda chance, model: chance * 0 + offset)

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
    from sim import _store

    file = tmp_path / "one.kernel"
    _store._write(file, b"code")
    assert _store._read(file) == b"code"
    file.chmod(0o666)
    assert _store._read(file) is None
