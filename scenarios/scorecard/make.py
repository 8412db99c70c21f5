"""Assembles a scorecard: who made each run, their fitted skills, and which of them the records can tell apart."""

import math
from collections import Counter
from collections.abc import Iterator
from difflib import SequenceMatcher
from itertools import combinations
from typing import Any

import numpy as np
from scipy.special import ndtri

from models.days import date_of
from models.numerics import DAYS_PER_YEAR, Floats, Ints
from models.planning.network_fit import fit_network
from models.records import Texts
from models.risk.tester_skills import TesterSkills, fit_skills
from models.sampling.ratios import LEVEL
from models.track.passes import REPORTING_DAYS, PassGatherer
from scenarios.core.faults import InputError, quoted
from scenarios.core.schemas import Estimate, Notice
from scenarios.plan.decisions import MOST_NAMED, PlanSource
from scenarios.plan.naming import counted, first_few, listed
from scenarios.plan.risk_figures import estimate
from scenarios.scorecard.schema import TESTER_KINDS, Scorecard, ScorecardRequest, ScorecardRow
from scenarios.scorecard.tallies import counted_figures

MODEL_VERSION = "1"

_MOST_TESTERS = 300
_FEWEST_DEFECTS = 5  # with fewer found by its passes or broken after them, a tester gets no ratio
_ALIKE = 0.85


def make_scorecard(asked: ScorecardRequest, source: PlanSource) -> Scorecard:
    network, policy = source.placed(), source.settings.policy()
    first_day = network.as_of - asked.years * DAYS_PER_YEAR + 1
    columns = {kind: getattr(network.records.tests, kind) for kind in TESTER_KINDS}
    named = {kind: _testers(np.where(network.days["tests"] >= first_day, each, "")) for kind, each in columns.items()}
    names, testers = named[asked.by]
    if len(names) > _MOST_TESTERS:
        message = f"The runs have {len(names):,} such names, and at most {_MOST_TESTERS} can be compared."
        raise InputError("/by", f"{message} Choose another column, or fewer years.")
    gatherer = PassGatherer(network, testers, first_day)
    fit = fit_network(network, policy, gatherer.add)
    tallies = {at: each for at, each in enumerate(gatherer.tallies) if each.tested_miles + each.no_test_miles > 0}
    curves = policy.formation, policy.misses
    skills = fit_skills(fit.model, curves, gatherer.passes, gatherer.shares, len(gatherer.tallies))
    compared = _compared(skills, names, np.array([each.tested_miles for each in gatherer.tallies]))
    rows = [
        ScorecardRow.model_validate({"name": names[at] or None} | compared[at] | counted_figures(tally, network))
        for at, tally in tallies.items()
    ]
    rows.sort(key=lambda row: (row.name is None, -row.detection_ratio.mean if row.detection_ratio else 0, row.name))
    card = Scorecard(
        summary=_summary(asked, rows).replace("stop_and_verify", "stop-and-verify"),
        as_of=source.as_of,
        rows=rows,
        from_date=date_of(first_day),
        names_by={kind: len(each) - 1 for kind, (each, _) in named.items()},
        inputs=asked,
        warnings=[],
        model_version=MODEL_VERSION,
    )
    found = _warnings(card, gatherer.found_by_no_run, fit.model.calibration.breaks)
    card.warnings = [Notice(code=code, message=message, pointer="/by") for code, message in found]
    return card


def _testers(written: Texts) -> tuple[list[str], Ints]:
    """The names, of which the first is blank, and each run's place among them. Case and punctuation are ignored."""
    counts = Counter(written.tolist())
    keys = {text: "".join(filter(str.isalnum, text.casefold())) for text in counts}
    commonest = {keys[text]: text for text in sorted(counts, key=lambda text: (counts[text], text))} | {"": ""}
    places = {key: at for at, key in enumerate(sorted(commonest))}
    return [commonest[key] for key in places], np.array([places[keys[text]] for text in written.tolist()], np.int64)


def _compared(skills: TesterSkills | None, names: list[str], miles: Floats) -> list[dict[str, Any]]:
    """Each tester's ratios, and who differs from it. The chance of any false difference is 5%, by Bonferroni's rule."""
    lists = ("finds_more_than", "finds_fewer_than", "cannot_be_told_from")
    rows: list[dict[str, Any]] = [
        {"detection_ratio": None, "detection_over_best": None} | {name: [] for name in lists} for _ in miles
    ]
    present, unit = [at for at in range(1, len(miles)) if miles[at] > 0], np.eye(len(miles))
    judged = [at for at in present if skills and len(present) > 1 and skills.defects[at] >= _FEWEST_DEFECTS]
    for one, other in combinations(present, 2):
        score = 0.0
        if skills and one in judged and other in judged:
            difference, error = skills.contrast(unit[one] - unit[other])
            score = difference / error / -ndtri((1 - LEVEL) / 2 / math.comb(len(judged), 2))
        own, theirs = lists[:2] if score > 1 else lists[1::-1] if score < -1 else (lists[2], lists[2])
        rows[one][own].append(names[other])
        rows[other][theirs].append(names[one])
    if skills and judged:
        weights, best = miles * np.exp(skills.logs), max(judged, key=skills.logs.__getitem__)
        for at in judged:
            over_all = skills.logs[at] - math.log(weights.sum() / miles.sum())
            rows[at]["detection_ratio"] = _ratio(over_all, skills.contrast(unit[at] - weights / weights.sum())[1])
            rows[at]["detection_over_best"] = _ratio(*skills.contrast(unit[at] - unit[best]))
    return rows


def _ratio(logarithm: float, error: float) -> Estimate:
    margin = float(ndtri((1 + LEVEL) / 2)) * error
    return estimate(*(math.exp(logarithm + each) for each in (0, -margin, margin)), level=LEVEL)


def _summary(asked: ScorecardRequest, rows: list[ScorecardRow]) -> str:
    named, judged = [row for row in rows if row.name], [row for row in rows if row.detection_over_best]
    if len(named) < 2:
        which = f"only one {asked.by}" if named else f"no {asked.by}"
        return f"The runs of the last {counted(asked.years, 'year')} name {which}, so there is nothing to compare."
    worst = next((row for row in reversed(judged) if row.finds_fewer_than), None)
    if worst and worst.detection_over_best and judged[0].name in worst.finds_fewer_than:
        return f"{worst.name} finds fewer defects than {judged[0].name}: its chance of finding one is {_share(worst)}."
    if worst:
        return f"{worst.name} finds fewer defects than {first_few(worst.finds_fewer_than, MOST_NAMED)}."
    who = listed([str(row.name) for row in named]) if len(named) <= 3 else f"the {len(named):,} {asked.by}s"
    if len(judged) < 2:
        return f"The records have too few defects to tell {who} apart."
    return (
        f"The records cannot tell {who} apart. Compared with {judged[0].name}, the chance that {judged[-1].name} "
        f"finds a defect is {_share(judged[-1])}."
    )


def _share(row: ScorecardRow) -> str:
    ratio = row.detection_over_best
    return f"{ratio.mean:.0%} as high ({ratio.level:.0%} interval {ratio.low:.0%} to {ratio.high:.0%})" if ratio else ""


def _warnings(card: Scorecard, found_by_no_run: int, breaks_fitted: int) -> Iterator[tuple[str, str]]:
    by, named = card.inputs.by, [row for row in card.rows if row.name]
    if len(named) < 2:
        others = [kind for kind, count in card.names_by.items() if count > 1 and kind != by]
        advice = f" The runs do differ in their {listed(others)}, so try that." if others else ""
        yield "nothing_to_compare", f"Import the tests with a column for the {by}.{advice}"
        return
    if card.rows[-1].name is None:
        miles = card.rows[-1].tested_miles
        yield "runs_not_named", f"{miles:,.0f} test miles name no {by}. They have a row of their own, with no ratio."
    if unjudged := [str(row.name) for row in named if row.detection_ratio is None]:
        names = first_few(unjudged, MOST_NAMED)
        yield (
            "too_few_defects",
            f"There is no detection ratio for {names}: too few defects lie between two tests there.",
        )
    if any(row.cannot_be_told_from for row in named):
        yield (
            "cannot_be_told_apart",
            "Not being told apart is no proof of being equal: read the intervals. Having them take turns on the same "
            "segments narrows those fastest.",
        )
    spelt = {str(row.name): str(row.name).casefold() for row in named if by in ("vendor", "operator")}
    for one, other in combinations(spelt, 2):
        short, long = sorted((spelt[one], spelt[other]), key=len)
        differ_at_the_end = short[:-1] == long[:-1] or any(map(str.isdigit, short))
        if not differ_at_the_end and (long.startswith(short) or SequenceMatcher(None, short, long).ratio() > _ALIKE):
            yield "similar_names", f"{quoted(one)} and {quoted(other)} count as two. If they are one, correct the runs."
    if found_by_no_run:
        yield (
            "defects_of_no_run",
            f"{counted(found_by_no_run, 'detected defect')} had no valid run over the place in the {REPORTING_DAYS} "
            f"days before, and so count for nobody. If they are mostly one {by}'s, its ratio is too low.",
        )
    if not breaks_fitted:
        yield "no_breaks_recorded", "No service defect is on record, so the ratios rest on the detected defects alone."
    if not all(row.median_hours_to_verify and row.median_size_pct for row in named):
        yield (
            "figures_not_recorded",
            "False alarms and times to verify need suspects on record, and sizes need measured defects.",
        )
