"""A batch's answers as one table: a row for each case, and a column for each value, named by its path."""

from collections.abc import Iterable, Iterator
from typing import Any

from scenarios.core.faults import InputError
from scenarios.core.schemas import Result
from service.exports.spreadsheets import csv_text


def batch_csv(answers: Iterable[Result | InputError]) -> str:
    # Columns are numbered as they first appear, so that a row is a plain list.
    columns = {"case": 0, "error": 1, "warnings": 2}
    rows = []
    for number, answer in enumerate(answers):
        row: list[object] = [number]
        for name, value in _cells(answer):
            column = columns.setdefault(name, len(columns))
            row += [""] * (column + 1 - len(row))
            row[column] = value
        rows.append(row)
    return csv_text(list(columns), (row + [""] * (len(columns) - len(row)) for row in rows))


def _cells(answer: Result | InputError) -> Iterator[tuple[str, object]]:
    if isinstance(answer, InputError):
        yield "error", str(answer)
        return
    yield "warnings", " ".join(warning.code for warning in answer.warnings)
    for name, value in answer.model_dump(mode="json", exclude={"warnings"}).items():
        yield from _flattened(name, value)


def _flattened(path: str, value: Any) -> Iterator[tuple[str, object]]:
    if isinstance(value, dict | list):
        for name, inner in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _flattened(f"{path}.{name}", inner)
    else:
        yield path, value
