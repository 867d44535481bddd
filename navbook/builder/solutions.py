"""Fold the words, results and code of an exercise's solution into one box."""

from collections.abc import Iterator
from itertools import groupby
from typing import Any

from navbook.builder.steps import main_steps

Cell = dict[str, Any]


def _text(output: dict[str, Any]) -> str | None:
    data = output.get("data", {})
    if "text/markdown" in data:
        return "".join(data["text/markdown"])
    if "text/latex" in data:
        return f"```{{math}}\n{''.join(data['text/latex']).strip('$')}\n```"
    return None


def _box(cells: list[Cell], for_print: bool) -> Cell:
    parts, listings = [], []
    for cell in cells:
        if cell["cell_type"] == "markdown":
            parts.append("".join(cell["source"]).removeprefix("**Solution.** "))
        else:
            parts += (str(_text(output)) for output in cell["outputs"])
            listings.append("".join(cell["source"]))
    if listings and not for_print:
        whole = "\n\n".join(listings)
        for kind, code in (("listing", whole), ("main-steps", main_steps(whole))):
            if code:
                options = f":class: solution-code tag_{kind}"
                parts.append(f"````{{code-block}} python\n{options}\n\n{code}\n````")
    body = "\n\n".join(parts)
    folded = f"::::::{{dropdown}} Solution\n:class-container: solution\n\n{body}\n::::::"
    return cells[0] | {"source": f"**Solution.** {body}" if for_print else folded, "metadata": {}}


def folded(cells: list[Cell], for_print: bool) -> Iterator[Cell]:
    """`cells`, with each solution that starts in Markdown and shows only text as one cell."""
    for is_solution, run in groupby(cells, lambda x: "solution" in x["metadata"].get("tags", [])):
        group = list(run)
        texts = (_text(output) for cell in group for output in cell.get("outputs", []))
        if is_solution and group[0]["cell_type"] == "markdown" and all(texts):
            yield _box(group, for_print)
        else:
            yield from group
