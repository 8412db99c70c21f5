"""`railcadence validate` and `railcadence reference`."""

from typing import Any

from rich.console import Console

from models.records import TABLES
from scenarios.core.declarations import Scenario, Table
from scenarios.registry import SCENARIOS, no_such_scenario
from scenarios.validation.report import BASES, FIELD, Report
from service.cli.display import plain_console, show_table
from service.cli.setup import stop
from service.manual.reference import reference_page
from service.manual.validation import recompute, validation_page
from workers.declarations import AnyNetworkJob
from workers.registry import NETWORK_JOBS


def validate(*, as_json: bool, as_markdown: bool) -> int:
    """Check every validation case, print the report, and return the exit code."""
    if as_json and as_markdown:
        stop("Give --json or --markdown, not both.")
    with Console(stderr=True).status("Recomputing. The first time also compiles, which takes about a minute."):
        report = recompute()
    if as_json or as_markdown:
        print(report.model_dump_json() if as_json else validation_page(report))
    else:
        _show(report)
    return 1 if report.missed else 0


def _show(report: Report) -> None:
    """Print the report. The verdict and any misses come last, so that they stay on the screen."""
    console = plain_console()
    console.print(BASES)
    for cases in report.case_tables():
        show_table(console, cases)
    for notes in report.caveat_tables():
        console.print(f"\n{notes.title}", style="bold")
        for source, text in notes.rows:
            console.print(f"- {source}: {text}")
    show_table(console, report.summary())
    for cases in report.case_tables():
        if missed := [row for row in cases.rows if row[-1] != "met"]:
            show_table(console, Table(f"Missed: {cases.title}", cases.columns, missed))
    console.print(report.headline(), style="bold")
    console.print(FIELD)


def print_reference(names: list[str]) -> None:
    known: dict[str, Scenario[Any, Any] | AnyNetworkJob] = {**SCENARIOS, **NETWORK_JOBS}
    for name in names:
        if name not in known:
            stop(no_such_scenario(name))
    print(reference_page([known[name] for name in dict.fromkeys(names) or known], [] if names else [*TABLES.values()]))
