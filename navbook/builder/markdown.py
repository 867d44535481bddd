"""Turn a chapter's plain Markdown, which renders in any notebook viewer, into MyST.

That adds what only the site and the PDF can show: numbers, boxes and citations. MyST that a chapter
already holds passes through unchanged.
"""

import posixpath
import re
from typing import Any

from navbook import ledger

_BOXES = {"exercise": "tip", "note": "note", "warning": "warning", "theorem": "important"}
_FENCED = re.compile(r"(^```.*?^```)", re.DOTALL | re.MULTILINE)
_ANCHOR = r'<a id="((?:eq|fig)-[\w-]+)"></a>'
_LABELLED_DISPLAY = re.compile(rf"{_ANCHOR}\s*(\$\$.*?\$\$)", re.DOTALL)
_CLOSING_ANCHORS = re.compile(rf"(?:\s*{_ANCHOR})+\s*\Z")
_NUMBERED_LINK = re.compile(r"\[([^\[\]]+)\]\([\w./-]*#((eq|fig)-[\w-]+)\)")
_CITATION = r"\[[^\[\]]+\]\(bibliography\.md#(\w+)\)"
_CITATIONS_IN_BRACKETS = re.compile(rf"\({_CITATION}(?:; {_CITATION})*\)")
_SOURCE_LINK = re.compile(r"\[`([\w.]+)`\]\(\.\./((?:derivations|navbook|sim)/[\w/]+)\.py\)")


def _with_number(link: re.Match[str]) -> str:
    words, label, kind = link.groups()
    return f"{words} {{eq}}`{label}`" if kind == "eq" else f"{words} ({{numref}}`{label}`)"


def _cited_together(group: re.Match[str]) -> str:
    return f"{{cite:p}}`{','.join(re.findall(_CITATION, group[0]))}`"


def _to_source(link: re.Match[str], page: str, for_print: bool) -> str:
    """A link to a module's file becomes one to the listing that Sphinx makes of it."""
    name, module = link[1], link[2].removesuffix("/__init__")
    if for_print:
        return f"`{name}`"
    listing = posixpath.relpath(f"_modules/{module}.html", posixpath.dirname(page))
    definition = name.rpartition(".")[2]
    place = "" if definition == posixpath.basename(module) else f"#{definition}"
    return f'<a href="{listing}{place}">`{name}`</a>'


def _inline(text: str, page: str, for_print: bool) -> str:
    text = _LABELLED_DISPLAY.sub(r"\2 (\1)", text)
    text = _NUMBERED_LINK.sub(_with_number, text)
    text = _CITATIONS_IN_BRACKETS.sub(_cited_together, text)
    text = re.sub(_CITATION, r"{cite:t}`\1`", text)
    return _SOURCE_LINK.sub(lambda link: _to_source(link, page, for_print), text)


def myst(text: str, page: str, for_print: bool) -> str:
    """The MyST for some Markdown on the page called `page`."""
    text = _CLOSING_ANCHORS.sub("", text)  # they stand for outputs, which the site labels itself
    parts = _FENCED.split(text)
    parts[::2] = [_inline(prose, page, for_print) for prose in parts[::2]]
    return "".join(parts)


def _boxed(text: str, tag: str) -> str:
    """A box, whose title is the first line if that is in bold."""
    first_line, _, rest = text.partition("\n\n")
    title = re.fullmatch(r"\*\*([^*\n]+)\*\*", first_line)
    heading, body = (title[1], rest) if title else (tag.capitalize(), text)
    return f"::::::{{admonition}} {heading}\n:class: {_BOXES[tag]}\n\n{body}\n::::::"


def convert(cell: dict[str, Any], page: str, for_print: bool) -> None:
    """Rewrite a cell's Markdown in place: its own, or that of its sentences and captions."""
    if cell["cell_type"] == "markdown":
        text = myst("".join(cell["source"]), page, for_print)
        tag = next((x for x in cell["metadata"].get("tags", []) if x in _BOXES), None)
        cell["source"] = _boxed(text, tag) if tag else text
    for output in cell.get("outputs", []):
        data, facts = output.get("data", {}), ledger.facts_of(output)
        if "text/markdown" in data:
            data["text/markdown"] = myst("".join(data["text/markdown"]), page, for_print)
        if "caption" in facts:
            output["metadata"]["navbook"]["caption"] = myst(facts["caption"], page, for_print)
