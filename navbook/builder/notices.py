"""Tell the reader where a page shows stored outputs."""

from typing import Any

import nbformat

_PREVIEW = "Only one chapter was executed for this preview. The other pages show stored outputs."
_READING = "No chapter was executed for this copy: it shows stored outputs. `make book` runs them."
_NO_OUTPUTS = "This chapter was not executed for this copy, and as Markdown it stores no outputs."


def _warning(text: str) -> str:
    return f":::{{warning}}\n{text}\n:::"


def _aside(text: str) -> str:
    return f":::{{container}} stored-outputs\n{text}\n:::"


def mark_chapter(notebook: Any, reading: bool, is_markdown: bool) -> None:
    """Mark a chapter that did not run: for a `reading` copy, or for a preview of another."""
    text = _warning(_NO_OUTPUTS) if is_markdown else _aside(_READING if reading else _PREVIEW)
    notebook.cells.append(nbformat.v4.new_markdown_cell(text, id="stored-outputs"))


def marked_ledger(text: str, reading: bool) -> str:
    """The ledger of a book in which some chapters did not run."""
    return f"{_aside(_READING if reading else _PREVIEW)}\n\n{text}"


def no_ledger(markdown: list[str]) -> str:
    missing = f"{', '.join(markdown)} did not run, and Markdown stores no checks"
    return _warning(f"There is no ledger in this copy: {missing}.")
