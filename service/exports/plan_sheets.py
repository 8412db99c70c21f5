"""A plan as flat tables, for spreadsheets."""

from collections.abc import Iterable, Sequence
from datetime import datetime
from functools import reduce
from typing import Any

from pydantic import BaseModel

from scenarios.plan import segment_schema as schema
from scenarios.plan.field_schema import OpenSuspect, Plug
from scenarios.plan.posts import BESIDE_MILEPOSTS, ends_of, plainest, post_of
from scenarios.plan.risk_schema import FittedFigure, ScheduleTotals, SegmentRisk
from scenarios.plan.schedule_words import schedule_rows
from scenarios.plan.schema import ForecastScore, Plan, Quarter
from scenarios.plan.verdict_schema import VerdictReason, Violation
from scenarios.plan.work_verdicts import verdict_of_defect, verdicts_of_all_gaps
from service.exports.spreadsheets import Sheet

_ESTIMATES = [f"{name}.{end}" for name in ("forecast_defects", "forecast_breaks") for end in ("mean", "low", "high")]
_SEGMENT_COLUMNS = [
    *("status", "rule_status", "due_date", "limited_by", "rule_due_date", "next_interval_mgt"),
    *("line", "track", "from_mp", "to_mp", "track_miles", "track_class", "passenger", "hazmat"),
    *("tests", "last_test_start", "last_test_date", "mgt_since_last_test", "annual_mgt", "rail_age_mgt"),
    *("chart_interval_mgt", "meets_chart", "window.tests", "window.tonnage_mgt"),
    *("window.detected_defects", "window.service_defects"),
    *("service_failure_rate", "service_failure_target", "meets_target", "report_by"),
    *("last_period.service_failures", "last_period.all_service_failures"),
    *("year_so_far.service_failures", "year_so_far.all_service_failures"),
    *("chance_of_missing_target", "penalty.interval_mgt"),
    *_ESTIMATES,
    *("current_tests_per_year", "optimal_tests_per_year", "frequency", "current_cost_usd", "optimal_cost_usd"),
]
_COUNTED = ("gaps", "open_defects", "clusters", "violations")
_MOST_REASONS = 5  # in one cell
_REPORT_NAMES = {
    "owner_name": "the track owner's name (one of the settings)",
    "division": "the division (a column of the segments)",
    "subdivision": "the subdivision (a column of the segments)",
}
_PROGRAMMES = ("legal_minimum", "due_dates", "optimum")


def segments_sheet(plan: Plan) -> Sheet:
    """Each row repeats the network's verdict, because a CSV has no other place for what lies on no segment."""
    rows = [
        [
            *(entry.segment_id, entry.verdict, _reasons_in_words(entry.reasons), plan.verdict),
            *cells_of(entry, _SEGMENT_COLUMNS),
            *(len(getattr(entry, name)) for name in _COUNTED),
            " ".join(warning.code for warning in entry.warnings),
        ]
        for entry in plan.segments
    ]
    return Sheet(
        "Segments",
        ["segment_id", "verdict", "reasons", "network_verdict", *_SEGMENT_COLUMNS, *_COUNTED, "warnings"],
        rows,
    )


def annual_report_sheet(plan: Plan) -> Sheet:
    place, figures = ("segment_id", "line", "track"), columns_of(schema.AnnualReportLine)
    rows = [
        [*cells_of(entry, place), *cells_of(entry.annual_report, figures), missing_from_report([entry.annual_report])]
        for entry in plan.segments
    ]
    return Sheet("Annual report", [*place, *figures, "missing"], rows)


def missing_from_report(lines: Sequence[schema.AnnualReportLine]) -> str:
    """A sentence that says which of the required names some of these lines lack, or "" if they lack none."""
    missing = [words for name, words in _REPORT_NAMES.items() if not all(getattr(line, name) for line in lines)]
    return f"49 CFR 213.240(g) also requires {' and '.join(missing)}." if missing else ""


def all_sheets(plan: Plan) -> list[Sheet]:
    def listed(name: str, model: type[BaseModel], items: Iterable[BaseModel]) -> Sheet:
        return Sheet(name, columns_of(model), [cells_of(item, columns_of(model)) for item in items])

    def judged(name: str, model: type[BaseModel], items: Sequence[BaseModel], verdicts: Iterable[str]) -> Sheet:
        _, (first, *others), rows = listed(name, model, items)
        rows = [[row[0], verdict, *row[1:]] for row, verdict in zip(rows, verdicts, strict=True)]
        return Sheet(name, [first, "verdict", *others], rows)

    def by_segment(name: str, model: type[BaseModel], field: str) -> Sheet:
        columns = columns_of(model)
        rows = [
            [entry.segment_id, *cells_of(item, columns)] for entry in plan.segments for item in getattr(entry, field)
        ]
        return Sheet(name, ["segment_id", *columns], rows)

    quarter = list(Quarter.model_fields)
    totals = [[name, *cells_of(each, quarter)] for name in _PROGRAMMES for each in getattr(plan.totals, name).quarters]
    scores = [
        "year",
        "segments",
        *(f"{of}.{name}" for of in ("defects", "breaks") for name in ForecastScore.model_fields),
    ]
    warnings = [["", found.code, found.message] for found in plan.warnings]
    warnings += [[entry.segment_id, found.code, found.message] for entry in plan.segments for found in entry.warnings]
    defect_verdicts = (verdict_of_defect(plan, defect) for defect in plan.open_defects)
    reason = list(dict.fromkeys(["verdict", "segment_id", *columns_of(VerdictReason)]))
    about = ["verdict", "as_of", "rules_edition", "model_version", "calibration.life_mgt", "calibration.curve_scale"]
    return [
        segments_sheet(plan),
        Sheet("Reasons", reason, [cells_of(each, reason) for each in plan.reasons]),
        judged("Gaps", schema.UntestedGap, plan.gaps, verdicts_of_all_gaps(plan)),
        judged("Open defects", schema.OpenDefect, plan.open_defects, defect_verdicts),
        listed("Open suspects", OpenSuspect, plan.open_suspects),
        listed("Plugs", Plug, plan.plugs),
        by_segment("Clusters", schema.DefectCluster, "clusters"),
        listed("Violations", Violation, plan.violations),
        by_segment("Audit", schema.PastBreach, "audit"),
        Sheet("Next year", ["schedule", *quarter], totals),
        Sheet("Back-test", scores, [cells_of(year, scores) for year in plan.backtest]),
        annual_report_sheet(plan),
        Sheet("Warnings", ["segment_id", "code", "message"], warnings),
        *_risk_sheets(plan),
        Sheet("About", ["figure", "value"], list(zip(about, cells_of(plan, about), strict=True))),
    ]


def _reasons_in_words(reasons: Sequence[VerdictReason]) -> str:
    more = len(reasons) - _MOST_REASONS
    return " ".join(reason.message for reason in reasons[:_MOST_REASONS]) + f" And {more:,} more." * (more > 0)


def columns_of(model: type[BaseModel]) -> list[str]:
    """A milepost's letters are written in its own cell."""
    return [name for name in model.model_fields if name not in BESIDE_MILEPOSTS]


def _value(item: Any, path: str) -> Any:
    if path == "milepost":
        return plainest(post_of(item))
    if path in ("from_mp", "to_mp"):
        return plainest((ends := ends_of(item)) and ends[path == "to_mp"])
    value = reduce(lambda found, name: found and getattr(found, name), path.split("."), item)
    return value.isoformat(" ", "minutes") if isinstance(value, datetime) else value  # a cell's time can have no zone


def cells_of(item: BaseModel, paths: Sequence[str]) -> list[object]:
    values = (_value(item, path) for path in paths)
    return [_in_words(value) if isinstance(value, list) else value for value in values]


def _in_words(notes: list[Any]) -> str:
    """Remedial notes: a list holds together, and a list of lists gives alternatives."""
    return ", or ".join(map(_in_words, notes)) if notes and isinstance(notes[0], list) else " and ".join(notes)


def _risk_sheets(plan: Plan) -> list[Sheet]:
    """There are none for a plan that an earlier release made."""
    if plan.risk_model is None:
        return []
    year, figure = list(ScheduleTotals.model_fields), list(FittedFigure.model_fields)
    parts = {
        "life_mgt": ["life_mgt.mean"],
        "steady": ["steady.practice_tests_per_year", "steady.practice_breaks_per_year"],
    }
    risk = [column for name in SegmentRisk.model_fields for column in parts.get(name, [name])]
    schedules = [[row.name, row.is_followed, *cells_of(row.year, year)] for row in schedule_rows(plan)]
    figures = [[name, *cells_of(each, figure)] for name, each in plan.risk_model if isinstance(each, FittedFigure)]
    segments = [[entry.segment_id, *cells_of(entry.risk, risk)] for entry in plan.segments if entry.risk]
    return [
        Sheet("Schedules", ["schedule", "sets_the_due_dates", *year], schedules),
        Sheet("Risk model", ["figure", *figure], figures),
        Sheet("Risk by segment", ["segment_id", *risk], segments),
    ]
