"""Recomputing every validation case, and writing the manual's page of the results."""

import json
from typing import Any

from scenarios.core.declarations import Table
from scenarios.core.limits import Limits
from scenarios.registry import SCENARIOS
from scenarios.validation.cases import every_case, every_caveat
from scenarios.validation.report import BASES, FIELD, Report, report_on
from service.manual.markdown import anchor, table
from workers.local import answer_here


def recompute() -> Report:
    return report_on(every_case(), every_caveat(), _ask)


def _ask(name: str, /, **request: object) -> Any:
    scenario = SCENARIOS[name]
    return json.loads(answer_here(scenario, scenario.admit(request, Limits())[0]).model_dump_json())


def validation_page(report: Report) -> str:
    summary = report.summary()
    linked = [(f"[{source}]({anchor(source)})", *counts) for source, *counts in summary.rows]
    return "\n\n".join(
        [
            "# Validation",
            "`railcadence validate` runs the models for every value below, and exits 1 if one is missed. The tests "
            "read the same cases, from `scenarios/validation`, and `pytest tests/validation` recomputes the "
            "expected values that are ours. This page is the command's output, as `make docs` writes it.",
            f"**{FIELD}**",
            report.headline(),
            table(Table("", summary.columns, linked)),
            *(f"## {notes.title}\n\n{table(notes)}" for notes in report.caveat_tables()),
            f"## Values\n\n{BASES}",
            *(f"### {cases.title}\n\n{table(cases)}" for cases in report.case_tables()),
        ]
    )
