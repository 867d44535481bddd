"""A leading underscore marks a module or a name as private to the package that holds it."""

import ast
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
PACKAGES = ("derivations", "sim", "navbook", "benchmarks")


def dotted_names(source, folder):
    """The full name of all that `source` imports, and of the attributes that it takes from that."""
    nodes, imported = list(ast.walk(ast.parse(source))), {}
    for node in nodes:
        if isinstance(node, ast.Import):
            for alias in node.names:
                yield alias.name
                top = alias.name.partition(".")[0]
                imported[alias.asname or top] = alias.name if alias.asname else top
        elif isinstance(node, ast.ImportFrom):
            base = [folder, *folder.parents][node.level - 1].parts if node.level else ()
            for alias in node.names:
                name = ".".join(filter(None, [*base, node.module, alias.name]))
                yield name
                imported[alias.asname or alias.name] = name
    for node in nodes:
        if isinstance(node, ast.Attribute):
            first, _, rest = ast.unparse(node).partition(".")
            if first in imported:
                yield f"{imported[first]}.{rest}"


def trespasses(source, folder):
    """The private modules and names of other packages that a file in `folder` uses."""
    found = set()
    for parts in (name.split(".") for name in dotted_names(source, folder)):
        for index, part in enumerate(parts):
            if parts[0] in PACKAGES and part.startswith("_") and not part.startswith("__"):
                owner = Path(*parts[:index])
                while not (ROOT / owner).is_dir():
                    owner = owner.parent
                if not folder.is_relative_to(owner):
                    found.add(".".join(parts[: index + 1]))
    return found


def test_no_package_uses_the_private_parts_of_another():
    found = {
        (file.relative_to(ROOT).as_posix(), name)
        for package in PACKAGES
        for file in (ROOT / package).rglob("*.py")
        for name in trespasses(file.read_text(encoding="utf-8"), file.parent.relative_to(ROOT))
    }
    assert not found


@pytest.mark.parametrize(
    ("source", "folder", "expected"),
    [
        ("from sim._inputs import real", "navbook", {"sim._inputs"}),
        ("from sim.kernel import _rolling", "navbook", {"sim.kernel._rolling"}),
        ("import sim as s; s.kernel._rolling", "navbook", {"sim.kernel._rolling"}),
        ("import derivations.general._roots", "derivations", {"derivations.general._roots"}),
        ("from ..tracks import _judge", "navbook/builder", {"navbook.tracks._judge"}),
        ("from sim.kernel import _rolling", "sim/models", set()),
        ("from navbook import __version__", "benchmarks", set()),
    ],
)
def test_a_trespass_is_found(source, folder, expected):
    assert trespasses(source, Path(folder)) == expected
