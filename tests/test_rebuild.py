"""A build does again only what has changed, and never shows a stale result."""

import json
import os
import re
import shutil
from pathlib import Path

import nbformat
import pytest
from tiny_book import snapshot, write_chapter

from navbook.builder import cache
from navbook.builder.execute import execute
from navbook.cli import main

ROOT = Path(__file__).parent.parent
MYST = """---
file_format: mystnb
kernelspec: {name: python3, display_name: Python 3}
---
# In Markdown

```{code-cell}
CODE
```
"""


def edit_keeping_the_date(file, old, new):
    date, text = file.stat(), file.read_text(encoding="utf-8")
    assert old in text
    file.write_text(text.replace(old, new), encoding="utf-8")
    os.utime(file, ns=(date.st_atime_ns, date.st_mtime_ns))


def add_page(book, name):
    toc = f"format: jb-book\nroot: book/tiny\nchapters:\n- file: book/{name}\n"
    (book / "_toc.yml").write_text(toc)


@pytest.fixture
def run(book, capsys):
    """Gives what the chapter printed, and whether it was executed."""

    def run(reuse=True):
        notebook = execute(book, ["book/tiny"], cache.Results(book, reuse))["book/tiny"]
        return notebook.cells[1].outputs[0].text.strip(), "Executing 1" in capsys.readouterr().out

    return run


def test_a_chapter_runs_again_when_any_input_changes(book, run, tmp_path, monkeypatch):
    far = tmp_path / "far away.txt"
    far.write_text("a")
    code = f"import os, helper\nprint(helper.VALUE, open({str(far)!r}).read(), os.getenv('MINE'))"
    write_chapter(book, code)
    assert run() == ("12345 a None", True)
    write_chapter(book, code, prose="# Other words")
    assert run() == ("12345 a None", False)
    edit_keeping_the_date(book / "book/helper.py", "12345", "54321")
    assert run() == ("54321 a None", True)
    edit_keeping_the_date(far, "a", "b")
    assert run() == ("54321 b None", True)
    monkeypatch.setenv("MINE", "x")
    assert run() == ("54321 b x", True)
    assert not run()[1]

    results, (entry,) = cache.Results(book), (book / "_build/cache/results").iterdir()
    key = cache.code_of(nbformat.read(book / "book/tiny.ipynb", 4))
    assert results.find("book/tiny", key)
    assert not cache.Results(book, reuse=False).find("book/tiny", key)
    with monkeypatch.context() as patch:
        patch.setenv("NAVBOOK_SEED", "99")
        assert not cache.Results(book).find("book/tiny", key)
    whole = entry.read_text()
    for damaged in (whole[:-9], whole.replace("54321 b", "99999 b"), "", "[]", "7"):
        entry.write_text(damaged)
        assert not results.find("book/tiny", key)


def test_an_edited_derivation_is_seen_though_its_size_and_date_are_the_same(
    book, run, tmp_path, monkeypatch
):
    shutil.copytree(ROOT / "derivations", tmp_path / "mine/derivations")  # with any bytecode
    monkeypatch.setenv("PYTHONPATH", str(tmp_path / "mine"), prepend=os.pathsep)
    write_chapter(book, "from derivations import ideal\nprint(float(ideal.speed(1, 0.5)) < 0)")
    assert [run(), run()] == [("True", True), ("True", False)]
    edit_keeping_the_date(tmp_path / "mine/derivations/renewal.py", "reward - z)", "reward + z)")
    assert run() == ("False", True)


def test_a_rebuilt_site_is_the_site_of_a_clean_build(book, capsys):
    def pages():
        files = snapshot(book / "_build/html").items()
        kinds, browser_hint = (".html", ".md", ".ipynb", ".png"), re.compile(rb"\?v=\w+")
        return {file: browser_hint.sub(b"", x) for file, x in files if file.suffix in kinds}

    add_page(book, "other")
    (book / "book/other.md").write_text("# Other\n\nSee {eq}`eq-b` in [](tiny.ipynb).\n")
    write_chapter(book, "print(6 * 7)", prose="# Tiny\n\n$$b$$ (eq-b)\n\nOld words")
    assert main(["build", str(book)]) == 0
    edit_keeping_the_date(book / "book/tiny.ipynb", "# Tiny", "# Wee\\n\\n$$a$$ (eq-a)")
    assert main(["build", str(book)]) == 0
    assert "Executing 0 chapters (1 unchanged)" in capsys.readouterr().out
    rebuilt = pages()
    assert b">(2)<" in rebuilt[book / "_build/html/book/other.html"]

    (book / "_build/cache/sphinx/_build/html/book/other.html").write_text("damaged")
    assert main(["build", str(book)]) == 0
    assert pages() == rebuilt
    edit_keeping_the_date(book / "book/tiny.ipynb", "eq-b", "eq-c")  # the other page needs it
    assert main(["build", str(book)]) == 1
    assert pages() == rebuilt


def test_a_markdown_chapter_is_executed(book, capsys):
    add_page(book, "text")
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
    add_page(book, "other")
    write_chapter(book, "print(1)", "other")
    for command in (["test"], ["read"], ["build", "--chapter", "other"]):
        assert main([*command, str(book)]) == 1
        error = capsys.readouterr().err
        assert "book/tiny.ipynb has no stored output for cell 2" in error
        assert "refresh" in error


def test_read_executes_nothing_and_says_so(book):
    assert main(["refresh", str(book)]) == 0
    (book / "book/helper.py").write_text("1 / 0")
    assert main(["read", str(book)]) == 0
    page = (book / "_build/html/book/tiny.html").read_text(encoding="utf-8")
    assert "12345" in page
    assert "No chapter was executed" in page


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
