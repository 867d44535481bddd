"""The command line, on a two-cell book in a folder with an awkward name."""

import os
import shutil
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import pytest
from tiny_book import list_pages, snapshot, write_chapter

from navbook import BookError
from navbook.builder.environment import workers
from navbook.builder.publish import _locked, foreign_files, publish
from navbook.cli import main


def test_a_failed_build_names_the_cell_and_keeps_the_site(book, capsys):
    site = book / "_build/html"
    assert main(["build", str(book)]) == 0
    assert (site / "index.html").is_file()
    assert "12345" in (site / "book/tiny.html").read_text(encoding="utf-8")
    before = snapshot(site)

    (book / "book/helper.py").write_text("raise ValueError('edited')")
    assert main(["build", str(book)]) == 1
    assert (
        "tiny.ipynb, cell 2 (import helper) failed: ValueError: edited" in capsys.readouterr().err
    )

    write_chapter(book, "import warnings; warnings.warn('careful')")
    assert main(["build", str(book)]) == 1
    assert "gave a warning" in capsys.readouterr().err
    assert snapshot(site) == before


def test_a_bare_jupyter_book_build_executes_and_can_be_replaced(book):
    subprocess.run(
        [Path(sys.executable).with_name("jupyter-book"), "build", "-q", "-W", book], check=True
    )
    assert "12345" in (book / "_build/html/book/tiny.html").read_text(encoding="utf-8")
    assert foreign_files(book / "_build/html") == {}


def test_an_interrupted_build_names_the_cell(book):
    write_chapter(book, "open('started', 'w').close(); import time; time.sleep(600)")
    with subprocess.Popen(
        [sys.executable, "-m", "navbook", "build", book], stderr=subprocess.PIPE
    ) as process:
        while not (book / "book/started").exists():
            assert process.poll() is None
            time.sleep(0.1)
        process.send_signal(signal.SIGTERM)  # handled as Ctrl-C is, which a CI shell may ignore
        assert b"interrupted in book/tiny.ipynb, cell 2" in process.communicate(timeout=120)[1]
    assert process.returncode == 130
    assert not (book / "_build").exists()


def test_refresh_is_idempotent_and_test_is_strict(book):
    chapter = book / "book/tiny.ipynb"
    assert main(["refresh", str(book), "--chapter", "tiny"]) == 0
    stored = chapter.read_bytes()
    assert main(["refresh", str(book)]) == 0
    assert chapter.read_bytes() == stored
    (book / "book/helper.py").write_text("VALUE = 7")
    environment = os.environ | {"NAVBOOK_SEED": ""}
    result = subprocess.run(
        [sys.executable, "-m", "navbook", "test", book], env=environment, capture_output=True
    )
    assert result.returncode == 1
    assert b"outputs differ" in result.stdout
    (book / "book/helper.py").write_text("1 / 0")
    assert main(["refresh", str(book)]) == 1
    assert chapter.read_bytes() == stored


def test_clear_refusals(book, tmp_path, capsys, monkeypatch):
    before = snapshot(book)
    monkeypatch.setattr(shutil, "which", lambda tool: None)
    for arguments, message in [
        (["copy", book], "is not empty"),
        (["build", book, "--out", book], "navbook did not write"),
        (["build", book, "--out", book / "_toc.yml/site"], "not a writable folder"),
        (["build", book, "--chapter", "absent"], "chapter must be one of tiny"),
        (["test", tmp_path], "has no _toc.yml"),
        (["pdf", book], "apt-get install latexmk"),
    ]:
        assert main([str(x) for x in arguments]) == 1
        assert message in capsys.readouterr().err
    assert snapshot(book) == before


def test_publishing_touches_only_its_own_files(tmp_path):
    def build(**files):
        shutil.rmtree(tmp_path / "new", ignore_errors=True)
        (tmp_path / "new").mkdir()
        for name, text in files.items():
            (tmp_path / "new" / name).write_text(text)
        publish(tmp_path / "new", out)

    out = tmp_path / "site"
    build(page="1", old="1")
    (out / "CNAME").write_text("mine")
    build(page="2")
    assert {x.name: x.read_text() for x in out.glob("[!.]*")} == {"page": "2", "CNAME": "mine"}
    (out / "page").write_text("edited")
    before = snapshot(out)
    for files in ({"page": "3"}, {"CNAME": "3"}):
        with pytest.raises(BookError, match="by hand"):
            build(**files)
    assert snapshot(out) == before


def folder_of(folder, text, *names):
    for name in names:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    return folder


def publish_and_signal(built, out, signal_name, renames):
    """Publish in a process that sends itself a signal after so many `renames`."""
    code = f"""import os, pathlib, signal, sys
from navbook.builder.publish import publish
left, replace = iter(range({renames})), os.replace
def counted(*names):
    if next(left, None) is None:
        os.kill(os.getpid(), signal.{signal_name})
    replace(*names)
os.replace = counted
publish(*map(pathlib.Path, sys.argv[1:]))"""
    return subprocess.run([sys.executable, "-c", code, built, out]).returncode


@pytest.mark.parametrize("first", [True, False])
@pytest.mark.parametrize("renames", range(4))
def test_the_next_build_recovers_from_a_killed_publish(tmp_path, first, renames):
    out = tmp_path / "site"
    if not first:
        publish(folder_of(tmp_path / "1", "1", "a", "old/x"), out)
    assert publish_and_signal(folder_of(tmp_path / "2", "2", "a", "new/y"), out, "SIGKILL", renames)
    publish(folder_of(tmp_path / "3", "3", "a"), out)
    assert {file.name for file in snapshot(out)} == {"a", ".navbook-files.json"}
    assert (out / "a").read_text() == "3"


@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGHUP"])
def test_a_publish_that_has_begun_outlasts_a_closed_terminal(tmp_path, name):
    assert not publish_and_signal(folder_of(tmp_path / "1", "1", "a", "b"), tmp_path / "s", name, 2)


def test_two_builds_publish_in_turn(tmp_path):
    built, out = folder_of(tmp_path / "1", "1", "a"), tmp_path / "site"
    out.mkdir()
    with _locked(out):
        (second := threading.Thread(target=publish, args=(built, out))).start()
        second.join(0.5)
        assert not (out / "a").exists()
    second.join()
    assert (out / "a").exists()


def test_a_manifest_cannot_claim_a_file_outside_its_site(tmp_path):
    out, mine = tmp_path / "site", folder_of(tmp_path, "1", "mine") / "mine"
    publish(folder_of(tmp_path / "1", "1", "a"), out)
    manifest = out / ".navbook-files.json"
    manifest.write_text(manifest.read_text().replace('"a"', '"../mine"'))
    publish(folder_of(tmp_path / "2", "2", "b"), out)
    assert mine.exists()


def test_a_refresh_keeps_an_edit_made_while_it_ran(book, capsys):
    write_chapter(book, "with open('tiny.ipynb', 'a') as file: file.write('   ')")
    assert main(["refresh", str(book)]) == 1
    assert "changed during the refresh" in capsys.readouterr().err
    assert (book / "book/tiny.ipynb").read_text().endswith("   ")


def test_the_command_line_starts_without_the_builder():
    code = "import sys, navbook.cli; print({'navbook.builder', 'yaml'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_sphinx_uses_every_core_and_its_warnings_still_fail_the_build(book, capsys):
    names = [f"page{number}" for number in range(6)]  # it reads a smaller book in one process
    list_pages(book, *names)
    for name in names:
        (book / f"book/{name}.md").write_text("# Page\n\nCores: {{ env.app.parallel }}")
    assert main(["build", str(book)]) == 0
    page, before = book / "_build/html/book/page5.html", snapshot(book / "_build/html")
    assert f"Cores: {workers() if sys.platform == 'linux' else 1}".encode() in before[page]
    (book / "book/page5.md").write_text("# Page\n\n{nonsense}`x`")
    assert main(["build", str(book)]) == 1
    assert "page5.md:3" in capsys.readouterr().err
    assert snapshot(book / "_build/html") == before
