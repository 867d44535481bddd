"""Exact results from several threads at once."""

import importlib
import inspect
import pkgutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import cached_property

import mpmath as mp

import derivations
from derivations import ideal, partial, periodic, two_mode
from derivations._threads import guarded, guarded_cached_property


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


def unguarded(owner, source):
    """The public functions and methods of `owner`, written in `source`, that lack the guard."""
    for name, member in vars(owner).items():
        function = getattr(member, "fget", getattr(member, "__func__", member))
        if inspect.isclass(member):
            if member.__module__ == source.__name__:
                yield from unguarded(member, source)
        elif isinstance(member, cached_property):
            if not isinstance(member, guarded_cached_property):
                yield f"{source.__name__}: {name}"
        elif inspect.isfunction(inner := inspect.unwrap(function)):
            is_public = name[0] != "_" or name == "__init__"
            is_guarded = getattr(function, "__code__", None) is guarded(abs).__code__
            if is_public and inner.__code__.co_filename == source.__file__ and not is_guarded:
                yield f"{source.__name__}: {name}"


def test_every_public_function_is_marked_guarded():
    names = [found.name for found in pkgutil.walk_packages(derivations.__path__, "derivations.")]
    modules = [importlib.import_module(name) for name in names if "._" not in name]
    assert [name for module in modules for name in unguarded(module, module)] == []
    this = sys.modules[__name__]
    assert f"{__name__}: unguarded" in unguarded(this, this)


def test_modules_load_on_first_use_and_loading_leaves_the_precision_alone():
    # An import is not guarded, so it must not disturb a thread that is computing.
    script = """
import sys, mpmath, sympy, derivations
assert "derivations.ideal" not in sys.modules
changes, context, prec = [], type(mpmath.mp), type(mpmath.mp).prec
context.prec = property(prec.fget, lambda *change: (changes.append(change), prec.fset(*change)))
derivations.ideal, derivations.solver
assert "derivations.general" not in sys.modules and not hasattr(derivations, "missing")
from derivations import *
assert not changes, changes
"""
    subprocess.run([sys.executable, "-c", script], check=True)
