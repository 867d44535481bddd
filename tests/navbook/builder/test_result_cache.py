"""A chapter runs again when something that it can depend on has changed, and only then."""

import os
import shutil
import sys
from pathlib import Path

import pytest
from tiny_book import edit_keeping_the_date, list_pages, write_chapter

from navbook.builder import build, cache
from navbook.builder.execute import Chapter, execute

ROOT = Path(__file__).parents[3]
NAME = "book/tiny"


def output(book):
    return execute(book, [NAME], cache.Results(book))[NAME].cells[1].outputs[0].text.strip()


def is_kept(book, name=NAME, reuse=True):
    return cache.Results(book, reuse).find(name, Chapter(book, name).code) is not None


def write(file, text="a"):
    file.parent.mkdir(parents=True, exist_ok=True)
    file.write_text(text)
    return file


def keep_a_result(book, meanwhile=lambda: None):
    """As if the chapter had run, and read nothing through Python."""
    results = cache.Results(book)
    meanwhile()
    results.keep(NAME, Chapter(book, NAME).code, "result", [])


@pytest.mark.parametrize("name", ["data/mine.csv", "book/table.h5", "mine.py", "settings.yml"])
def test_a_file_anywhere_under_the_root_counts(book, name):
    keep_a_result(book)
    assert is_kept(book)
    write(book / name)
    assert not is_kept(book)


@pytest.mark.parametrize(
    "names",
    [
        ["book/new.md", "book/new.ipynb", "book/_static/book.css", "_config.yml", "book/helper.py"],
        ["report.html"],
        [".git/index", "book/.tiny.ipynb.swp", "book/__pycache__/x.pyc", "_build/html/index.html"],
        ["env/pyvenv.cfg", "site/.navbook-files.json", "site/index.html", "store/kernels/x"],
    ],
)
def test_these_do_not_unless_the_chapter_reads_them(book, names, monkeypatch):
    monkeypatch.setenv("NAVBOOK_CACHE", str(book / "store"))
    keep_a_result(book)
    for name in names:
        write(book / name)
    assert is_kept(book)


@pytest.mark.parametrize("size", [1, 2**26 + 1])
def test_an_edit_counts_though_the_size_and_date_are_the_same(book, size):
    os.truncate(film := write(book / "film.avi"), size)
    keep_a_result(book)
    date = film.stat()
    with film.open("r+b") as file:
        file.write(b"b")
    os.utime(film, ns=(date.st_atime_ns, date.st_mtime_ns))
    assert not is_kept(book)


def test_so_does_one_that_was_made_during_the_run_and_undone(book):
    data = write(book / "data.csv", "a")
    keep_a_result(book, meanwhile=lambda: write(data, "b"))
    write(data, "a")
    assert not is_kept(book)


@pytest.mark.parametrize("name", ["NAVBOOK_SEED", "NUMBA_OPT", "PYTHONHASHSEED", "TZ"])
def test_settings_count(book, name, monkeypatch):
    keep_a_result(book)
    monkeypatch.setenv(name, "99")
    assert not is_kept(book)


def test_versions_the_runner_the_place_and_the_code_count(book, tmp_path, monkeypatch):
    runner = write(tmp_path / "runner.py")
    monkeypatch.setattr(cache, "_RUNNER", (*cache._RUNNER, runner))
    assert all((Path(cache.__file__).parent / name).is_file() for name in cache._RUNNER)
    monkeypatch.setattr(sys, "path", [*sys.path, str(tmp_path)])
    for change in (
        (tmp_path / "library-2.0.dist-info").mkdir,
        lambda: write(tmp_path / "library-2.0.dist-info/RECORD", "library.py,sha256=first"),
        lambda: write(tmp_path / "library-2.0.dist-info/RECORD", "library.py,sha256=again"),
        lambda: write(runner, "b"),
        lambda: monkeypatch.setattr(cache.platform, "node", lambda: "another machine"),
        lambda: write_chapter(book, "print(2)"),
        lambda: edit_keeping_the_date(
            book / "book/tiny.ipynb", '"metadata": {}', '"metadata": {"tags": ["skip-execution"]}'
        ),
    ):
        keep_a_result(book)
        change()
        assert not is_kept(book)
    shutil.rmtree(book / "book/_static")  # leave no data, whose paths would show a move
    (book / "book/helper.py").unlink()
    (book / "book/ruff.toml").unlink()
    keep_a_result(book)
    assert not is_kept(book, reuse=False)
    assert not is_kept(book.rename(tmp_path / "elsewhere"))


def test_a_damaged_entry_or_an_unusable_folder_does_no_harm(book):
    keep_a_result(book)
    (entry,) = (book / "_build/cache/results").iterdir()
    whole = entry.read_text()
    for damaged in (whole[:-9], whole.replace(': "result"', ': "untrue"'), "", "[]", "7"):
        entry.write_text(damaged)
        assert not is_kept(book)
    shutil.rmtree(book / "_build/cache")
    write(book / "_build/cache")
    keep_a_result(book)


def test_all_that_python_reads_counts_wherever_it_is(book, tmp_path, monkeypatch, capsys):
    far, notes = write(tmp_path / "far away/a.txt"), book / "book/notes.md"
    code = f"""import helper, os, pathlib, shutil, sqlite3, tempfile
far = pathlib.Path({str(far)!r})
with tempfile.TemporaryDirectory() as scratch:
    shutil.copy2(far, scratch)
assert os.stat in os.supports_follow_symlinks  # shutil asks
sqlite3.connect(far.parent.parent / "far.db").close()
print(helper.VALUE, far.read_text(), os.listdir(far.parent), os.getenv("MINE"))
print(pathlib.Path("notes.md").exists(), os.access("../.hidden", os.R_OK))"""
    database = write(tmp_path / "far.db", "")
    write_chapter(book, code)
    assert output(book) == "12345 a ['a.txt'] None\nFalse False"
    write_chapter(book, code, prose="# Other words")
    for file in (
        far,
        far.with_name("b.txt"),
        notes,
        book / ".hidden",
        book / "book/helper.py",
        database,
    ):
        assert is_kept(book)
        before = file.read_text() if file.exists() else None
        write(file, "other")
        assert not is_kept(book), file
        file.unlink() if before is None else write(file, before)
    monkeypatch.setenv("MINE", "x")
    edit_keeping_the_date(book / "book/helper.py", "12345", "54321")
    assert output(book) == "54321 a ['a.txt'] x\nFalse False"
    assert "Changed since the last run: MINE, book/helper.py" in capsys.readouterr().out


@pytest.mark.parametrize(
    "reading",
    [
        "subprocess.getoutput('cat notes.md')",
        "multiprocessing.get_context('spawn').Pool(1).apply(pathlib.Path('notes.md').read_text)",
    ],
)
def test_another_process_may_read_anything(book, reading, monkeypatch):
    write(book / "book/notes.md", "first")
    write_chapter(book, f"import multiprocessing, pathlib, subprocess\nprint({reading})")
    assert output(book) == "first"
    assert is_kept(book)
    with monkeypatch.context() as patch:
        patch.setenv("MINE", "only the other process might ask")
        assert not is_kept(book)
    write(book / "book/notes.md", "second")
    assert not is_kept(book)


def test_numbas_own_cache_keeps_no_old_constant(book):
    compiled = "from numba import njit\n@njit(cache=True)\ndef {}():\n    return helper.VALUE\n"
    write(book / "book/loops.py", "import helper\n" + compiled.format("in_a_file"))
    code = "import helper, loops\n" + compiled.format("in_a_cell")
    write_chapter(book, code + "print(loops.in_a_file(), in_a_cell())")
    assert output(book) == "12345 12345"
    write(book / "book/helper.py", "VALUE = 7")
    assert output(book) == "7 7"


def test_filling_a_new_folder_of_kernels_is_no_change(book, tmp_path, monkeypatch):
    monkeypatch.setenv("NAVBOOK_CACHE", str(tmp_path / "new/cache"))
    write_chapter(book, "import sim\nprint(sim.simulate(sim.Ideal(1, 2), 1e4).resets > 0)")
    assert output(book) == "True"
    assert is_kept(book)


def test_only_the_code_that_a_chapter_imports_counts(book, monkeypatch):
    for package in ("derivations", "sim", "navbook"):  # as in a clone
        shutil.copytree(ROOT / package, book / package, ignore=shutil.ignore_patterns("data"))
    monkeypatch.setenv("PYTHONPATH", str(book))
    monkeypatch.delenv("PYTHONDONTWRITEBYTECODE", raising=False)
    code = """from derivations import _closed_form, ideal
from navbook import check, page, plot
_closed_form.within_time(60, "another process", abs, -1)
print(float(ideal.speed(1, 0.5)) < 0)"""
    write_chapter(book, code)
    assert output(book) == "True"
    builder = ("builder/form", "builder/sphinxext", "builder/publish")
    for name in ("tracks/reporting/page", *builder, "cli"):
        with (book / f"navbook/{name}.py").open("a") as file:
            file.write("# A comment.\n")
    assert is_kept(book)
    unimported = book / "derivations/sphere.py"  # but the other process might have
    text = unimported.read_text(encoding="utf-8")
    unimported.write_text(text + "#", encoding="utf-8")
    assert not is_kept(book)
    unimported.write_text(text, encoding="utf-8")
    edit_keeping_the_date(book / "derivations/renewal.py", "reward - z)", "reward + z)")
    assert output(book) == "False"


def test_a_saved_figure_leaves_caching_on_and_a_deleted_chapter_is_forgotten(book, tmp_path):
    code = """import matplotlib.pyplot as plt
plt.plot([1, 2])
plt.savefig("figure.pdf")
plt.savefig("../figure.png")"""
    write_chapter(book, code, "other")
    list_pages(book, "other")
    build.prepare(book, tmp_path / "prepared")
    assert is_kept(book) and is_kept(book, "book/other")
    (book / "book/figure.pdf").unlink()
    assert is_kept(book) and not is_kept(book, "book/other")

    list_pages(book)
    write(book / "_build/cache/sphinx/old.png")
    build.prepare(book, tmp_path / "prepared")
    assert [x.name[:5] for x in book.glob("_build/cache/*/*")] == ["tiny-"]
