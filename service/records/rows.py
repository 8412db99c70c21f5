"""Records as JSON rows: a schema for each table, made from the columns that files have and held to the same checks."""

import json
from collections import Counter
from typing import Annotated, Any, Literal, get_args

import numpy as np
from pydantic import AfterValidator, BaseModel, BeforeValidator, Field, create_model

from models.records import TrackClass
from scenarios.core.faults import Fault, InputError, parse, pointer_to
from scenarios.core.numbers import WHOLE
from scenarios.core.schemas import Inputs, optional
from scenarios.inputs.quantities import Day
from service.records.ledger import Offer, Outcome, external_key, natural_keys
from service.records.reading.batches import Batch
from service.records.reading.report import ImportReport, SheetReport
from service.records.reading.row_checks import check_rows
from service.records.reading.tables import TABLES, Column
from service.records.reading.values import defect_type
from service.records.writing import BATCH_ROWS, Write, WriteAnswer
from service.timestamps import Timestamp
from store.record_fields import as_columns, as_fields
from store.records import Authored

_MOST_FAULTS = 20


def _filled(text: str) -> str:
    if not text.strip() or "\0" in text:
        raise ValueError("Must not be blank, or hold a null character.")
    return text.strip()


_DIGITS_AS_TEXT = BeforeValidator(
    lambda value: str(value) if type(value) is int else value, json_schema_input_type=str | int
)
Text = Annotated[str, Field(min_length=1, max_length=200), AfterValidator(_filled)]
RecordNumber = Annotated[int, Field(ge=1, le=2**31 - 1), WHOLE]


def _type_of(name: str, column: Column) -> Any:
    if name == "track_class":
        return Annotated[
            TrackClass,
            BeforeValidator(_DIGITS_AS_TEXT.func, json_schema_input_type=Literal[*get_args(TrackClass), *range(1, 10)]),
        ]
    if column.kind == "code":
        return Literal[*sorted(set(column.codes.values()) - {""})]
    return {
        "identifier": Annotated[Text, _DIGITS_AS_TEXT],
        "defect_type": Annotated[Text, AfterValidator(defect_type)],
        "number": Annotated[float, Field(ge=0, le=column.most)],
        "date": Day,
        "year": Annotated[int, Field(ge=1900, le=2200), WHOLE],
        "month": Annotated[int, Field(ge=1, le=12), WHOLE],
        "flag": bool,
    }[column.kind]


class _Row(Inputs):
    external_id: Annotated[Text, _DIGITS_AS_TEXT] | None = optional("Your own id, which then replaces its natural key")
    id: RecordNumber | None = optional("Names the stored record to correct, which lets its date or place change")
    revision: RecordNumber | None = optional("The revision that you are correcting; any other gives a 409")


def _row_model(table: str) -> type[_Row]:
    columns: dict[str, Any] = {
        name: (_type_of(name, column) | None, optional()) for name, column in TABLES[table].columns.items()
    }
    return create_model(f"{table.capitalize()}Row", __base__=_Row, **columns)


def _push_model(table: str, row: Any) -> type[Inputs]:
    rows = list[row], Field(max_length=BATCH_ROWS, description="Each replaces the whole of the record with its key")
    return create_model(f"{table.capitalize()}Rows", __base__=Inputs, rows=rows)


ROWS = {table: _row_model(table) for table in TABLES}
PUSHES = {table: _push_model(table, row) for table, row in ROWS.items()}


class Author(BaseModel):
    key_name: str | None = Field(description="The access key's name; null while the service has no keys")
    person: str | None


class Recorded(BaseModel):
    """What a stored revision has beside its columns."""

    voided: bool
    reason: str | None = Field(description="Of a void")
    author: Author
    recorded_at: Timestamp
    import_id: int


class RowAnswer(BaseModel):
    id: int
    revision: int
    outcome: Outcome


class PushAnswer(WriteAnswer):
    rows: list[RowAnswer] = Field(description="In the order sent")


def offers_from(table: str, body: Any) -> list[Offer]:
    """A bare list stands for {"rows": [...]}. Raises InputError unless every row is sound."""
    given = vars(parse(PUSHES[table], {"rows": body} if isinstance(body, list) else body))["rows"]
    plain = [row.model_dump(mode="json", exclude=set(_Row.model_fields)) for row in given]
    report, sheet = (
        ImportReport(),
        SheetReport(file="", format="json", mapping={name: name for name in TABLES[table].columns}),
    )
    batch = Batch(
        table,
        sheet,
        report,
        np.arange(len(plain), dtype=np.intc),
        {},
        as_columns(table, plain),
        np.zeros(len(plain), bool),
    )
    check_rows(batch)
    faults = [
        Fault(pointer_to("rows", fault.row or 0, *filter(None, [fault.column])), fault.cause) for fault in report.faults
    ]
    if faults:
        raise InputError(*faults[0], *faults[1:_MOST_FAULTS])

    rows = as_fields(TABLES[table].holder(**batch.columns))
    offers: list[Offer] = []
    first_with_key: dict[str, int] = {}
    for index, (row, fields, key) in enumerate(zip(given, rows, natural_keys(table, rows, Counter()), strict=True)):
        at, key = pointer_to("rows", index), external_key(row.external_id) if row.external_id else key
        if table == "defects" and not (row.external_id or row.defect_id or row.id):
            raise InputError(
                f"{at}/defect_id",
                'Give "defect_id" or "external_id": two defects at one place and date '
                "cannot otherwise be told from a retry.",
            )
        if first_with_key.setdefault(key, index) != index:
            raise InputError(at, f"This is the same record as row {first_with_key[key]}. Send it once.")
        offers.append(Offer(fields, key, row.external_id, row.id, row.revision, at))
    return offers


def push(write: Write, table: str, offers: list[Offer]) -> PushAnswer:
    verdicts = write.offer(table, offers)
    return PushAnswer(
        rows=[
            RowAnswer(id=each.revision.record, revision=each.revision.revision, outcome=each.outcome)
            for each in verdicts
        ]
    )


def as_row(found: Authored) -> dict[str, Any]:
    revision = found.revision
    recorded = Recorded(
        voided=revision.voided,
        reason=found.reason,
        author=Author(key_name=found.key_name, person=found.person),
        recorded_at=found.created_at,
        import_id=found.write_number,
    )
    named = {"external_id": revision.external_id} if revision.external_id else {}
    identity = {"id": revision.record, "revision": revision.revision, **named}
    return {**identity, **json.loads(revision.fields), **recorded.model_dump(mode="json")}
