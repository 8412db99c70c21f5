"""The file in which `railcadence plan --mappings` keeps its saved mappings from one run to the next."""

import json
import os
from collections.abc import Sequence
from pathlib import Path

from pydantic import BaseModel, ValidationError

from scenarios.core.faults import explain, quoted
from scenarios.core.limits import Limits
from service.cli.arguments import read_object
from service.cli.setup import CANNOT_RUN, stop
from service.records.reading.choices import checked_entry, checked_file
from service.records.reading.report import UnreadableError
from service.records.reading.sheet_mappings import Lesson, SheetMapping, after_lesson, number_for


class _MappingFile(BaseModel, extra="forbid"):
    mappings: list[SheetMapping]


def read_mappings(path: Path, limits: Limits) -> list[SheetMapping]:
    """The mappings in a file, which may have been edited. There are none if it does not exist yet."""
    if not path.exists():
        return []
    try:
        mappings = _MappingFile.model_validate(read_object(str(path), limits)).mappings
    except ValidationError as invalid:
        error = invalid.errors()[0]
        stop(f"{path} is not a file of saved mappings. {'.'.join(map(str, error['loc']))}: {explain(error)}")
    if len({mapping.id for mapping in mappings}) < len(mappings):
        stop(f"{path}: two mappings have the same id. Give each its own.")
    for mapping in mappings:
        try:
            _check(mapping)
        except UnreadableError as error:
            stop(f"{path}, mapping {mapping.id}: {error}")
    return mappings


def write_mappings(path: Path, saved: Sequence[SheetMapping], lessons: Sequence[Lesson]) -> None:
    """Replace the file in one step, so that a failure leaves the mappings that it had."""
    mappings = {mapping.id: mapping for mapping in saved}
    for lesson in lessons:
        number = number_for(lesson, list(mappings.items()), max(mappings, default=0))
        mappings[number] = after_lesson(mappings, number, lesson)
    listed = [{"id": number} | mapping.model_dump(exclude_defaults=True) for number, mapping in mappings.items()]
    target = path.resolve()
    draft = target.with_name(f".{target.name}.{os.getpid()}")
    try:
        draft.write_text(json.dumps({"mappings": listed}, indent=2) + "\n", encoding="utf-8")
        draft.replace(target)
    except OSError as error:
        draft.unlink(missing_ok=True)
        stop(f"Cannot write {path}: {error.strerror}.", code=CANNOT_RUN)


def _check(mapping: SheetMapping) -> None:
    about = {name: value for name in ("table", "encoding") if (value := getattr(mapping, name)) is not None}
    checked = checked_file("this mapping", about)
    mapping.table, mapping.encoding = checked.get("table"), checked.get("encoding")
    if mapping.table == "ignore" or (mapping.headers and not mapping.table):
        raise UnreadableError(f"Its table cannot be {quoted(mapping.table)}. Name the table that has these headers.")
    mapping.choices = {header: checked_entry(mapping.table, header, each) for header, each in mapping.choices.items()}
