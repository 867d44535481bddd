"""A two-cell book in a folder with an awkward name."""

import nbformat

from navbook.cli import main


def write_chapter(book, code, name="tiny", prose="# Tiny"):
    cells = [nbformat.v4.new_markdown_cell(prose), nbformat.v4.new_code_cell(code)]
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3", "language": "python"}}
    nbformat.write(
        nbformat.v4.new_notebook(cells=cells, metadata=kernel), book / f"book/{name}.ipynb"
    )


def snapshot(folder):
    return {file: file.read_bytes() for file in folder.rglob("*") if file.is_file()}


def make_book(tmp_path):
    folder = tmp_path / "mon livre é"
    assert main(["copy", str(folder)]) == 0
    (folder / "_toc.yml").write_text("format: jb-book\nroot: book/tiny\n")
    (folder / "book/claims.toml").write_text("")
    (folder / "book/helper.py").write_text("VALUE = 12345")
    write_chapter(folder, "import helper\nprint(helper.VALUE)")
    return folder
