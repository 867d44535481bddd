"""Give the outputs of an executed chapter the form that they have on a page."""

from typing import Any

from navbook import ledger
from navbook.builder import solutions

_PROMPTS = {"check.": "checks", "page.source": "source"}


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


def dressed(name: str, notebook: dict[str, Any], for_print: bool) -> dict[str, Any]:
    """The chapter called `name`, as the parser should get it."""
    _anchor_checks(name, notebook)
    cells = solutions.folded(notebook["cells"], for_print)
    return notebook | {"cells": [new for old in cells for new in _dress(old, for_print)]}
