"""A downloaded chapter installs the book by itself, as it must on Colab. Run `make test-wheel`."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import nbformat

from navbook.builder.repository import Repository, with_installer

ROOT = Path(__file__).parents[2]


def test_a_downloaded_chapter_runs_in_an_empty_environment(tmp_path):
    def run(*command, folder=tmp_path):
        variables = {"PYTHONPATH": "", "PYTHONUTF8": "1", "MPLBACKEND": "agg"}
        variables |= {"PIP_CONSTRAINT": (ROOT / "constraints.txt").as_uri()}
        return subprocess.check_output(command, cwd=folder, env=os.environ | variables, text=True)

    origin = tmp_path / "origin"
    for name in run("git", "ls-files", folder=ROOT).splitlines():
        (origin / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / name, origin / name)
    author = ["-c", "user.name=Test", "-c", "user.email=test@example.org"]
    for step in (["init", "-b", "main"], ["add", "."], [*author, "commit", "-m", "The book"]):
        run("git", *step, folder=origin)

    chapter = nbformat.read(ROOT / "book/model.ipynb", 4)
    download = with_installer(chapter, Repository(origin.as_uri(), "main"))
    code = [cell.source for cell in download.cells if cell.cell_type == "code"]
    script = tmp_path / "chapter.py"
    script.write_text("\n".join([*code, "import navbook", "print(navbook.__file__)"]), "utf-8")

    run(sys.executable, "-m", "venv", "env")
    python = tmp_path / "env/bin/python"
    run(python, "-m", "pip", "install", "--quiet", "--no-compile", "ipython")  # any Jupyter has it
    assert Path(run(python, script).splitlines()[-1]).is_relative_to(tmp_path / "env")
