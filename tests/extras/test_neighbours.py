"""Beside packages that a reader may have but does not need. Run `make test-extras`."""

import subprocess
import sys

import sympy as sp
from dask.distributed import Client, LocalCluster

import sim
from derivations import custom
from derivations.symbols import theta

WITH_FLINT = """
import gmpy2, flint, mpmath as mp, sympy as sp
from sympy.external.gmpy import GROUND_TYPES
from derivations import ideal, partial, two_mode
assert (GROUND_TYPES, mp.libmp.BACKEND) == ("flint", "gmpy")
for z in (mp.mpf("0.3"), sp.Float(0.3), sp.Float(0.3) * sp.pi / sp.pi, gmpy2.mpq(3, 10)):
    assert abs(ideal.optimum(z).speed - ideal.optimum("0.3").speed) < 1e-15
assert partial.optimum(0.1, mp.mpf(2)).speed > 0 and two_mode.optimum(mp.mpf(1)).speed > 0
assert abs(ideal.small_noise_series(9).at(mp.mpf(0.01))[1] - ideal.optimum(0.01).speed) < 1e-6
"""


def kernels_compiled():
    from sim import kernel

    return len(kernel._KERNELS)


def test_dask_gives_the_serial_results_and_compiles_once():
    reward = custom.Navigator(sp.cos(theta) ** 3).reward_function
    models = [sim.Ideal(0.1, angle, reward) for angle in (0.8, 1, 1.2, 1.4)]
    local = {"host": "127.0.0.1", "dashboard_address": None, "n_workers": 1}
    with LocalCluster(**local) as cluster, Client(cluster) as client:
        runs = sim.sweep(models, 1e4, seed=5, executor=client.get_executor())
        assert client.submit(kernels_compiled).result() == 1
    assert runs == sim.sweep(models, 1e4, seed=5)


def test_gmpy2_and_flint_together(tmp_path):
    # Kept out of the environment, where SymPy and mpmath would use them in every other test.
    pip = [sys.executable, "-m", "pip", "install", "--quiet", "--target", tmp_path]
    subprocess.run([*pip, "gmpy2==2.3.2", "python-flint==0.9.0"], check=True)
    subprocess.run([sys.executable, "-c", WITH_FLINT], cwd=tmp_path, check=True)
