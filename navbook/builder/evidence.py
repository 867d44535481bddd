"""Fold the checks of each claim into one line, which opens on the site."""

from collections.abc import Iterable, Sequence

from navbook.ledger import WITNESSES, Record


def line(record: Record, text: str) -> str:
    """One check, with the anchor that the ledger links to."""
    outcome = "waived" if record.waived else "refuted" if record.refutes else "passed"
    return f"({record.anchor})=\n:::{{container}} check check-{outcome}\n{text}\n:::"


def _summary(records: Sequence[Record]) -> str:
    findings = []
    for witness in WITNESSES:
        own = [x for x in records if x.witness == witness and not x.refutes]
        ran = any(not x.waived for x in own)
        if any(x.unproved for x in own):
            findings.append("proved in part" if ran else "not proved")
        elif own:
            findings.append(witness if ran else f"not {witness}")
    if any(x.refutes for x in records):
        findings.append("the printed form refuted")
    count = sum(not x.waived for x in records)
    tally = f" ({count} check{'s' * (count > 1)})" * bool(count)
    return f"{'✓' if count else '○'} `{records[0].claim}`: {', '.join(findings)}{tally}"


def folded(checks: Iterable[tuple[Record, str]], for_print: bool) -> str:
    """MyST for some checks and their lines, a claim at a time."""
    claims: dict[str, dict[Record, str]] = {}
    for record, text in checks:
        claims.setdefault(record.claim, {})[record] = text
    blocks = []
    for own in claims.values():
        summary = _summary(list(own))
        if for_print:  # paper cannot unfold, so every link lands on the summary
            anchors = "".join(f"({record.anchor})=\n" for record in own)
            kept = "".join(f"\n\n{text}" for record, text in own.items() if record.refutes)
            blocks.append(f"{anchors}:::{{container}} check\n{summary}{kept}\n:::")
        else:
            lines = "\n\n".join(line(*item) for item in own.items())
            blocks.append(f"::::{{dropdown}} {summary}\n:class-container: checks\n\n{lines}\n::::")
    return "\n\n".join(blocks)
