"""The vendors page: how those who test compare."""

from fastapi import FastAPI

from scenarios.core.faults import InputError, parse
from scenarios.core.plots import Mark, Plot, Series
from scenarios.plan.naming import first_few
from scenarios.scorecard.make import make_scorecard
from scenarios.scorecard.schema import TESTER_KINDS, Scorecard, ScorecardRequest, ScorecardRow
from service.context import Context
from service.web.network.decisions.showing import (
    Decide,
    Values,
    add_slow_decision_page,
    estimate_columns,
    faults_by_box,
    typed_numbers,
)
from service.web.network.listing import Column, Listing, Selection
from service.web.network.visit import Visit
from service.web.plots import drawn
from service.web.wording import words


def add_scorecard_page(app: FastAPI, context: Context) -> None:
    add_slow_decision_page(app, context, "scorecard", "Vendors", _values)


async def _values(visit: Visit, decide: Decide) -> Values:
    """With no column chosen, it compares the first in which the runs differ."""
    by, years = (visit.request.query_params.get(name, "") for name in ("by", "years"))
    values: Values = {"by": by, "years": years, "kinds": TESTER_KINDS}
    try:
        asked = parse(ScorecardRequest, typed_numbers({"years": years}, ["years"]) | {"by": by or "vendor"})
        card = await decide(make_scorecard, asked)
        first = next((kind for kind, count in card.names_by.items() if count > 1), "vendor")
        if not by and first != "vendor":
            asked = asked.model_copy(update={"by": first})
            card = await decide(make_scorecard, asked)
        values |= {
            "by": asked.by,
            "years": asked.years,
            "answer": card,
            "figure": (plot := _plot(card)) and drawn(plot),
        }
        values["selection"] = Selection(_tester_list(card), visit.request.query_params)
    except InputError as error:
        values["faults"] = faults_by_box(error, {"by": "Compare", "years": "Years"})
    return values


def _name(card: Scorecard, name: str | None) -> str:
    return "Not recorded" if name is None else words(name) if card.inputs.by == "method" else name


def _finding(card: Scorecard, row: ScorecardRow) -> str:
    lists = {"Finds more than": row.finds_more_than, "Finds fewer than": row.finds_fewer_than}
    lists["Cannot be told from"] = row.cannot_be_told_from
    return " ".join(
        f"{how} {first_few([_name(card, each) for each in who], 4).removesuffix('.')}."
        for how, who in lists.items()
        if who
    )


def _tester_list(card: Scorecard) -> Listing:
    columns = [
        Column("name", words(card.inputs.by), "name", value=lambda row: _name(card, row.name)),
        Column("finding", "Finding", value=lambda row: _finding(card, row)),
        *estimate_columns("detection_ratio", "Detection ratio", ".2f"),
        Column("tested_miles", "Miles tested", "number", ",.0f"),
        *estimate_columns("miles_per_day", "Miles a day", ".1f"),
        Column("no_test_fraction", "No-test miles", "number", ".2%"),
        Column("detected_defects", "Defects found", "number", ","),
        *estimate_columns("median_size_pct", "Median size, %HA", ".0f"),
        Column("suspects_verified", "Suspects verified", "number", ","),
        *estimate_columns("false_alarm_fraction", "False alarms", ".0%"),
        *estimate_columns("median_hours_to_verify", "Median hours to verify", ".1f"),
        Column("breaks_soon_after", "Breaks within 30 days", "number", ","),
        *estimate_columns("breaks_soon_per_1000_miles", "Those in 1,000 miles", ".1f"),
    ]
    note = "Only the detection ratio allows for where and when each one tested. Old rail alone raises the other counts."
    return Listing("testers", "The scorecard", "No run is on record in those years.", columns, card.rows, {}, note)


def _plot(card: Scorecard) -> Plot | None:
    if not (ratios := {_name(card, row.name): row.detection_ratio for row in card.rows if row.detection_ratio}):
        return None
    mean, low, high = ([getattr(each, end) for each in ratios.values()] for end in ("mean", "low", "high"))
    series = Series("Detection ratio", list(ratios), mean, "bars", low, high)
    return Plot(
        "Chance of finding a defect, over the network's",
        words(card.inputs.by),
        "Ratio",
        [series],
        [Mark("The network", y=1)],
    )
