"""Each entry of the function reference describes its parameters, and its examples are true."""

import dataclasses
import doctest
import inspect
import re
from importlib import import_module
from pathlib import Path

import mpmath as mp
import pytest
from sphinx.pycode import ModuleAnalyzer

PAGE = (Path(__file__).parents[2] / "book/api.md").read_text(encoding="utf-8")
MODULES = re.findall(r"automodule:: (\S+)", PAGE)


def entries(module):
    """What autodoc lists: the public functions and classes, and their documented methods."""
    own = [x for x, y in vars(module).items() if getattr(y, "__module__", "") == module.__name__]
    for name in getattr(module, "__all__", own):
        entry = getattr(module, name)
        if name.startswith("_") or not callable(entry):
            continue
        yield name, entry
        for inner, method in vars(entry).items() if inspect.isclass(entry) else ():
            if inspect.isfunction(method) and method.__doc__ and not inner.startswith("_"):
                yield f"{name}.{inner}", method


def section(entry, title):
    """The lines under one heading of a NumPy-style docstring."""
    parts = re.split(r"^(\w+)\n-{3,}\n", inspect.cleandoc(entry.__doc__ or ""), flags=re.M)
    return dict(zip(parts[1::2], parts[2::2], strict=True)).get(title, "")


def described(entry, title):
    """The names under that heading that have a description below them."""
    lines = re.findall(r"^(\S[^:\n]*)(?::.*)?\n {4}\S", section(entry, title), re.M)
    return {name.strip(" *") for line in lines for name in line.split(",")}


def described_fields(record):
    """A dataclass may also describe a field under Attributes, or by a string after the field."""
    strings = ModuleAnalyzer.for_module(record.__module__).find_attr_docs()
    own = {name for owner, name in strings if owner == record.__qualname__}
    return own | described(record, "Attributes")


def faults(entry):
    if not entry.__doc__:
        return ["has no docstring"]
    if inspect.isclass(entry) and issubclass(entry, BaseException):
        return []
    signature = inspect.signature(entry)
    wanted = {x for x in signature.parameters if x != "self" and not x.startswith("_")}
    given = described(entry, "Parameters")
    found = [f"describes {name}, which it does not take" for name in sorted(given - wanted)]
    if dataclasses.is_dataclass(entry):
        given |= described_fields(entry)
    found += [f"does not describe {name}" for name in sorted(wanted - given)]
    # The summary of a method that takes nothing already says what it returns.
    is_plain_method = "self" in signature.parameters and not wanted
    returns = not inspect.isclass(entry) and signature.return_annotation not in (None, "None")
    if returns and not is_plain_method and not section(entry, "Returns"):
        found.append("does not describe its result")
    return found


@pytest.mark.parametrize("name", MODULES)
def test_every_entry_describes_its_parameters_and_result(name):
    listed = dict(entries(import_module(name)))
    assert listed
    assert [f"{x} {fault}" for x, entry in listed.items() for fault in faults(entry)] == []


def test_a_missing_or_stale_description_is_found():
    def speed(theta_a, z, dps) -> float:
        """A speed.

        Parameters
        ----------
        theta_a, ell : float
            Described.
        z : float
        """

    assert faults(speed) == [
        "describes ell, which it does not take",
        "does not describe dps",
        "does not describe z",
        "does not describe its result",
    ]


EXAMPLES = {
    f"{module}.{name}": entry.__doc__
    for module in MODULES
    for name, entry in entries(import_module(module))
    if ">>> " in (entry.__doc__ or "")
}


def test_the_main_entries_have_examples():
    optima = {f"derivations.{name}.optimum" for name in re.findall(r"`(\w+)\.optimum\(", PAGE)}
    assert optima
    assert optima | {"sim.simulate"} <= set(EXAMPLES)


@pytest.mark.parametrize("name", EXAMPLES)
def test_an_example_prints_what_it_shows(name):
    test = doctest.DocTestParser().get_doctest(EXAMPLES[name], {}, name, None, 0)
    with mp.workdps(15):  # the default, at which a reader prints
        failed, attempted = doctest.DocTestRunner().run(test)
    assert attempted
    assert not failed
