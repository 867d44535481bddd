"""Complete the page that leads from the paper to the book: its witnesses, and its search terms."""

import re
from collections import Counter
from collections.abc import Mapping
from typing import Any

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx

from navbook import ledger

PAGE = "book/paper"
_CLAIM_LINK = re.compile(r"\[`([\w-]+)`\]\(ledger\.md\)")
_ROW_LABEL = re.compile(r"\((?P<equation>\d+\.\d+)\)|Fig\. (?P<figure>\d+)")


def _witness_links(checks: list[tuple[str, ledger.Record]]) -> str:
    """A link to one check of each kind, in the chapter that has most to say about the claim."""
    count = Counter(chapter for chapter, _ in checks)
    ordered = sorted(checks, key=lambda check: -count[check[0]])
    anchors: dict[str, str] = {}
    for _, record in ordered:
        anchors.setdefault(record.witness, record.anchor)
    return ", ".join(f"{{ref}}`{x} <{anchors[x]}>`" for x in ledger.WITNESSES if x in anchors)


def witnesses(notebooks: Mapping[str, Mapping[str, Any]]) -> dict[str, str]:
    """For each claim, MyST that names the kinds of check that it has passed."""
    passed: dict[str, list[tuple[str, ledger.Record]]] = {}
    for chapter, notebook in notebooks.items():
        for _, record in ledger.anchored_checks(chapter, notebook):
            if not record.waived and not record.refutes:
                passed.setdefault(record.claim, []).append((chapter, record))
    return {claim: _witness_links(checks) for claim, checks in passed.items()}


def with_witnesses(text: str, links: Mapping[str, str]) -> str:
    """The page, with each link to a claim in the ledger replaced by that claim's witnesses."""
    return _CLAIM_LINK.sub(lambda link: links.get(link[1], link[0]), text)


def index_rows(app: Sphinx, doctree: nodes.document) -> None:
    """Make each row an entry of the index, since Sphinx's search of the text ignores numbers."""
    if app.env.docname != PAGE:
        return
    for row in doctree.findall(nodes.row):
        if not (label := _ROW_LABEL.fullmatch(row.children[0].astext())):
            continue
        number = label["equation"] or label["figure"]
        if label["equation"]:
            words, terms = ("Eq.", "Eq", "Equation"), [f"({number})", f"Eq. ({number})"]
        else:
            words, terms = ("Fig.", "Fig", "Figure"), []
        terms += [f"{word} {number}" for word in words]
        anchor = nodes.make_id(f"paper {words[-1]} {number}")
        entries = [("single", term, anchor, "main", None) for term in terms]
        paragraph = next(row.findall(nodes.paragraph))
        paragraph["ids"].append(anchor)
        paragraph.append(addnodes.index(entries=entries, inline=True))
