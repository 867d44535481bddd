"""A cell's main steps: its code, less the statements that only put things on the page."""

import ast
import re
from itertools import pairwise

_PLUMBING = {"check", "page", "parameters", "plot", "slider"}


def _is_plumbing(statement: ast.stmt) -> bool:
    match statement:
        case ast.Expr(ast.Call(ast.Attribute(ast.Name(id=module)))):
            return module in _PLUMBING
        case ast.For(body=body, orelse=other) | ast.If(body=body, orelse=other):
            return all(map(_is_plumbing, body + other))
    return False


def _only_restates(statement: ast.stmt) -> bool:
    """An assignment that calls nothing says no more than the equation above it."""
    calls = any(isinstance(node, ast.Call) for node in ast.walk(statement))
    return isinstance(statement, ast.Assign) and not calls


def main_steps(code: str, beside_equation: bool = False) -> str:
    """The statements that do the work; none, if they merely repeat the cell's equation."""
    try:
        statements = ast.parse(code).body
    except SyntaxError:  # IPython's magics are not Python
        return code
    if any(a.end_lineno == b.lineno for a, b in pairwise(statements)):
        return code  # statements that share a line cannot be parted
    if beside_equation and all(_is_plumbing(x) or _only_restates(x) for x in statements):
        return ""
    lines, kept, done = code.split("\n"), [], 0
    for statement in statements:  # each takes with it the comments above it
        end = statement.end_lineno or statement.lineno
        if not _is_plumbing(statement):
            kept += lines[done:end]
        done = end
    return re.sub(r"\n{4,}", "\n\n\n", "\n".join(kept)).strip("\n")
