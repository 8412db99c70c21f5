"""Writing records as CSV files that can be imported again."""

from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from models.records import NO, YES, Records
from service.exports.spreadsheets import csv_text


def write_record_files(records: Records, folder: Path) -> None:
    """Write one file for each table that has rows. Columns with no values are left out."""
    folder.mkdir(parents=True, exist_ok=True)
    for name, table in vars(records).items():
        columns = {header: cells for header, column in vars(table).items() if any(cells := _as_text(column))}
        if columns:
            text = csv_text(list(columns), zip(*columns.values(), strict=True))
            (folder / f"{name}.csv").write_text(text.replace("\r\n", "\n"), encoding="utf-8", newline="")


def _as_text(column: NDArray[Any]) -> list[str]:
    if column.dtype == np.int8:
        return [{YES: "yes", NO: "no"}.get(flag, "") for flag in column.tolist()]
    if column.dtype.kind == "f":
        return ["" if number != number else f"{number:.12g}" for number in column.tolist()]
    return [str(value or "") for value in column.tolist()]
