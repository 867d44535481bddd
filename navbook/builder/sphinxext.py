"""The Sphinx extension: swap in freshly executed chapters, the ledger and generated scripts."""

import json
import os
import shutil
import sys
from pathlib import Path
from typing import Any

import myst_nb.sphinx_
from myst_nb.core.read import create_nb_reader
from sphinx.application import Sphinx
from sphinx.errors import SphinxError

from navbook import BookError
from navbook.builder import build, environment, form, publish

_LEDGER_MARK = "% The ledger is inserted here."


def _prepared(app: Sphinx) -> Path:
    return Path(os.environ.get(build.PREPARED_VARIABLE) or Path(app.doctreedir) / "prepared")


def _prepare(app: Sphinx) -> None:
    """Under a bare `jupyter-book build`, execute the chapters here, so that none is stale."""
    if build.PREPARED_VARIABLE not in os.environ:
        try:
            build.prepare(Path(app.srcdir), _prepared(app), explorer=app.builder.format == "html")
            out = Path(app.outdir)
            foreign = publish.foreign_files(out)
        except BookError as error:
            raise SphinxError(str(error)) from None
        # So that `navbook build` may later replace this site.
        app.connect("build-finished", lambda *_: publish.adopt(out, foreign), priority=999)


def _read_source(app: Sphinx, name: str, source: list[str]) -> None:
    executed = _prepared(app) / f"{name}.ipynb"
    if executed.is_file():
        notebook = json.loads(executed.read_text(encoding="utf-8"))
        for output in (x for cell in notebook["cells"] for x in cell.get("outputs", [])):
            if "text/latex" in output.get("data", {}):  # `init_printing` adds a picture of it
                output["data"].pop("image/png", None)
        source[0] = json.dumps(form.dressed(name, notebook, app.builder.format == "latex"))
    elif _LEDGER_MARK in source[0]:
        text = (_prepared(app) / "ledger.md").read_text(encoding="utf-8")
        source[0] = source[0].replace(_LEDGER_MARK, text)


def _reader(path: Any, md_config: Any, nb_config: Any, content: Any) -> Any:
    """An executed Markdown chapter reaches the parser as a notebook, whatever its suffix."""
    is_notebook = isinstance(content, str) and content.startswith('{"cells": ')
    return create_nb_reader(f"{path}.ipynb" if is_notebook else path, md_config, nb_config, content)


def _use_every_core(app: Sphinx) -> None:
    """Sphinx would warn of an extension that does not allow it, and a warning fails the build."""
    for name in {"sphinx_multitoc_numbering", "sphinx-mathjax-offline"} & set(app.extensions):
        app.extensions[name].parallel_read_safe = True  # they do nothing while pages are read
    safe = all(x.parallel_read_safe and x.parallel_write_safe for x in app.extensions.values())
    if safe and sys.platform == "linux" and app.parallel <= 1:  # Jupyter Book asks for one
        app.parallel = environment.workers()


def _copy_scripts(app: Sphinx) -> None:
    for data, _ in build.GENERATED_SCRIPTS.values():
        if app.builder.format == "html" and (_prepared(app) / data).is_file():
            (Path(app.outdir) / "_static").mkdir(parents=True, exist_ok=True)
            shutil.copyfile(_prepared(app) / data, Path(app.outdir) / "_static" / data)


def setup(app: Sphinx) -> dict[str, Any]:
    app.connect("builder-inited", _prepare)
    app.connect("builder-inited", _copy_scripts)
    app.connect("builder-inited", _use_every_core)
    app.connect("env-get-outdated", lambda app, env, *_: list(env.found_docs))
    myst_nb.sphinx_.create_nb_reader = _reader
    app.connect("source-read", _read_source)
    app.setup_extension("navbook.builder.printed")
    app.setup_extension("navbook.builder.scripts")
    return {"parallel_read_safe": True}
