"""What a chapter may hold, and how each command treats it."""

import json

import nbformat
from tiny_book import list_pages, write_chapter

from navbook.builder import build
from navbook.cli import main

MYST = """---
file_format: mystnb
kernelspec: {name: python3, display_name: Python 3}
---
# In Markdown

```{code-cell}
CODE
```
"""


def test_a_markdown_chapter_is_executed(book, capsys):
    list_pages(book, "text")
    (book / "book/text.md").write_text(MYST.replace("CODE", "print(111 * 111)"))
    assert main(["build", str(book)]) == 0
    assert "12321" in (book / "_build/html/book/text.html").read_text(encoding="utf-8")
    assert main(["test", str(book), "--chapter", "text"]) == 0
    assert "stores no outputs" in capsys.readouterr().out
    (book / "book/text.md").write_text(MYST.replace("CODE", "1 / 0"))
    for command in (["build"], ["test", "--chapter", "text"]):
        assert main([*command, str(book)]) == 1
        assert "text.md, cell 2 (1 / 0) failed" in capsys.readouterr().err


def test_a_cell_with_no_stored_run_is_refused(book, capsys):
    list_pages(book, "other")
    write_chapter(book, "print(1)", "other")
    for command in (["test"], ["read"], ["build", "--chapter", "other"]):
        assert main([*command, str(book)]) == 1
        error = capsys.readouterr().err
        assert "book/tiny.ipynb has no stored output for cell 2" in error
        assert "refresh" in error


def test_each_chapter_that_is_named_is_run(book):
    list_pages(book, "other", "last")
    for name in ("other", "last"):
        write_chapter(book, "print(111 * 111)", name)
    assert main(["refresh", str(book), "--chapter", "other", "--chapter", "last"]) == 0
    assert all("12321" in (book / f"book/{x}.ipynb").read_text() for x in ("other", "last"))
    assert "12345" not in (book / "book/tiny.ipynb").read_text()


def test_the_eval_role_points_to_what_works(book, capsys):
    write_chapter(book, "x = 1", prose="# Tiny\n\nIt is {eval}`x`.")
    assert main(["build", str(book)]) == 1
    error = capsys.readouterr().err
    assert "page.say" in error and "glue" in error and "kernel" not in error


def test_read_executes_nothing_and_says_so(book):
    assert main(["refresh", str(book)]) == 0
    (book / "book/helper.py").write_text("1 / 0")
    assert main(["read", str(book)]) == 0
    page = (book / "_build/html/book/tiny.html").read_text(encoding="utf-8")
    assert "12345" in page
    assert "shows stored outputs" in page


def test_personal_settings_and_plots_do_not_fail_a_test(book, tmp_path, monkeypatch):
    home = tmp_path / "home"
    for name, text in {
        ".config/matplotlib/matplotlibrc": "font.family: No Such Font",
        ".ipython/profile_default/startup/mine.py": "from pylab import *",
        ".jupyter/jupyter_config.json": json.dumps({"NotebookClient": {"timeout": "?"}}),
    }.items():
        (home / name).parent.mkdir(parents=True)
        (home / name).write_text(text)
    monkeypatch.setenv("HOME", str(home))
    monkeypatch.setenv("MATPLOTLIBRC", str(home / ".config/matplotlib"))
    code = """import matplotlib.pyplot as plt
assert sum.__module__ == "builtins"
figure, axes = plt.subplots()
axes.plot([1, 2]);"""
    write_chapter(book, code)
    assert main(["refresh", str(book)]) == 0
    assert main(["test", str(book)]) == 0


def test_a_progress_bar_sympys_printing_and_a_skipped_cell_do_no_harm(book):
    code = """import sympy
from tqdm.auto import tqdm
for _ in tqdm(range(3), disable=False):
    pass
sympy.init_printing()
sympy.Symbol("x") ** 2 / 7"""
    write_chapter(book, code)
    notebook = nbformat.read(book / "book/tiny.ipynb", 4)
    notebook.cells.append(nbformat.v4.new_code_cell("1 / 0", metadata={"tags": ["skip-execution"]}))
    nbformat.write(notebook, book / "book/tiny.ipynb")
    for command in ("refresh", "test", "build"):
        assert main([command, str(book)]) == 0
    assert "image/png" in (book / "book/tiny.ipynb").read_text(encoding="utf-8")
    assert r"\frac{x^{2}}{7}" in (book / "_build/html/book/tiny.html").read_text(encoding="utf-8")
    assert not list(book.glob("_build/html/_images/*"))


def test_an_assertion_fails_though_python_is_told_to_optimise(book, monkeypatch, capsys):
    monkeypatch.setenv("PYTHONOPTIMIZE", "1")
    write_chapter(book, "assert False")
    assert main(["build", str(book)]) == 1
    assert "AssertionError" in capsys.readouterr().err


def test_a_generated_script_is_stored_read_and_tested(book, tmp_path, monkeypatch, capsys):
    def prepared(**options):
        build.prepare(book, tmp_path / "prepared", **options)
        return (tmp_path / "prepared/toy.js").read_text()

    module = tmp_path / "code/toy.py"
    module.parent.mkdir()
    module.write_text("import sys, pathlib; pathlib.Path(sys.argv[1]).write_text('first')")
    monkeypatch.setenv("PYTHONPATH", str(module.parent))
    monkeypatch.delenv("NAVBOOK_SEED", raising=False)
    monkeypatch.setitem(build.GENERATED_SCRIPTS, "book/toy", ("toy.js", "toy"))
    (book / "book/toy.md").write_text("# Toy")
    list_pages(book, "toy")
    assert main(["refresh", str(book)]) == 0
    assert main(["test", str(book), "--chapter", "toy"]) == 0

    module.write_text(module.read_text().replace("first", "later"))
    assert (prepared(stored=True), prepared()) == ("first", "later")
    assert main(["test", str(book), "--chapter", "toy"]) == 1
    assert "toy.js is out of date" in capsys.readouterr().err
    (book / "book/stored/toy.js").unlink()  # as in a copy of a released book
    assert prepared(stored=True) == "later"
