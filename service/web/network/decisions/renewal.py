"""The renewal page: which rail to replace."""

from anyio import to_thread
from fastapi import FastAPI

from scenarios.core.faults import InputError, parse
from scenarios.plan.posts import ends_of
from scenarios.renewal.make import make_renewal
from scenarios.renewal.schema import Renewal, RenewalRequest
from service.context import Context
from service.web.network.decisions.showing import (
    Decide,
    Values,
    add_slow_decision_page,
    estimate_columns,
    faults_by_box,
    typed_numbers,
)
from service.web.network.listing import Column, Listing, Selection, milepost_column
from service.web.network.verdict_lists import segment_column
from service.web.network.visit import Visit

LABELS = {
    "miles": "Miles of track",
    "budget_usd": "Money to spend, $",
    "rail_mile_usd": "A mile of one rail, laid, $",
    "salvage_mile_usd": "Its salvage, $",
    "job_start_usd": "Starting a job, $",
    "shortest_job_miles": "Shortest job, miles",
    "discount_rate_pct": "Discount rate, %",
    "horizon_years": "Horizon, years",
}

_SHARE_RENEWED, _MOST_MILES = 0.02, 200  # the page starts from this share of the track


def add_renewal_page(app: FastAPI, context: Context) -> None:
    add_slow_decision_page(app, context, "renewal", "Renewal", _values)


async def _values(visit: Visit, decide: Decide) -> Values:
    typed = await to_thread.run_sync(_typed, visit)
    values: Values = {"typed": typed, "labels": LABELS}
    try:
        asked = parse(RenewalRequest, typed_numbers(typed, LABELS) | {"objective": typed["objective"]})
        answer = await decide(make_renewal, asked)
        values |= {"answer": answer, "selection": Selection(_job_list(visit, answer), visit.request.query_params)}
    except InputError as error:
        values["faults"] = faults_by_box(error, LABELS)
    return values


def _typed(visit: Visit) -> dict[str, str]:
    """What the boxes hold. A blank one takes its default, so that the page always shows what it used."""
    given = {name: visit.request.query_params.get(name, "").strip() for name in RenewalRequest.model_fields}
    defaults = {name: str(field.default or "") for name, field in RenewalRequest.model_fields.items()}
    miles = min(max(round(_SHARE_RENEWED * visit.reading.whole.totals.track_miles), 1), _MOST_MILES)
    if given["budget_usd"] and given["miles"] == str(miles):  # the page's own miles were left in their box
        given["miles"] = ""
    defaults["miles"] = "" if given["budget_usd"] else str(miles)
    return {name: text or defaults[name] for name, text in given.items()}


def _job_list(visit: Visit, answer: Renewal) -> Listing:
    ranks = {id(each): rank for rank, each in enumerate(answer.stretches, start=1)}
    columns = [
        Column("rank", "Rank", "number", value=lambda row: ranks[id(row)]),
        segment_column(visit),
        milepost_column("from_mp", "From MP", lambda row: (ends := ends_of(row)) and ends[0]),
        milepost_column("to_mp", "To MP", lambda row: (ends := ends_of(row)) and ends[1]),
        Column("rail", "Rail", "code"),
        Column("miles", "Miles", "number", ",.1f"),
        Column("cost_usd", "Cost, $", "number", ",.0f"),
        *estimate_columns("breaks_avoided", "Breaks avoided", ",.1f"),
        *estimate_columns("defects_avoided", "Defects avoided", ",.0f"),
        *estimate_columns("net_present_value_usd", "Net present value, $", ",.0f"),
        Column("best_year", "Best year", "number"),
        Column("defects_on_record", "Defects on record", "number", ",.0f"),
        Column("rail_age_mgt", "Age, MGT", "number", ",.0f"),
        Column("curve_deg", "Curve, °", "number", ".1f", lambda row: row.curve_deg or None),
    ]
    note = "The figures are for replacing it now. A job with no best year would pay in none, on defects alone."
    return Listing(
        "jobs", "Rail to replace, best first", "No stretch can be named.", columns, answer.stretches, {}, note, ends_of
    )
