"""A Sphinx extension that gives the PDF its form."""

from typing import Any

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.util.texescape import escape

# Room inside the box round a result; code that is quieter than the mathematics above it; and a
# least width for a column of names, which a column of sentences would otherwise squeeze.
_STYLE = r"""\renewcommand{\boxed}[1]{{\setlength{\fboxsep}{6pt}\fbox{$\displaystyle #1$}}}
\fvset{fontsize=\footnotesize}
\setlength{\tymin}{90pt}"""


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


def _add_style(app: Sphinx, config: Any) -> None:
    preamble = config.latex_elements.get("preamble", "")
    config.latex_elements = config.latex_elements | {"preamble": f"{preamble}\n{_STYLE}"}


def setup(app: Sphinx) -> dict[str, Any]:
    app.connect("config-inited", _add_style)
    app.connect("doctree-read", _divide_into_parts)
    return {"parallel_read_safe": True}
