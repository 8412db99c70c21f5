"""Printing results and the list of scenarios to a terminal."""

from rich import box
from rich.console import Console
from rich.table import Table

from scenarios.core import declarations
from scenarios.core.faults import printable
from scenarios.core.schemas import Notice

_UNLIMITED = 10_000


def plain_console() -> Console:
    return Console(markup=False, highlight=False, emoji=False)


def show_catalogue() -> None:
    from scenarios.registry import SCENARIOS  # slow to import, and a plan needs none of them

    table = Table(box=box.SIMPLE_HEAD, pad_edge=False)
    table.add_column("Name", no_wrap=True)
    table.add_column("Kind", no_wrap=True)
    table.add_column("Answers")
    for scenario in sorted(SCENARIOS.values(), key=lambda found: (found.kind, found.name)):
        table.add_row(scenario.name, scenario.kind, scenario.summary)
    console = plain_console()
    console.print(table)
    console.print("Try one on its example: railcadence run next-interval")


def show_verdict(headline: str, reasons: list[str]) -> None:
    console = plain_console()
    console.print(headline, style="bold")
    for reason in reasons:
        console.print(f"- {printable(reason, _UNLIMITED)}", soft_wrap=True)
    console.print()


def show_result(presentation: declarations.Presentation, warnings: list[Notice], source: str) -> None:
    console = plain_console()
    console.print(presentation.headline, style="bold")
    for table in presentation.tables:
        show_table(console, table)
    for warning in warnings:
        console.print(f"Warning ({warning.code}): {warning.message}", style="yellow")
    console.print(f"Source: {source}", style="dim")


def show_table(console: Console, shown: declarations.Table) -> None:
    title, columns, rows = shown
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True)
    for index, column in enumerate(columns):
        wordy = not index or any(row[index][:1].isalpha() and row[index] != "none" for row in rows)
        table.add_column(column, justify="left" if wordy else "right")
    for row in rows:
        table.add_row(*(printable(cell, _UNLIMITED) for cell in row))
    if title:
        console.print(f"\n{title}")
    # Print at full width even in a narrow window, because a number with digits cut off would be misread.
    table.width = console.measure(table, options=console.options.update_width(_UNLIMITED)).maximum
    console.print(table, crop=False)
