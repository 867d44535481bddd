"""Give the outputs of an executed chapter the form that they have on a page."""

import json
import re
from collections.abc import Iterator
from typing import Any

from docutils.nodes import make_id

from navbook import ledger
from navbook.builder import evidence, markdown, solutions, steps

Cell = dict[str, Any]
Output = dict[str, Any]
# In dollars or in an environment. Words inside it, as in \text{if $x$}, may hold more dollars.
_ONE_FORMULA = re.compile(
    r"\$+(?:\\text\{[^{}]*\}|\\\$|[^$])*+\$+|\\begin\{.*\\end\{[\w*]+\}", re.DOTALL
)
_FOLDED = {"hide-input", "hide-cell"}
_NO_STEPS = _FOLDED | {"parameters", "remove-input", "remove-cell", "solution"}


def _prose(text: str) -> Cell:
    return {"cell_type": "markdown", "metadata": {}, "source": text}


def _markdown(output: Output) -> str:
    return "".join(output.get("data", {}).get("text/markdown", ""))


def _kind(output: Output) -> str | None:
    return ledger.facts_of(output).get("kind")


def _figure(cell: Cell, output: Output, for_print: bool) -> Iterator[Cell]:
    """A cell that holds one figure alone, because MyST-NB captions every output of a cell."""
    facts = ledger.facts_of(output)
    options = {
        "figure": {"name": facts["name"], "caption": facts["caption"]},
        "image": {"alt": facts["alt"], "width": "78%" if for_print else "640px"},
    }
    yield cell | {"metadata": {"tags": ["remove-input"], "mystnb": options}, "outputs": [output]}
    if "slider" in facts and not for_print:
        data = json.loads(facts["slider"]["description"]) | {"figure": make_id(facts["name"])}
        text = json.dumps(data).replace("<", r"\u003c")  # no label may end the script
        call = f"(window.NAVBOOK_SLIDERS ??= []).push([{text}, {facts['slider']['formulas']}]);"
        yield _prose(f"```{{raw}} html\n<script>{call}</script>\n```")


def _with_text_as_text(output: Output) -> Output:
    """LaTeX that mixes words with $formulas$ as Markdown, or MyST-NB would set it all as one."""
    data = output.get("data", {})
    latex = "".join(data.get("text/latex", "")).strip()
    is_mixed = "$" in latex and not _ONE_FORMULA.fullmatch(latex)
    if is_mixed and _kind(output) is None and "text/markdown" not in data:
        return output | {"data": {"text/markdown": latex}}
    return output


def _numbered(output: Output) -> Output:
    """An equation as MyST, which can number it."""
    facts = ledger.facts_of(output)
    if facts.get("kind") != "equation":
        return output
    label = f":label: {facts['label']}\n" if facts["label"] else ""
    body = "".join(output["data"]["text/latex"]).strip("$")
    # MathJax would set the sign that starts a continued line as tightly as that of a number.
    body = body.replace(r"\\ &\quad ", r"\\[2pt] &\quad {} ")
    return output | {"data": {"text/markdown": f"```{{math}}\n{label}\n{body}\n```"}}


def _main_steps(cell: Cell, outputs: list[Output]) -> list[Cell]:
    """A cell that holds the main steps of `cell`, if it has any."""
    draws = any(_kind(x) == "figure" for x in cell["outputs"])
    if draws or _NO_STEPS & set(cell["metadata"].get("tags", [])):
        return []
    beside_equation = any(_kind(x) == "equation" for x in outputs)
    code = steps.main_steps("".join(cell["source"]), beside_equation)
    if not code:
        return []
    return [cell | {"metadata": {"tags": ["main-steps"]}, "source": code, "outputs": []}]


def _whole(cell: Cell, outputs: list[Output], for_print: bool) -> Cell:
    """The whole cell, with the tag that tells the site or the PDF when to show its code."""
    tags = cell["metadata"].get("tags", [])
    is_solution = "solution" in tags  # one that could not be put in a box
    is_listing = "hide-cell" in tags and not is_solution
    if for_print:
        if not is_listing and "remove-cell" not in tags and all(map(_markdown, outputs)):
            return _prose("\n\n".join(map(_markdown, outputs)))  # TeX would pad an output
        mark = "remove-cell" if is_listing else "remove-input"
        tags = [x for x in tags if x not in _FOLDED]
    elif is_solution:
        mark = "solution"
    else:  # the folds stay, for a page that has no control for code
        mark = "listing" if is_listing else "whole"
    hidden = "solution" if is_solution else "code"
    options = {f"code_prompt_{x}": f"{x.title()} the {hidden}" for x in ("show", "hide")}
    options |= cell["metadata"].get("mystnb", {})
    metadata = cell["metadata"] | {"tags": [*tags, mark], "mystnb": options}
    return cell | {"metadata": metadata, "outputs": outputs}


def _code(cell: Cell, outputs: list[Output], for_print: bool) -> list[Cell]:
    """The whole cell, for a reader who asks for all the code, and its main steps for the rest."""
    if "remove-input" in cell["metadata"].get("tags", []) and all(map(_markdown, outputs)):
        return [_prose("\n\n".join(map(_markdown, outputs)))]  # so its headings join the contents
    whole, main_steps = _whole(cell, outputs, for_print), _main_steps(cell, outputs)
    if outputs and _kind(outputs[0]) == "equation":
        return [whole, *main_steps]  # an equation finishes its sentence, and its code follows
    return [*main_steps, whole]


def _dress(cells: Iterator[Cell], for_print: bool) -> Iterator[Cell]:
    """Add what JupyterLab has no use for: captions, main steps and folded checks."""
    waiting: list[tuple[ledger.Record, str]] = []
    for cell in cells:
        is_code = cell["cell_type"] == "code"
        if waiting and (not is_code or "remove-input" in cell["metadata"].get("tags", [])):
            yield _prose(evidence.folded(waiting, for_print))  # the text resumes
            waiting = []
        if not is_code:
            yield cell
            continue
        waiting += [x["check"] for x in cell["outputs"] if "check" in x]
        rest = [x for x in cell["outputs"] if _kind(x) not in ("check", "figure", "caption")]
        yield from _code(cell, rest, for_print)
        for output in cell["outputs"]:
            if _kind(output) == "figure":
                yield from _figure(cell, output, for_print)
    if waiting:
        yield _prose(evidence.folded(waiting, for_print))


def dressed(name: str, notebook: dict[str, Any], for_print: bool) -> dict[str, Any]:
    """The chapter called `name`, as the parser should get it."""
    for cell in notebook["cells"]:
        markdown.convert(cell, name, for_print)
    for output, record in ledger.anchored_checks(name, notebook):
        output["check"] = record, _markdown(output)
        output["data"] = {"text/markdown": evidence.line(*output["check"])}
    for cell in (x for x in notebook["cells"] if "outputs" in x):
        cell["outputs"] = [_numbered(_with_text_as_text(output)) for output in cell["outputs"]]
    cells = _dress(solutions.folded(notebook["cells"], for_print), for_print)
    return notebook | {"cells": [x | {"id": f"cell-{i}"} for i, x in enumerate(cells)]}
