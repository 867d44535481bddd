"""Exact results from several threads at once."""

import sys
from concurrent.futures import ThreadPoolExecutor

import mpmath as mp

from derivations import ideal, partial, periodic, two_mode


def test_threads_keep_their_digits_and_leave_the_precision_alone(request):
    interval = sys.getswitchinterval()
    request.addfinalizer(lambda: sys.setswitchinterval(interval))
    calls = [
        lambda z: partial.optimum(z, 1, dps=50),
        lambda z: ideal.optimum(z, dps=10),
        lambda z: periodic.optimum(z, dps=70),
        lambda z: two_mode.optimum(z, dps=20),
    ]
    jobs = [(call, index / 40) for index in range(1, 13) for call in calls]
    before, serial = mp.mp.prec, [call(z) for call, z in jobs]
    sys.setswitchinterval(1e-5)
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(lambda job: job[0](job[1]), jobs)) == serial
    assert mp.mp.prec == before
