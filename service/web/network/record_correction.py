"""Correcting one record from its form: the checks on what was changed, and a colleague's change in the meantime."""

import json
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

from models.records import TABLES, Records
from models.records.arrays import Fields
from models.records.places import letters_of
from service.records.reading.milepost_checks import NUMBERING_TABLES
from service.records.rows import PushAnswer, offers_from, push
from service.records.writing import write_records
from service.web.network.labels import value_text
from service.web.network.line_places import check_place_on_line, line_place_columns
from service.web.network.record_entry import check_dates
from service.web.network.record_forms import RecordForm, as_typed, typed_columns
from service.web.network.record_limits import check_new_place, confirming_place, place_columns
from service.web.network.visit import Visit, caller_of
from service.web.network.whole_mileposts import MILEPOST_COLUMNS, with_whole_mileposts
from store import records
from store.record_fields import as_rows
from store.records import Revision


def correction_form(table: str, values: Mapping[str, str]) -> RecordForm:
    return RecordForm(table, typed_columns(TABLES[table]), values)


def correct_record(visit: Visit, form: RecordForm, current: Revision) -> bool:
    """Store the form's values as the record's next revision. Returns False if they are the same as it has.

    Only what the user changed is checked, so a record with a wrong date or place can still be corrected in the rest.
    """
    table, was = TABLES[form.table], json.loads(current.fields)
    [offer] = offers_from(
        table.name, [form.row() | _kept(form, was) | {"id": current.record, "revision": current.revision}]
    )
    changed = {name for name in table.columns if was.get(name) != offer.fields.get(name)}
    check_dates(visit, table, {name: value for name, value in offer.fields.items() if name in changed})
    if changed.intersection(place_columns(table)):
        with confirming_place(form, offer.fields, place_columns(table)) as confirmed:
            check_new_place(table, was, offer.fields, _track(visit), confirmed=confirmed)
    if changed.intersection(line_place_columns(table)):
        check_place_on_line(visit, form, offer.fields)
    caller, work = (
        caller_of(visit.request, form.values.get("person", "")),
        partial(push, table=table.name, offers=[offer]),
    )
    answer = write_records(visit.context.database, visit.name, caller, work, kind="rows")
    return PushAnswer.model_validate_json(answer).rows[0].outcome != "unchanged"


def on_their_values(form: RecordForm, seen: Fields, latest: Fields) -> RecordForm:
    """A form that was filled in from an earlier revision, as the latest one with only this user's changes.

    A column that both changed keeps the user's value, and says beside it what it would replace.
    """
    columns, before, theirs = TABLES[form.table].columns, as_typed(seen), as_typed(latest)
    typed = {name: form.values.get(name, "") for name in form.names}
    own = {name: text for name, text in typed.items() if not _same(text, before.get(name, ""))}
    others = {name: text for name, text in form.values.items() if name not in columns}
    merged = correction_form(form.table, theirs | own | others)
    for name, text in own.items():
        if not any(_same(theirs.get(name, ""), each) for each in (text, before.get(name, ""))):
            done = (
                f"changed this to {value_text(columns[name], with_whole_mileposts(latest)[name])}"
                if name in latest
                else "cleared this"
            )
            merged.errors[name] = f"They {done}. Saving replaces their value with yours."
    return merged


def revision_seen(posted: Mapping[str, str], history: Sequence[records.Authored]) -> int:
    """The position in a record's history of the revision that its form showed. If that is unknown, the first."""
    return next((at for at, each in enumerate(history) if str(each.revision.revision) == posted.get("revision")), 0)


def _same(typed: str, stored: str) -> bool:
    return typed.strip() == stored.strip()


def _kept(form: RecordForm, was: Fields) -> Fields:
    """The stored values that the form has no input for, and each milepost that was left alone, to its last decimal."""
    columns, typed = TABLES[form.table].columns, as_typed(was)
    untouched = [name for name in MILEPOST_COLUMNS & was.keys() if _same(form.values.get(name, ""), typed[name])]
    hidden = (name for name, column in columns.items() if column.part_of and column.part_of not in MILEPOST_COLUMNS)
    return {name: was[name] for name in (*hidden, *untouched, *letters_of(*untouched)) if name in was}


def _track(visit: Visit) -> Records:
    """The tables by which a record is placed."""
    with visit.context.database.read() as connection:
        stored = {name: records.in_use(connection, visit.network.number, name) for name in NUMBERING_TABLES}
    tables: dict[str, Any] = {
        name: as_rows(TABLES[name], [json.loads(each.fields) for each in found]) for name, found in stored.items()
    }
    return Records(**tables)
