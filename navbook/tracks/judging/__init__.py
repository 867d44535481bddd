"""Judge the measurements: name the `policy`, compute the `quantities`, and run the `checks`.

`notes` says what was assumed and withheld. `conditions` and `trend` compare groups of tracks.
"""

from dataclasses import dataclass, replace

from navbook.tracks.judging import checks, policy, quantities
from navbook.tracks.judging.checks import OPTIMUM, TIMES, Failure
from navbook.tracks.judging.quantities import Estimates
from navbook.tracks.measuring import Measures
from navbook.tracks.records import Interval

_RESTING_ON = {
    "policy": ("threshold",),
    "diffusivity": ("threshold", *OPTIMUM),
    "pause": OPTIMUM,
    "speed": ("efficiency",),
    "net_speed": OPTIMUM,
}


@dataclass(frozen=True)
class Judgement:
    """The `estimates`, and the `intervals` among them that no failure withholds."""

    verdict: policy.Verdict
    estimates: Estimates
    failures: list[Failure]
    intervals: dict[str, Interval | None]
    resets: bool | None


def _failures(found: Estimates) -> list[Failure]:
    """The checks that fail, each with all that it withholds and that no earlier one did."""
    failures: list[Failure] = []
    # The user has then said which halts count, so their times are plain description.
    settled = set(TIMES if found.measures.recording.min_pause else ())
    for check in checks.CHECKS:
        if failure := check(found):
            names = [name for name in failure.withheld if name not in settled]
            names += [later for name in names for later in _RESTING_ON.get(name, ())]
            if withheld := tuple(name for name in dict.fromkeys(names) if name not in settled):
                failures.append(replace(failure, withheld=withheld))
                settled.update(withheld)
                intervals = {k: None if k in withheld else x for k, x in found.intervals.items()}
                found = replace(found, intervals=intervals)
    return failures


def judge(measures: Measures) -> Judgement:
    """Give each result that the checks allow."""
    verdict = policy.verdict(measures)
    found = quantities.estimates(measures, verdict.policy)
    failures = _failures(found)
    if verdict.policy != "undecided" and any("policy" in each.withheld for each in failures):
        # D was corrected for a policy that we no longer trust.
        verdict = replace(verdict, policy="undecided")
        found = quantities.estimates(measures, verdict.policy)
        doubting = [each for each in failures if "policy" in each.withheld]
        causes = {each.cause for each in doubting}
        failures = doubting + [each for each in _failures(found) if each.cause not in causes]
    withheld = {name for each in failures for name in each.withheld}
    intervals = {name: None if name in withheld else x for name, x in found.intervals.items()}
    resets = None if "resets" in withheld else measures.resets
    return Judgement(verdict, found, failures, intervals, resets)
