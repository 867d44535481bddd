"""The Sphinx extension: swap in freshly executed chapters, and give their outputs book form."""

import json
import os
import shutil
import sys
from pathlib import Path
from typing import Any

import myst_nb.sphinx_
from docutils import nodes
from myst_nb.core.read import create_nb_reader
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.errors import SphinxError
from sphinx.util.texescape import escape

from navbook import BookError, build, environment, ledger, publish, solutions

_LEDGER_MARK = "% The ledger is inserted here."
_PAGE_SCRIPTS = {
    build.EXPLORER_PAGE: ["explorer.js"],
    build.STEER_PAGE: ["steer-walker.js", "steer-drawing.js", "steer-controls.js"],
}
_PROMPTS = {"check.": "checks", "page.source": "source"}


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


def _anchor_checks(name: str, notebook: dict[str, Any]) -> None:
    for output, record in ledger.anchored_checks(name, notebook):
        outcome = "waived" if record.waived else "refuted" if record.refutes else "passed"
        line = "".join(output["data"]["text/markdown"])
        block = f"({record.anchor})=\n:::{{container}} check check-{outcome}\n{line}\n:::"
        output["data"] = {"text/markdown": block}


def _figure_cell(cell: dict[str, Any], output: dict[str, Any], for_print: bool) -> dict[str, Any]:
    """A cell that holds one figure alone, because MyST-NB captions every output of a cell."""
    facts = ledger.facts_of(output)
    options = {
        "figure": {"name": facts["name"], "caption": facts["caption"]},
        "image": {"alt": facts["alt"], "width": "78%" if for_print else "640px"},
    }
    metadata = {"tags": ["remove-input"], "mystnb": options}
    return cell | {"id": facts["name"], "metadata": metadata, "outputs": [output]}


def _dress(cell: dict[str, Any], for_print: bool) -> list[dict[str, Any]]:
    """Add what JupyterLab has no use for: equation numbers, figure numbers and prompts."""
    if cell["cell_type"] != "code":
        return [cell]
    tags = cell["metadata"].get("tags", [])
    code = "".join(cell["source"])
    hidden = next((name for start, name in _PROMPTS.items() if code.startswith(start)), "code")
    if code.startswith("parameters.accept"):
        hidden = "range checks"
    if code.startswith("import ") and not cell["outputs"]:
        hidden = "imports"
    hidden = "solution" if "solution" in tags else hidden
    prompts = {"code_prompt_show": f"Show the {hidden}", "code_prompt_hide": f"Hide the {hidden}"}
    cell["metadata"]["mystnb"] = prompts | cell["metadata"].get("mystnb", {})
    if for_print:  # paper cannot unfold: drop the plumbing and listings, and print the solutions
        folded = "solution" if "solution" in tags else "remove-cell"
        swaps = {"hide-input": "remove-input", "hide-cell": folded}
        cell["metadata"]["tags"] = [swaps.get(tag, tag) for tag in tags]
    outputs, figures = [], []
    for output in cell["outputs"]:
        facts = ledger.facts_of(output)
        if facts.get("kind") == "equation":
            label = f":label: {facts['label']}\n" if facts["label"] else ""
            body = "".join(output["data"]["text/latex"]).strip("$")
            output["data"] = {"text/markdown": f"```{{math}}\n{label}\n{body}\n```"}
        if facts.get("kind") == "figure":
            figures.append(_figure_cell(cell, output, for_print))
        elif facts.get("kind") != "caption":
            outputs.append(output)
    texts = ["".join(output.get("data", {}).get("text/markdown", "")) for output in outputs]
    if "remove-input" in tags and all(texts):  # as prose, its headings join the table of contents
        return [
            {
                "cell_type": "markdown",
                "id": cell.get("id", "prose"),
                "metadata": {},
                "source": "\n\n".join(texts),
            },
            *figures,
        ]
    return [cell | {"outputs": outputs}, *figures]


def _read_source(app: Sphinx, name: str, source: list[str]) -> None:
    executed = _prepared(app) / f"{name}.ipynb"
    if executed.is_file():
        notebook = json.loads(executed.read_text(encoding="utf-8"))
        _anchor_checks(name, notebook)
        for_print = app.builder.format == "latex"
        cells = solutions.folded(notebook["cells"], for_print)
        notebook["cells"] = [new for old in cells for new in _dress(old, for_print)]
        source[0] = json.dumps(notebook)
    elif _LEDGER_MARK in source[0]:
        text = (_prepared(app) / "ledger.md").read_text(encoding="utf-8")
        source[0] = source[0].replace(_LEDGER_MARK, text)


def _reader(path: Any, md_config: Any, nb_config: Any, content: Any) -> Any:
    """An executed Markdown chapter reaches the parser as a notebook, whatever its suffix."""
    is_notebook = isinstance(content, str) and content.startswith('{"cells": ')
    return create_nb_reader(f"{path}.ipynb" if is_notebook else path, md_config, nb_config, content)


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


def _use_every_core(app: Sphinx) -> None:
    """Sphinx would warn of an extension that does not allow it, and a warning fails the build."""
    for name in {"sphinx_multitoc_numbering", "sphinx-mathjax-offline"} & set(app.extensions):
        app.extensions[name].parallel_read_safe = True  # they do nothing while pages are read
    safe = all(x.parallel_read_safe and x.parallel_write_safe for x in app.extensions.values())
    if safe and sys.platform == "linux" and not app.parallel:
        app.parallel = environment.workers()


def _copy_scripts(app: Sphinx) -> None:
    for data, _ in build.GENERATED_SCRIPTS.values():
        if app.builder.format == "html" and (_prepared(app) / data).is_file():
            (Path(app.outdir) / "_static").mkdir(parents=True, exist_ok=True)
            shutil.copyfile(_prepared(app) / data, Path(app.outdir) / "_static" / data)


def _add_scripts(app: Sphinx, name: str, *_: Any) -> None:
    if name in build.GENERATED_SCRIPTS:
        for script in (build.GENERATED_SCRIPTS[name][0], *_PAGE_SCRIPTS[name]):
            app.add_js_file(script, defer="defer")


def _drop_thebe(app: Sphinx, name: str, template: str, context: dict[str, Any], _: Any) -> None:
    """Jupyter Book always loads Thebe, which we do not use. It declares a constant twice."""
    context["script_files"][:] = [
        script
        for script in context["script_files"]
        if "thebe" not in f"{script.filename}{script.attributes.get('body')}"
    ]


def setup(app: Sphinx) -> dict[str, Any]:
    app.connect("builder-inited", _prepare)
    app.connect("builder-inited", _copy_scripts)
    app.connect("builder-inited", _use_every_core)
    if build.PREPARED_VARIABLE in os.environ:  # navbook vouches for the rest of Sphinx's state
        app.setup_extension("navbook.incremental")
    else:
        app.connect("env-get-outdated", lambda app, env, *_: list(env.found_docs))
    myst_nb.sphinx_.create_nb_reader = _reader
    app.connect("source-read", _read_source)
    app.connect("doctree-read", _divide_into_parts)
    app.connect("html-page-context", _add_scripts)
    app.connect("html-page-context", _drop_thebe, priority=900)
    return {"parallel_read_safe": True}
