"""A two-cell book in a folder with an awkward name."""

import os

import nbformat

from navbook.cli import main


def write_chapter(book, code, name="tiny", prose="# Tiny"):
    cells = [nbformat.v4.new_markdown_cell(prose), nbformat.v4.new_code_cell(code)]
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3", "language": "python"}}
    nbformat.write(
        nbformat.v4.new_notebook(cells=cells, metadata=kernel), book / f"book/{name}.ipynb"
    )


def list_pages(book, *names):
    chapters = "".join(f"- file: book/{name}\n" for name in names)
    toc = "format: jb-book\nroot: book/tiny\n" + "chapters:\n" * bool(names) + chapters
    (book / "_toc.yml").write_text(toc)


def edit_keeping_the_date(file, old, new):
    date, text = file.stat(), file.read_text(encoding="utf-8")
    assert old in text
    file.write_text(text.replace(old, new), encoding="utf-8")
    os.utime(file, ns=(date.st_atime_ns, date.st_mtime_ns))


def snapshot(folder):
    return {file: file.read_bytes() for file in folder.rglob("*") if file.is_file()}


def make_book(tmp_path):
    folder = tmp_path / "mon livre é"
    assert main(["copy", str(folder)]) == 0
    list_pages(folder)
    (folder / "book/claims.toml").write_text("")
    (folder / "book/helper.py").write_text("VALUE = 12345")
    write_chapter(folder, "import helper\nprint(helper.VALUE)")
    return folder
