"""The book's checks. Each names a claim, raises on failure, and otherwise shows one line.

With ``refute=True`` a check passes only if the disagreement is clear. That is how a printed formula
is shown to fail the test that the corrected one passes.

``at`` says where the claim was tested, for the check's line and for the ledger: text, or a mapping
from LaTeX names to values, such as ``{"z": [0.1, 1]}``.

``against="paper"`` marks a comparison with a printed formula, and ``against="package"`` one with
the book's own model as the packages hold it. A reader who has changed a chapter's model must fail
these, and is then told why. Put them after the checks that follow the page's own expressions.
"""

import hashlib
import math
import os
from collections.abc import Iterator
from typing import Any

import mpmath as mp
import numpy as np
import sympy as sp
from scipy.special import chdtrc, ndtr, stdtr

from navbook._equations.form import is_nonzero_somewhere as _is_nonzero_somewhere
from navbook._equations.form import reduces_to_zero as _reduces_to_zero
from navbook.ledger import WITNESSES
from navbook.page import emit, setting

DIGITS = 50
"""The agreement that `precision` asks for, unless the page gives a reason for less."""
TOLERATED_ERRORS = 5  # the book makes hundreds of comparisons, and must rarely fail by chance
REFUTING_ERRORS = 8
SMALLEST_P_VALUE = 1e-6  # about as rare as five standard errors
_SEPARATING_ERRORS = 4
# An error bar comes from at least 256 walkers, so a deviation has Student's tails.
_FALSE_ALARM = float(2 * stdtr(255, -TOLERATED_ERRORS))
_MOST_DIGITS_REPORTED = 60
_SMALLEST_EXPECTED_COUNT = 20
_FIXED_REFERENCES = {
    "paper": "the paper's printed formula",
    "package": "the book's own model, as the package holds it,",
}


class CheckFailed(AssertionError):
    """A witness disagrees with a claim."""


def seed(label: str) -> int:
    """The seed for a simulation. Setting ``NAVBOOK_SEED`` changes every one.

    Parameters
    ----------
    label : str
        A name for the simulation. Different names give unrelated seeds.

    Returns
    -------
    int
        A 64-bit seed.
    """
    text = f"{os.environ.get('NAVBOOK_SEED') or 0}/{label}"
    return int.from_bytes(hashlib.sha256(text.encode()).digest()[:8], "big")


def _report(
    passed: Any,
    claim: str,
    witness: str,
    what: str,
    finding: str,
    refute: bool = False,
    at: Any = None,
    against: str | None = None,
    **facts: Any,
) -> None:
    """Raise `CheckFailed`, or show the check's line with the `facts` that the ledger needs."""
    if against is not None and against not in _FIXED_REFERENCES:
        raise ValueError(f"against must be 'paper', 'package' or None; got {against!r}")
    if at is not None:
        facts["at"] = setting(at)
        what = f"{what}, at {facts['at']}"
    if not passed:
        failure = f"could not refute {what}" if refute else what
        message = f"{claim}: {failure}: {finding}"
        if against:  # first, because the finding may be a long expression
            message = (
                f"In this check it is only {_FIXED_REFERENCES[against]} that differs. "
                f"If you have changed the model, that is as it should be.\n{message}"
            )
        raise CheckFailed(message)
    title = "✗ **Refuted**" if refute else f"✓ **{witness.capitalize()}**"
    line = f"{title} `{claim}`: {what} ({finding})."
    emit(
        {"text/markdown": line}, kind="check", claim=claim, witness=witness, refutes=refute, **facts
    )


def _pairs(left: Any, right: Any) -> list[tuple[Any, Any]]:
    """Match up two values, two sequences, or a sequence with one value."""
    lefts, rights = (
        list(side) if isinstance(side, list | tuple | np.ndarray | Iterator) else None
        for side in (left, right)
    )
    lefts = [left] if lefts is None else lefts
    rights = [right] * len(lefts) if rights is None else rights
    if not lefts or len(lefts) != len(rights):
        raise ValueError(
            f"a check needs equally many values a side, and some: {len(lefts)} and {len(rights)}"
        )
    return list(zip(lefts, rights, strict=True))


def symbolic(
    claim: str,
    what: str,
    left: Any,
    right: Any = 0,
    *,
    refute: bool = False,
    against: str | None = None,
) -> None:
    """Check that SymPy reduces ``left - right`` to exactly zero.

    Parameters
    ----------
    claim : str
        The claim's name in ``book/claims.toml``.
    what : str
        What is tested, in Markdown, for the line on the page.
    left, right : sympy.Expr or sequence
        Exact expressions, with no floats. Sequences are compared entry by entry, and a single
        `right` with every entry of `left`.
    refute : bool
        Pass only if every difference is instead clearly not zero at a test point.
    against : {"paper", "package"}, optional
        Marks `right` as a fixed reference, which a changed model must differ from.

    Raises
    ------
    CheckFailed
        If the check fails, as do all the others.
    """
    for one, other in _pairs(left, right):
        sides = sp.sympify(one, strict=True), sp.sympify(other, strict=True)
        if any(side.has(sp.Float) for side in sides):
            raise TypeError(f"{claim}: a symbolic check needs exact expressions, not floats")
        difference = sides[0] - sides[1]
        passed = _is_nonzero_somewhere(difference) if refute else _reduces_to_zero(difference)
        if not passed:
            finding = f"the difference is {difference}"
            _report(False, claim, "derived", what, finding, refute, against=against)
    finding = "not identical" if refute else "exactly"
    _report(True, claim, "derived", what, finding, refute, against=against)


def positive(claim: str, what: str, expression: sp.Expr) -> None:
    """Check that SymPy proves an expression positive.

    Parameters
    ----------
    claim, what : str
        As for `symbolic`.
    expression : sympy.Expr
        The proof may use only the assumptions on its symbols.
    """
    proved = expression.is_positive or sp.factor(expression).is_positive
    _report(proved, claim, "derived", what, "proved" if proved else f"not proved for {expression}")


def _digits_shared(one: Any, other: Any) -> int | None:
    """How many significant digits two values have in common; None if either is not finite."""
    one, other = (
        mp.mpmathify(x.evalf(mp.mp.dps) if isinstance(x, sp.Expr) else x) for x in (one, other)
    )
    if not (mp.isfinite(one) and mp.isfinite(other)):
        return None
    error = abs(one - other) / (abs(other) or 1)
    return min(int(-mp.log10(error)), _MOST_DIGITS_REPORTED) if error else _MOST_DIGITS_REPORTED


def precision(
    claim: str,
    what: str,
    left: Any,
    right: Any,
    digits: int = DIGITS,
    reason: str | None = None,
    *,
    refute: bool = False,
    at: Any = None,
    against: str | None = None,
) -> None:
    """Check that two different routes agree to many significant digits.

    Parameters
    ----------
    claim, what : str
        As for `symbolic`.
    left, right : number or sequence
        The values from each route. A float can witness at most 15 digits.
    digits : int
        The digits that must agree, relative to `right`, or in absolute terms where that is 0.
    reason : str, optional
        Why fewer than 50 digits are enough. It is required if they are fewer.
    refute : bool
        Pass only if every pair instead shares fewer than half of those digits.
    at : str or mapping, optional
        Where the claim was tested.
    against : {"paper", "package"}, optional
        As for `symbolic`.
    """
    if digits < DIGITS and not reason:
        raise ValueError(f"{claim}: give the reason for asking fewer than {DIGITS} digits")
    pairs = _pairs(left, right)
    if digits > 15 and any(isinstance(x, float) for pair in pairs for x in pair):
        raise TypeError(f"{claim}: a float cannot witness {digits} digits")
    with mp.workdps(max(digits, _MOST_DIGITS_REPORTED) + 20):
        shared = [max(x, 0) for pair in pairs if (x := _digits_shared(*pair)) is not None]
    if len(shared) < len(pairs):
        raise CheckFailed(f"{claim}: {what}: a value is not finite: {pairs}")
    if refute:
        finding = f"correct digits: {max(shared)}"
        _report(max(shared) < digits / 2, claim, "checked", what, finding, True, at, against)
        return
    # Beyond the digits asked for, agreement between floats varies with the processor.
    found = min(*shared, digits) if reason else min(shared)
    finding = "1 digit" if found == 1 else f"{found} digits"
    if reason:
        finding += f"; {reason}"
    if found < digits:
        finding += f"; wanted {digits}: {pairs[shared.index(min(shared))]}"
    _report(found >= digits, claim, "checked", what, finding, at=at, against=against, digits=found)


def order(
    claim: str,
    what: str,
    steps: Any,
    errors: Any,
    expected: float,
    within: float = 0.05,
    *,
    witness: str = "checked",
    refute: bool = False,
    at: Any = None,
) -> None:
    """Check that errors fall as a given power of a step, by a log-log fit.

    Parameters
    ----------
    claim, what : str
        As for `symbolic`.
    steps : sequence of number
        Three or more values of the small quantity.
    errors : sequence of number or of sim.Estimate
        The error at each: finite, and not 0.
    expected : float
        The power.
    within : float
        How far the fitted slope may be from that power.
    witness : str
        The column of the ledger. With estimates it is always ``"simulated"``.
    refute : bool
        Pass only if the slope instead misses by more than four times `within`.
    at : str or mapping, optional
        Where the claim was tested.
    """
    pairs = _pairs(steps, errors)
    logs = np.array([[float(mp.log(abs(getattr(x, "value", x)))) for x in pair] for pair in pairs])
    if len(logs) < 3 or not np.isfinite(logs).all():
        raise CheckFailed(f"{claim}: {what}: an order needs three or more finite, non-zero errors")
    # The fitted slope is a weighted sum of the logarithms, and the weights also give its noise.
    weights = np.polyfit(logs[:, 0], np.eye(len(logs)), 1)[0]
    slope = weights @ logs[:, 1]
    miss = abs(slope - expected)
    finding = f"order {round(slope, 2) + 0:.2f}; expected {expected:.3g} ± {within:g}"
    passed = miss > 4 * within if refute else miss <= within
    facts: dict[str, Any] = {"order": f"{expected:.3g}"}
    if hasattr(pairs[0][1], "stderr"):
        noise = np.linalg.norm(weights * [x.stderr / x.value for _, x in pairs])
        witness, facts["chance"] = "simulated", _falls_short([(within - miss) / noise], 0)
    _report(passed, claim, witness, what, finding, refute, at, **facts)


def _falls_short(margins: Any, needed: float) -> float:
    """The chance that another seed brings one of these `margins`, in s.e., under `needed`."""
    return float(f"{np.sum(ndtr(needed - np.asarray(margins, dtype=float))):.1e}")


def simulation(
    claim: str,
    what: str,
    estimates: Any,
    exact: Any,
    max_stderr: float = 5e-4,
    *,
    relative: bool = False,
    refute: bool = False,
    at: Any = None,
    against: str | None = None,
) -> None:
    """Check that every estimate is within 5 standard errors of its exact value.

    Parameters
    ----------
    claim, what : str
        As for `symbolic`.
    estimates : sim.Estimate or sequence
        What was simulated.
    exact : number or sequence
        What was predicted: one value for all, or one for each.
    max_stderr : float
        The largest standard error allowed. It keeps a noisy run from passing.
    relative : bool
        Whether that bound is a fraction of the exact value.
    refute : bool
        Pass only if every estimate is instead more than 8 standard errors away.
    at, against
        As for `precision`.
    """
    values, errors, truths = np.array(
        [(found.value, found.stderr, float(truth)) for found, truth in _pairs(estimates, exact)]
    ).T
    sizes = errors / np.abs(truths) if relative else errors
    if not np.all((sizes > 0) & (sizes <= max_stderr)):
        raise CheckFailed(f"{claim}: {what}: standard errors {sizes} are not in (0, {max_stderr}]")
    deviations = np.abs(values - truths) / errors
    deviation = float(deviations.min() if refute else deviations.max())
    largest = np.format_float_positional(sizes.max(), 2, fractional=False, trim="-")
    kind = "relative s.e." if relative else "s.e."
    finding = f"{deviation:.1f} s.e. away; {kind} up to {largest}"
    if len(values) > 1:
        finding = f"{len(values)} values, at {'least' if refute else 'most'} {finding}"
    passed = deviation > REFUTING_ERRORS if refute else deviation <= TOLERATED_ERRORS
    chance = _falls_short(deviations, REFUTING_ERRORS) if refute else len(values) * _FALSE_ALARM
    facts = {"deviation": round(deviation, 1), "chance": float(f"{chance:.2e}")}
    _report(passed, claim, "simulated", what, finding, refute, at, against, **facts)


def distribution(
    claim: str,
    what: str,
    counts: Any,
    probabilities: Any,
    samples: int,
    min_samples: int = 10**5,
    *,
    at: Any = None,
) -> None:
    """Check a histogram by a chi-squared test, which fails at a p-value of 1e-6.

    Parameters
    ----------
    claim, what : str
        As for `symbolic`.
    counts : array_like
        The number of samples in each bin.
    probabilities : array_like
        The exact probability of each bin. Whatever they leave out is tested as one more bin.
    samples : int
        The number of independent draws.
    min_samples : int
        The fewest draws allowed. It keeps a small sample from passing.
    at : str or mapping, optional
        Where the claim was tested.
    """
    observed, expected = np.array(_pairs(counts, probabilities), dtype=float).T
    expected = expected * samples
    observed = np.append(observed, samples - observed.sum())
    expected = np.append(expected, samples - expected.sum())
    if samples < min_samples or not np.all(expected > -0.5):
        raise CheckFailed(f"{claim}: {what}: needs {min_samples} samples and valid probabilities")
    # Sparse bins join the emptiest full one, where the chi-squared law still holds.
    full = expected >= _SMALLEST_EXPECTED_COUNT
    host = np.argmin(expected[full])
    pooled_observed, pooled_expected = observed[full], expected[full]
    pooled_observed[host] += observed[~full].sum()
    pooled_expected[host] += expected[~full].sum()
    freedom = int(full.sum()) - 1
    statistic = float(np.sum((pooled_observed - pooled_expected) ** 2 / pooled_expected))
    p_value = chdtrc(freedom, statistic)
    finding = f"{samples:,} samples; χ² = {statistic:.0f} for {freedom + 1} bins, p = {p_value:.2g}"
    deviation = round(abs(statistic - freedom) / math.sqrt(2 * max(freedom, 1)), 1)
    facts: dict[str, Any] = {"deviation": deviation, "chance": SMALLEST_P_VALUE}
    _report(p_value > SMALLEST_P_VALUE, claim, "simulated", what, finding, False, at, **facts)


def increasing(claim: str, what: str, *sequences: Any, at: Any = None) -> None:
    """Check that each sequence rises strictly.

    Parameters
    ----------
    claim, what : str
        As for `symbolic`.
    *sequences : sequence of number or of sim.Estimate
        Two or more values each. Estimates must rise by over 4 standard errors at every step.
    at : str or mapping, optional
        Where the claim was tested.
    """
    steps = [pair for x in map(list, sequences) for pair in _pairs(x[:-1], x[1:])]
    if not steps:
        raise ValueError(f"{claim}: there is nothing to compare")
    if hasattr(steps[0][0], "stderr"):
        rises = [(b.value - a.value) / math.hypot(a.stderr, b.stderr) for a, b in steps]
        least, chance = np.min(rises), _falls_short(rises, _SEPARATING_ERRORS)
        finding = f"by at least {least:.0f} s.e."
        _report(least > _SEPARATING_ERRORS, claim, "simulated", what, finding, at=at, chance=chance)
    else:
        held = sum(bool(b > a) for a, b in steps)
        finding = f"{held} of {len(steps)} comparisons"
        _report(held == len(steps), claim, "checked", what, finding, at=at)


def _waive(claim: str, witness: str, reason: str, title: str, **facts: Any) -> None:
    if witness not in WITNESSES:
        raise ValueError(f"witness must be one of {', '.join(WITNESSES)}; got {witness!r}")
    line = {"text/markdown": f"○ **{title}** `{claim}`: {reason}."}
    emit(line, kind="check", claim=claim, witness=witness, waived=True, at=reason, **facts)


def inapplicable(claim: str, witness: str, reason: str) -> None:
    """State on the page, and in the ledger, why no check of one kind could test a claim.

    Parameters
    ----------
    claim : str
        As for `symbolic`.
    witness : {"derived", "checked", "simulated"}
        The kind that is missing.
    reason : str
        Why, in Markdown and with no full stop.
    """
    _waive(claim, witness, reason, f"Not {witness}")


def unproved(claim: str, reason: str) -> None:
    """State that a claim, or a part of it, could have a proof and has none here.

    Parameters
    ----------
    claim : str
        As for `symbolic`.
    reason : str
        What is left unproved, in Markdown and with no full stop.
    """
    _waive(claim, "derived", reason, "Not proved", unproved=True)
