"""The schedule page: the four schedules side by side, the choice among them, their simulation, and the risk model."""

import json
from collections.abc import Callable, Mapping
from typing import Annotated, Any, NamedTuple

from fastapi import Depends, FastAPI, Request, Response

from scenarios.core.faults import InputError, parse
from scenarios.plan.network_settings import NetworkSettings
from scenarios.plan.practice import at_todays_traffic, miles_added_by_forecast
from scenarios.plan.risk_figures import day_in_words
from scenarios.plan.risk_schema import FittedFigure, RiskModelFigures
from scenarios.plan.schedule_entries import SCHEDULE_WARNINGS
from scenarios.plan.schedule_words import next_mile_in_words, schedule_rows
from scenarios.schedule_comparison.request import ComparisonChoices
from service.access.grants import Granted
from service.access.job_access import submit_comparison, submit_plan_after_write
from service.access.rules import needs
from service.context import Context
from service.networks.errors import ConflictError, network_named
from service.web.forms.page_text import page_text
from service.web.forms.shapes import Text
from service.web.forms.typed_values import typed_value
from service.web.network.record_forms import posted_text
from service.web.network.visit import Visit
from service.web.rendering import see_other
from store import networks

_ADDRESS = "/networks/{name}/schedule"
_SHARE = "{:.0%}".format
_FIGURES: dict[str, tuple[str, Callable[[float], str]]] = {
    "life_mgt": ("Growth life, MGT", "{:,.1f}".format),
    "life_scatter": ("Scatter between defects", _SHARE),
    "segment_life_spread": ("Scatter between segments", _SHARE),
    "miss_fraction": ("Misses beyond the detection curve", _SHARE),
    "winter_depth": ("Life lost in winter", _SHARE),
    "winter_peak_day": ("Peak of breaks", day_in_words),
    "curve_rate_factor": ("Defects in curves", "{:.2f} times".format),
    "curve_life_factor": ("Life in curves", "{:.2f} times".format),
}

Posted = Annotated[dict[str, str], Depends(posted_text)]


class FigureRow(NamedTuple):
    label: str
    value: str
    interval: str
    prior: str
    figure: FittedFigure


def add_schedule_page(app: FastAPI, context: Context) -> None:
    @app.get(_ADDRESS)
    def schedule_page(name: str, request: Request) -> Response:
        return _page(Visit(context, request, name))

    @app.post(_ADDRESS)
    @needs("write", writes_records=False)
    def choose_a_schedule(name: str, request: Request, grant: Granted, posted: Posted) -> Response:
        visit = Visit(context, request, name)
        try:
            chosen = {"schedule": _chosen(posted), "schedule_chosen": True}
            parse(NetworkSettings, json.loads(visit.network.settings) | chosen)  # slow once, so before the transaction
        except InputError as error:
            field = {"budget": "miles", "target": "chance"}.get(posted.get("kind", ""), "kind")
            return _page(visit, posted, {field: page_text(error.faults[0].message)})
        with context.database.write() as connection:
            network = network_named(connection, name)  # read again, to keep what another caller has just changed
            networks.require_in_use(connection, network.number)
            settings = parse(NetworkSettings, json.loads(network.settings) | chosen)
            networks.change(connection, network.number, settings=settings.model_dump_json(), is_demo=False)
        return see_other(f"{visit.url}/schedule?job={submit_plan_after_write(context, grant, name).id}")

    @app.post(f"{_ADDRESS}/comparison")
    @needs("run")
    def compare_the_schedules(name: str, request: Request, grant: Granted, posted: Posted) -> Response:
        visit = Visit(context, request, name)
        typed = {"years": _number(posted.get("years", ""), "years")}
        if posted.get("trial_miles", "").strip():
            typed["test_miles_per_year"] = _number(posted["trial_miles"], "test_miles_per_year")
        try:
            job = submit_comparison(context, grant, name, parse(ComparisonChoices, typed))
        except ConflictError as error:
            return _page(visit, posted, {"years": error.faults[0].message})
        except InputError as error:
            field = "trial_miles" if error.faults[0].pointer == "/test_miles_per_year" else "years"
            return _page(visit, posted, {field: page_text(error.faults[0].message)})
        return see_other(f"/jobs/{job.id}")


def _chosen(posted: Mapping[str, str]) -> dict[str, Any]:
    """The setting that the form describes. Only the chosen schedule's own box is read."""
    if (kind := posted.get("kind")) == "budget":
        if not posted.get("miles", "").strip():
            raise InputError("/miles", "Give the test miles a year for the budget.")
        return {"kind": kind, "test_miles_per_year": _number(posted.get("miles", ""), "test_miles_per_year")}
    if kind != "target":
        return {"kind": kind}
    percent = _number(posted.get("chance", ""), "chance_pct")
    if isinstance(percent, str) or not 0.1 <= percent <= 50:
        raise InputError("/chance", "Give a percentage from 0.1 to 50, such as 5.")
    return {"kind": kind, "chance": round(percent / 100, 12)}


def _number(text: str, field_name: str) -> Any:
    return typed_value(text, Text("number"), field_name)


def _page(visit: Visit, posted: Mapping[str, str] | None = None, faults: Mapping[str, str] | None = None) -> Response:
    if not visit.has_plan:
        return visit.render("unplanned.html", {"section": "Schedule"})
    plan, schedule = visit.reading.whole, visit.settings.policy().schedule
    compared, practice = plan.totals.schedules, plan.totals.practice
    miles = schedule.test_miles_per_year or (compared and round(compared.budget.test_miles_per_year))
    typed = {"kind": schedule.kind, "miles": f"{miles:.15g}" if miles else "", "chance": f"{100 * schedule.chance:g}"}
    values = {
        "rows": schedule_rows(plan),
        "todays_miles": practice
        and at_todays_traffic(practice.test_miles, miles_added_by_forecast(visit.reading.rows)),
        "next_mile": next_mile_in_words(plan),
        "figures": _figure_rows(plan.risk_model) if plan.risk_model else [],
        "cautions": [each for each in visit.plan_warnings if _is_about_the_schedules(each.code, each.pointer)],
        "typed": typed | {"years": "5", "trial_miles": ""} | dict(posted or {}),
        "faults": faults or {},
    }
    return visit.render("schedule.html", values, status=422 if faults else 200)


def _is_about_the_schedules(code: str, pointer: str) -> bool:
    return code == "no_defect_records" or pointer.startswith(
        (*SCHEDULE_WARNINGS, "/calibration", "/growth", "/annual_mgt")
    )


def _figure_rows(model: RiskModelFigures) -> list[FigureRow]:
    def row(label: str, shown: Callable[[float], str], figure: FittedFigure) -> FigureRow:
        any_day = shown is day_in_words and figure.high - figure.low > 360
        interval = "any day" if any_day else f"{shown(figure.low)} to {shown(figure.high)}"
        return FigureRow(label, shown(figure.mean), interval, shown(figure.prior), figure)

    return [row(*words, figure) for name, words in _FIGURES.items() if (figure := getattr(model, name))]
