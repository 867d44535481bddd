"""A Sphinx extension that links pages to the repository, to Binder and to Colab.

Colab opens a notebook from GitHub and nothing else, so the notebook itself must install our
packages. The stored ones hold no address. The site's downloads therefore get a cell that does, and
the workflow publishes them on a branch of their own, `navbook_colab_branch`. A book that does not
name that branch is left as Jupyter Book would build it.
"""

import json
import os
import re
from importlib import metadata
from pathlib import Path
from typing import Any, NamedTuple

import nbformat
import yaml
from sphinx.application import Sphinx

_ON_GITHUB = re.compile(r"(https://github\.com/[\w.-]+/[\w.-]+?)(?:\.git)?/?")
_IMPORTS_OURS = re.compile(r"^\s*(?:from|import) (?:navbook|derivations|sim)\b", re.MULTILINE)
# Only building and testing need these, and to replace a running kernel's own would break it.
_NOT_FOR_CHAPTERS = re.compile(r"docutils|ipy|jupyter|myst|nb|pytest|sphinx")
_COLAB = "https://colab.research.google.com"
_INSTALLER = """\
# Install the book's packages if they are missing, as they are on Colab.
import importlib.util
import subprocess
import sys

if importlib.util.find_spec("navbook") is None:
    pip = [sys.executable, "-m", "pip", "install", "--quiet"]
    libraries = {libraries}
    book = {book}
    subprocess.run([*pip, *libraries], check=True)
    subprocess.run([*pip, "--no-deps", book], check=True)
    importlib.invalidate_caches()"""


class Repository(NamedTuple):
    url: str
    branch: str


def find(source: Path) -> Repository | None:
    """The book's repository on GitHub, from `_config.yml` or else from a workflow's variables."""
    # Not from Sphinx's settings, where the default is Jupyter Book's own repository.
    config = yaml.safe_load((source / "_config.yml").read_text(encoding="utf-8-sig"))
    given = config.get("repository") or {}
    url, branch = given.get("url"), given.get("branch")
    if not url and (source / "pyproject.toml").is_file():  # a mere copy cannot be installed
        url = f"{os.getenv('GITHUB_SERVER_URL', 'https://github.com')}/"
        url += os.getenv("GITHUB_REPOSITORY", "")
        branch = branch or os.getenv("GITHUB_BASE_REF") or os.getenv("GITHUB_REF_NAME")
    match = _ON_GITHUB.fullmatch(str(url))
    return Repository(match[1], str(branch or "main")) if match else None


def with_installer(notebook: Any, repository: Repository) -> Any:
    """The notebook, with a cell that installs our packages before the first that imports them."""
    code = [x for x in notebook.cells if x.cell_type == "code"]
    if not any(_IMPORTS_OURS.search(x.source) for x in code):
        return notebook
    required = [x for x in metadata.requires("navbook") or [] if "extra ==" not in x]
    libraries = [x for x in required if not _NOT_FOR_CHAPTERS.match(x)]
    source = _INSTALLER.format(
        libraries=json.dumps(libraries, indent=4).replace("\n", "\n    "),
        book=json.dumps(f"git+{repository.url}@{repository.branch}"),
    )
    cell = nbformat.v4.new_code_cell(source, id="install", metadata={"tags": ["install"]})
    cells = list(notebook.cells)
    cells.insert(cells.index(code[0]), cell)
    return nbformat.from_dict(notebook | {"cells": cells})


def _add_buttons(app: Sphinx, config: Any) -> None:
    if not config.navbook_colab_branch:
        return
    options, repository = config.html_theme_options, find(Path(app.srcdir))
    if repository is None:
        if not str(options.get("repository_url")).startswith("https://"):
            options["repository_url"] = ""  # a folder, say, which must not reach a page
        return
    options["repository_url"], options["repository_branch"] = repository
    options["use_repository_button"] = True
    options["launch_buttons"] = options.get("launch_buttons", {}) | {
        "binderhub_url": "https://mybinder.org",
        "colab_url": _COLAB,
        "notebook_interface": "jupyterlab",
    }

    def point_colab_at_its_branch(app: Sphinx, page: str, _: str, context: Any, __: Any) -> None:
        project = repository.url.removeprefix("https://github.com/")
        address = f"{_COLAB}/github/{project}/blob/{config.navbook_colab_branch}/{page}.ipynb"
        for group in context["header_buttons"]:
            for button in group.get("buttons", []):
                if button.get("text") == "Colab":
                    button["url"] = address

    def add_installers(app: Sphinx, error: Exception | None) -> None:
        for file in [] if error else Path(app.outdir, "_sources").rglob("*.ipynb"):
            notebook = nbformat.read(file, 4)
            if not any(cell.get("id") == "install" for cell in notebook.cells):
                nbformat.write(with_installer(notebook, repository), file)

    app.connect("html-page-context", point_colab_at_its_branch, priority=600)
    app.connect("build-finished", add_installers)


def setup(app: Sphinx) -> dict[str, Any]:
    app.add_config_value("navbook_colab_branch", "", "html")
    app.connect("config-inited", _add_buttons)
    return {"parallel_read_safe": True}
