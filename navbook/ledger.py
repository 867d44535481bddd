"""The ledger: every claim, against the checks that ran for it."""

import re
import tomllib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from navbook import BookError

WITNESSES = ("derived", "checked", "simulated")
CLAIMS_FILE = "book/claims.toml"
_PARTS = {"paper": "The paper", "beyond": "Not in the paper", "method": "Our methods"}
_TABLE_START = """:::{table}
:widths: 48 12 13 14 13
:class: ledger longtable

| Claim | Derived | Checked | Simulated | Verdict |
| --- | --- | --- | --- | --- |
"""


@dataclass(frozen=True)
class Claim:
    id: str
    part: str
    says: str
    where: str = ""
    corrected: bool = False
    remark: str = ""
    proved: str = ""


@dataclass(frozen=True)
class Record:
    """One check that passed, and the anchor of its line in the book."""

    anchor: str
    claim: str
    witness: str
    refutes: bool = False
    waived: bool = False
    unproved: bool = False
    """It is waived for want of a proof, and not because none could exist."""
    digits: int | None = None
    order: str | None = None
    deviation: float | None = None
    at: str = ""
    """Where it tested the claim or, if it is waived, why."""
    chance: float = 0.0
    """How often it would fail under another seed, though the claim is true."""


def facts_of(output: Mapping[str, Any]) -> dict[str, Any]:
    """What `page.emit` stored with a notebook output."""
    return dict(output.get("metadata", {}).get("navbook", {}))


def anchored_checks(name: str, notebook: Mapping[str, Any]) -> Iterator[tuple[Any, Record]]:
    """Each check's output in a notebook, with its record."""
    outputs = (output for cell in notebook["cells"] for output in cell.get("outputs", []))
    checks = (output for output in outputs if facts_of(output).get("kind") == "check")
    for index, output in enumerate(checks, 1):
        facts = facts_of(output)
        del facts["kind"]
        yield output, Record(f"check-{Path(name).stem}-{index}".lower().replace(" ", "-"), **facts)


def read_claims(source: Path) -> list[Claim]:
    try:
        parts = tomllib.loads((source / CLAIMS_FILE).read_text(encoding="utf-8-sig"))
        claims = [Claim(id, part, **entry) for part in parts for id, entry in parts[part].items()]
    except (OSError, ValueError, TypeError, AttributeError) as error:
        raise BookError(f"cannot read {CLAIMS_FILE}: {error}") from None
    if unknown := set(parts) - set(_PARTS):
        raise BookError(f"{CLAIMS_FILE}: {sorted(unknown)} must be among {list(_PARTS)}")
    return claims


def _faults(claims: list[Claim], records: list[Record]) -> Iterator[str]:
    """Each way in which the checks fall short of the claims."""
    for unknown in sorted({record.claim for record in records} - {claim.id for claim in claims}):
        yield f"a check names {unknown}, which is not in {CLAIMS_FILE}"
    for claim in claims:
        own = [record for record in records if record.claim == claim.id]
        for witness in WITNESSES:
            if not any(record.witness == witness and not record.refutes for record in own):
                yield f"{claim.id} is not {witness}, and no page says why"
        if own and all(record.waived for record in own):
            yield f"{claim.id} has no witness at all"
        if claim.corrected != any(record.refutes for record in own):
            yield f"{claim.id} needs a refutation if, and only if, it is marked corrected"


def _entry(witness: str, own: list[Record]) -> str:
    """The cell for one witness of a claim: its weakest result, as a link to that check."""
    records = [record for record in own if record.witness == witness and not record.refutes]
    ran = [record for record in records if not record.waived]
    if gap := next((record for record in records if record.unproved), None):
        return f"{{ref}}`{'in part' if ran else 'not proved'} <{gap.anchor}>`"
    if not ran:
        return f"{{ref}}`n/a <{records[0].anchor}>`"
    linked = ran[0]
    text = "exact" if witness == "derived" else "holds"
    if precise := [record for record in ran if record.digits is not None]:
        precise.sort(key=lambda record: record.digits or 0)
        linked = precise[0]
        fewest, most = linked.digits or 0, precise[-1].digits
        text = f"{fewest}–{most} digits" if fewest < 50 and fewest != most else f"{fewest} digits"
    elif noisy := [record for record in ran if record.deviation is not None]:
        linked = max(noisy, key=lambda record: record.deviation or 0)
        text = f"{linked.deviation} s.e."
    elif fitted := [record for record in ran if record.order is not None]:
        linked = fitted[0]
        text = f"order {linked.order}"
    return f"{{ref}}`{text} <{linked.anchor}>`"


def _heading(record: Record) -> str:
    if not record.waived:
        return f"{record.witness.capitalize()} at"
    return "Not proved" if record.unproved else f"Not {record.witness}"


def _scope(claim: Claim, own: list[Record]) -> str:
    """What was proved, where the rest was tested, and why any witness is missing."""
    notes = [f"*Proved:* {claim.proved}."] if claim.proved else []
    for witness in WITNESSES:
        places: dict[str, dict[str, None]] = {}
        for record in (x for x in own if x.at and x.witness == witness):
            places.setdefault(_heading(record), {})[record.at] = None
        notes += (f"*{title}:* {'; also '.join(each)}." for title, each in places.items())
    return "".join(f" <br>{note}" for note in notes)


def chance_of_failing(notebooks: Mapping[str, Mapping[str, Any]]) -> float:
    """A bound on how often a new seed fails some check of a right book: the sum over its checks."""
    return sum(x.chance for item in notebooks.items() for _, x in anchored_checks(*item))


def _row(claim: Claim, own: list[Record]) -> str:
    refutation = next((record for record in own if record.refutes), None)
    if refutation:
        verdict = f"{{ref}}`corrected <{refutation.anchor}>`"
    elif any(record.unproved for record in own):
        verdict = "supported"
    else:
        verdict = "confirmed"
    if claim.remark:
        verdict += f" {claim.remark}"
    title = f"`{claim.id}` {claim.says}"
    if claim.where:
        title += f" *({claim.where})*"
    title = re.sub(r"(?<!\\)\|", r"\\|", title + _scope(claim, own))  # a bar would end the cell
    return f"| {' | '.join([title, *(_entry(witness, own) for witness in WITNESSES), verdict])} |"


def render(source: Path, notebooks: Mapping[str, Mapping[str, Any]]) -> str:
    """The ledger as MyST Markdown. Raises `BookError` if a claim has lost a witness."""
    claims = read_claims(source)
    records = [record for item in notebooks.items() for _, record in anchored_checks(*item)]
    if faults := list(_faults(claims, records)):
        raise BookError("the ledger is incomplete:\n  " + "\n  ".join(faults))
    passed = sum(not record.waived for record in records)
    sections = [f"**{passed} checks** support the **{len(claims)} claims** below."]
    if chance := chance_of_failing(notebooks):
        seeds = f"{float(f'{1 / chance:.2g}'):,.0f}"
        sections[0] += (
            f" If all are true, at most about one seed in {seeds} fails a check by chance."
        )
    for part, title in _PARTS.items():
        rows = "\n".join(
            _row(claim, [record for record in records if record.claim == claim.id])
            for claim in claims
            if claim.part == part
        )
        if rows:
            sections.append(f"## {title}\n\n{_TABLE_START}{rows}\n:::")
    return "\n\n".join(sections)
