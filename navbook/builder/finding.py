"""Help a reader to find things: previews of equations, and a search of what is shown."""

import json
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx


def add_previews(app: Sphinx, page: str, template: str, context: Any, doctree: Any) -> None:
    """Give a page the TeX of each equation that it refers to. It may be read from disk."""
    if doctree is None:
        return
    links = doctree.findall(nodes.reference)
    targets = {link.get("refid") or link.get("refuri", "").partition("#")[2] for link in links}
    equations: Any = app.env.get_domain("math")
    homes = {
        home
        for label, (home, _) in equations.equations.items()
        if nodes.make_id(f"equation-{label}") in targets
    }
    previews = {
        anchor: block.astext()
        for home in sorted(homes)
        for block in app.env.get_doctree(home).findall(nodes.math_block)
        if (anchor := nodes.make_id(f"equation-{block.get('label')}")) in targets
    }
    if previews:
        text = json.dumps(previews).replace("<", r"\u003c")  # no equation may end the script
        app.add_js_file(None, body=f"window.NAVBOOK_EQUATIONS = {text};")
        app.add_js_file("navbook-previews.js", defer="defer")


def _is_hidden_code(listing: nodes.Element) -> bool:
    """Whether only *Code: All* shows it, by the rules in navbook.css."""
    classes: set[str] = set()
    holder: nodes.Element | None = listing
    while holder is not None:
        classes |= set(holder["classes"])
        holder = holder.parent
    is_whole_cell = {"tag_whole", "cell_input"} <= classes
    return is_whole_cell or bool(classes & {"tag_listing", "tag-listing"})


def index_only_what_is_shown(app: Sphinx) -> None:
    """Keep hidden code out of the search index."""
    builder: Any = app.builder
    if builder.format != "html":
        return
    index_page = builder.index_page

    def index_shown(page: str, doctree: nodes.document, title: str) -> None:
        shown = doctree.deepcopy()
        for listing in list(shown.findall(nodes.literal_block)):
            if _is_hidden_code(listing):
                listing.parent.remove(listing)
        index_page(page, shown, title)

    builder.index_page = index_shown
