"""Tell the reader where a page shows stored outputs."""

from typing import Any

import nbformat

_PREVIEW = (
    "Only one chapter was executed for this preview. The other pages, and their rows in the "
    "ledger, show stored outputs."
)
_READING = (
    "No chapter was executed for this copy of the book: it shows stored outputs. Run make book to "
    "compute and check them on your machine."
)
_NO_OUTPUTS = "This chapter was not executed for this copy, and as Markdown it stores no outputs."


def _warning(text: str) -> str:
    return f":::{{warning}}\n{text}\n:::"


def mark_chapter(notebook: Any, reading: bool, is_markdown: bool) -> None:
    """Mark a chapter that did not run: for a `reading` copy, or for a preview of another."""
    text = _NO_OUTPUTS if is_markdown else _READING if reading else _PREVIEW
    notebook.cells.insert(1, nbformat.v4.new_markdown_cell(_warning(text), id="stored-outputs"))


def marked_ledger(text: str, reading: bool) -> str:
    """The ledger of a book in which some chapters did not run."""
    return f"{_warning(_READING if reading else _PREVIEW)}\n\n{text}"


def no_ledger(markdown: list[str]) -> str:
    missing = f"{', '.join(markdown)} did not run, and Markdown stores no checks"
    return _warning(f"There is no ledger in this copy: {missing}.")
