"""Rules about the repository as a whole."""

import ast
import re
import subprocess
import sys
import tomllib
from importlib import import_module
from importlib.metadata import packages_distributions
from pathlib import Path

import pytest

from navbook import contents, ledger
from navbook.builder.execute import read_notebook

ROOT = Path(__file__).parent.parent


@pytest.fixture(scope="module")
def notebooks():
    return {name: read_notebook(ROOT / f"{name}.ipynb") for name in contents.chapters(ROOT)}


def imported_by(package):
    names = set()
    for file in (ROOT / package).rglob("*.py"):
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                names |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom) and node.level == 0:
                names.add(node.module)
    return {name.partition(".")[0] for name in names}


def test_the_witnesses_are_independent():
    assert "sympy" in imported_by("derivations")
    assert not imported_by("derivations") & {"sim", "navbook", "numba"}
    assert not imported_by("sim") & {"derivations", "navbook", "sympy"}


def test_no_derivation_uses_a_printed_formula():
    files = set((ROOT / "derivations").rglob("*.py")) - {ROOT / "derivations/__init__.py"}
    assert ROOT / "derivations/general/__init__.py" in files
    assert not [file for file in files if "published" in file.read_text(encoding="utf-8")]


def test_nothing_that_a_chapter_imports_imports_the_builder():
    for file in set((ROOT / "navbook").rglob("*.py")) - set(ROOT.glob("navbook/builder/*.py")):
        imports = re.findall(
            r"(?:from|import) navbook(?:\.| import )builder", file.read_text("utf-8")
        )
        assert file.name == "cli.py" or not imports, file


def test_every_library_that_we_import_is_declared():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    declared = {re.match(r"[\w-]+", x)[0].replace("-", "_") for x in project["dependencies"]}
    ours, providers = {"derivations", "sim", "navbook"}, packages_distributions()
    for name in set().union(*map(imported_by, ours)) - ours - sys.stdlib_module_names:
        assert {x.lower().replace("-", "_") for x in providers[name]} & declared, name


@pytest.mark.parametrize("name", ["build", "execute", "pdf", "publish", "sphinxext"])
def test_a_released_import_path_gives_the_module_itself(name):
    assert import_module(f"navbook.{name}") is import_module(f"navbook.builder.{name}")


def test_nothing_is_derived_at_import():
    code = (
        "import sympy; sympy.dsolve = sympy.solve = sympy.integrate = sympy.series = None;"
        "import derivations"
    )
    subprocess.run([sys.executable, "-c", code], check=True)


def test_requirements_are_pinned_and_name_no_index():
    reader, everything = (
        (ROOT / name).read_text().splitlines() for name in ("requirements.txt", "constraints.txt")
    )
    for line in reader + everything:
        assert "==" in line and "://" not in line and not line.startswith("-")
    pins = [{line.split()[0] for line in lines} for lines in (reader, everything)]
    assert pins[0] < pins[1]
    assert not {pin.partition("==")[0] for pin in pins[0]} & {"jupyterlab", "mypy", "playwright"}


def test_every_notebook_is_listed_and_no_cell_is_exempt(notebooks):
    assert {Path(name).name for name in notebooks} == {x.stem for x in ROOT.glob("book/*.ipynb")}
    for notebook in notebooks.values():
        for cell in notebook.cells:
            assert set(cell.metadata.get("tags", [])) <= {
                "hide-input",
                "remove-input",
                "hide-cell",
                "solution",
                "parameters",
                "exercise",
                "note",
                "warning",
                "theorem",
            }
            assert "NBVAL_" not in cell.source
            assert "execution" not in cell.metadata


def test_stored_outputs_give_a_full_ledger(notebooks):
    text = ledger.render(ROOT, notebooks)
    assert all(f"`{claim.id}`" in text for claim in ledger.read_claims(ROOT))


def test_a_right_book_rarely_fails_by_chance(notebooks):
    assert 0 < ledger.chance_of_failing(notebooks) < 1e-3


def test_each_claim_says_what_was_proved_and_where_it_was_tested(notebooks):
    records = [x for item in notebooks.items() for _, x in ledger.anchored_checks(*item)]
    for claim in ledger.read_claims(ROOT):
        own = [x for x in records if x.claim == claim.id]
        assert claim.proved or any(x.waived and x.witness == "derived" for x in own), claim.id
        for witness in ("checked", "simulated"):
            assert any(x.at for x in own if x.witness == witness), (claim.id, witness)


def test_parameters_are_checked_in_the_next_cell(notebooks):
    for name, notebook in notebooks.items():
        cells = notebook.cells
        places = [i for i, x in enumerate(cells) if "parameters" in x.metadata.get("tags", [])]
        assert len(places) == (name not in ("book/index", "book/brief", "book/summary")), name
        assert all("parameters.accept(" in cells[i + 1].source for i in places), name


def test_every_claim_has_a_fault_that_still_applies():
    faults = tomllib.loads((ROOT / "tests/faults.toml").read_text(encoding="utf-8"))
    covered = {claim for fault in faults.values() for claim in fault["claims"]}
    assert covered == {claim.id for claim in ledger.read_claims(ROOT)}
    for name, fault in faults.items():
        assert (ROOT / fault["file"]).read_text(encoding="utf-8").count(fault["old"]) == 1, name
        assert contents.chapters(ROOT, fault["chapter"])
