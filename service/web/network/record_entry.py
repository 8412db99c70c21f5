"""Adding one record from a form: the form's first values, the checks on what was typed, and the write."""

import time
from collections.abc import Mapping
from contextlib import suppress
from datetime import datetime
from typing import Any
from zoneinfo import ZoneInfo

from models.records import TABLES
from models.records.arrays import Fields
from models.records.declaration import EntryForm, RecordTable
from models.records.moments import moment_range, moment_text, read_moment
from models.records.provenance import REPAIR_COLUMN
from scenarios.core.faults import InputError, quoted
from scenarios.plan.posts import Ends, stretch_fields
from service.networks.errors import ConflictError
from service.records.pending_write import Write
from service.records.rows import PushAnswer, offers_from, push
from service.records.writing import write_records
from service.web.network.record_forms import RecordForm, as_typed, typed_columns
from service.web.network.visit import Visit, caller_of
from service.web.network.whole_mileposts import MILEPOST_COLUMNS

SEGMENT_FORMS = tuple(name for name, table in TABLES.items() if table.form and table.place)

_NOT_NEW = {
    "superseded": "Record {} had these values, but has since been corrected. Open it under Records.",
    "still_void": "This is record {}, which was voided. To restore it, choose Void under Records and open it.",
}
_LIFTED = (
    "Record {} is this slow order, but has since been lifted or corrected, so nothing was saved. To put it back in "
    "force, open it under Records, clear “Lifted on” and check its speed."
)


def declared_form(table: RecordTable[Any]) -> EntryForm:
    """The table's own form, or else one that asks for every column."""
    return table.form or EntryForm("Add a record", f"Save the {table.record_name}", tuple(typed_columns(table)))


def entry_form(visit: Visit, name: str, ends: Ends | None = None) -> RecordForm:
    """A table's form, with today's date and these limits filled in. With no limits, it asks for no mileposts."""
    table = TABLES[name]
    declared, mileposts = declared_form(table), MILEPOST_COLUMNS if table.place else ()
    names = [each for each in declared.columns if each not in mileposts or ends]
    required = [each for each in names if each in (*mileposts, *declared.required) or table.columns[each].required]
    today = dict.fromkeys(_date_columns(table), str(visit.today))
    today |= dict.fromkeys(_moment_columns(table), now_as_typed(visit))
    limits = as_typed(stretch_fields(ends))
    return RecordForm(name, names, {**today, **limits, **declared.defaults}, required)


def now_as_typed(visit: Visit) -> str:
    """The network's time, as an input for a date and time takes it."""
    return f"{visit.settings.local_time(time.time()):%Y-%m-%dT%H:%M}"


def typed_row(visit: Visit, form: RecordForm) -> Fields:
    """The form's values as a JSON row. Raises InputError if it is dated in the future."""
    row = form.row()
    check_dates(visit, TABLES[form.table], row)
    return row | {name: _at_its_offset(visit, row[name]) for name in _moment_columns(TABLES[form.table]) if name in row}


def _at_its_offset(visit: Visit, moment: str) -> str:
    """A typed time keeps its instant if the network's zone is changed. UTC may only mean that none is set yet."""
    with suppress(ValueError, OverflowError):  # the row's own check says what is wrong with it
        when = read_moment(moment)
        if isinstance(when, datetime) and when.tzinfo is None and visit.settings.time_zone != "UTC":
            return moment_text(when.replace(tzinfo=ZoneInfo(visit.settings.time_zone)))
    return moment


def check_dates(visit: Visit, table: RecordTable[Any], values: Fields) -> None:
    """Raises InputError if these values date the record, or a defect's repair, in the future."""
    for name in (*_date_columns(table), REPAIR_COLUMN):
        if values.get(name, "") > str(visit.today):
            raise InputError(f"/{name}", f"Must be a date no later than today, {visit.today}.")
    for name in _moment_columns(table):
        if name in values and _is_still_to_come(visit, values[name]):
            raise InputError(f"/{name}", f"Must be no later than now, {visit.local_time(time.time())}.")


def _is_still_to_come(visit: Visit, moment: str) -> bool:
    try:
        return moment_range(moment, ZoneInfo(visit.settings.time_zone)).earliest > time.time()
    except (ValueError, OverflowError):  # the row's own check says what is wrong with it
        return False


def add_record(visit: Visit, table: str, row: Fields, posted: Mapping[str, str]) -> dict[str, str]:
    """Store a new record, unless the very same one is stored. Returns the query by which the next page says which."""
    offers = offers_from(table, [row], by_hand=True)

    def add(write: Write) -> PushAnswer:
        answer = push(write, table, offers)
        if answer.rows[0].outcome == "corrected":
            raise ConflictError("", _already_recorded(table, row, answer.rows[0].id))
        is_lifted_order = (table, answer.rows[0].outcome) == ("slow_orders", "superseded")
        if refusal := _LIFTED if is_lifted_order else _NOT_NEW.get(answer.rows[0].outcome):
            raise ConflictError("", refusal.format(answer.rows[0].id))
        return answer

    caller = caller_of(visit.request, posted.get("person", ""))
    answer = write_records(visit.context.database, visit.name, caller, add, kind="rows")
    [stored] = PushAnswer.model_validate_json(answer).rows
    return saved_query(f"{table}-{stored.id}", changed=stored.outcome != "unchanged")


def saved_query(record: str, *, changed: bool) -> dict[str, str]:
    """The query string that tells a page which record a form has just saved, and whether anything was stored."""
    return {"saved": record} if changed else {"saved": record, "unchanged": "1"}


def _already_recorded(table: str, row: Fields, number: int | None) -> str:
    """Why a record that has the key of a stored one, but other values, is refused."""
    kind, correct = TABLES[table].record_name, "To correct that record, open it under Records."
    if not TABLES[table].place:
        return f"This {kind} is already stored, as record {number}, with other values. {correct}"
    if table == "defects":
        clash = f"Record {number} already has the defect number {quoted(row.get('defect_id'))}."
        return f"{clash} {correct} If this is a second defect, give it another number."
    stored = f"The same {kind} is already stored for this place and date, as record {number}, with other values."
    if table == "tests" and not row.get("same_day_retest"):
        return f"{stored} {correct} If this run came after that one, choose Yes under “Same-day retest”."
    return f"{stored} {correct}"


def _moment_columns(table: RecordTable[Any]) -> list[str]:
    return [name for name, column in table.columns.items() if column.kind == "moment"]


def _date_columns(table: RecordTable[Any]) -> list[str]:
    return [name for name, kind in table.dated.columns.items() if kind == "date"] if table.dated else []
