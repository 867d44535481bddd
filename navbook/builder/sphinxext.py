"""The Sphinx extension: swap in freshly executed chapters, the ledger and generated scripts."""

import json
import os
import sys
from pathlib import Path
from typing import Any

import myst_nb.sphinx_
from docutils import nodes
from myst_nb.core.read import create_nb_reader
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.errors import SphinxError
from sphinx.util import logging
from sphinx.util.docutils import SphinxRole
from sphinx.util.texescape import escape

from navbook import BookError
from navbook.builder import build, environment, finding, form, markdown, paper, publish

_LEDGER_MARK = "% The ledger is inserted here."
_PAGE_SCRIPTS = {
    build.EXPLORER_PAGE: ["explorer.js"],
    build.STEER_PAGE: ["steer-walker.js", "steer-drawing.js", "steer-controls.js"],
}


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
    elif name == paper.PAGE:
        links = json.loads((_prepared(app) / "witnesses.json").read_text(encoding="utf-8"))
        source[0] = paper.with_witnesses(markdown.myst(source[0], name, False), links)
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


def _divide_into_parts(app: Sphinx, doctree: nodes.document) -> None:
    """Give the PDF the parts and chapter numbers of the site, with the front page as a preface."""
    if app.builder.format != "latex" or app.env.docname != app.config.root_doc:
        return

    def raw(tex: str) -> nodes.raw:
        return nodes.raw("", tex, format="latex")

    top, *sections = doctree.findall(nodes.section)
    top.insert(1, raw(r"\setcounter{secnumdepth}{-2}\chapter{Preface}"))
    for section in sections:  # these would each become a chapter
        title, *body = section.children
        section.replace_self([nodes.rubric("", title.astext()), *body])
    for part in list(doctree.findall(addnodes.toctree)):
        if caption := part.get("caption"):
            depth = 1 if part.get("numbered") else -2
            heading = rf"\setcounter{{secnumdepth}}{{-2}}\part{{{escape(caption)}}}"
            part.parent.insert(0, raw(rf"{heading}\setcounter{{secnumdepth}}{{{depth}}}"))
            part["caption"] = None  # Sphinx would make the first one the title of the contents


def _add_static(app: Sphinx) -> None:
    """What the markup of `form` needs comes with the package: a reader's copy may be older."""
    files = [Path(__file__).parent / "static", *_prepared(app).glob("*.js")]
    app.config.html_static_path = [*app.config.html_static_path, *map(str, files)]


def _choose_scripts(app: Sphinx, name: str, _: str, context: dict[str, Any], *__: Any) -> None:
    # Jupyter Book always loads Thebe, which we do not use. It declares a constant twice.
    scripts = context["script_files"]
    scripts[:] = [x for x in scripts if "thebe" not in f"{x.filename}{x.attributes.get('body')}"]
    if name == "search":
        app.add_js_file("navbook-search.js", defer="defer")
    if name in _PAGE_SCRIPTS:
        for script in (build.GENERATED_SCRIPTS[name][0], *_PAGE_SCRIPTS[name]):
            app.add_js_file(script, defer="defer")


class _EvalRole(SphinxRole):
    """MyST-NB's ``{eval}`` needs a live kernel, and ours have ended before Sphinx starts."""

    def run(self) -> tuple[list[nodes.Node], list[nodes.system_message]]:
        logging.getLogger(__name__).warning(
            "{eval} cannot be used in this book. Compute the sentence in a code cell with "
            "page.say, or keep the value with myst_nb.glue and show it with {glue}",
            location=self.get_location(),
        )
        return [nodes.literal(self.rawtext, self.text)], []


def setup(app: Sphinx) -> dict[str, Any]:
    for step in (_prepare, _add_static, _use_every_core, finding.index_only_what_is_shown):
        app.connect("builder-inited", step)
    app.connect("env-get-outdated", lambda app, env, *_: list(env.found_docs))
    myst_nb.sphinx_.create_nb_reader = _reader
    app.add_role("eval", _EvalRole(), override=True)
    app.connect("source-read", _read_source)
    app.connect("doctree-read", _divide_into_parts)
    app.connect("doctree-read", paper.index_rows)
    app.connect("html-page-context", finding.add_previews)
    app.connect("html-page-context", _choose_scripts, priority=900)
    app.add_css_file("navbook.css", priority=900)
    app.add_js_file("navbook-page.js", defer="defer")
    app.add_js_file("navbook-slider.js", defer="defer")
    # The reference of an older copy of the book shows today's docstrings, so it needs this too.
    app.setup_extension("sphinx.ext.napoleon")
    app.setup_extension("navbook.builder.browser")
    app.setup_extension("navbook.builder.repository")
    return {"parallel_read_safe": True}
