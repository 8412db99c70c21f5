"""Columns for what a plan needs to know about each write, filled in from the answers that earlier writes gave."""

import json
from collections import Counter
from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0006"
down_revision = "0005"

_COLUMNS: dict[str, Any] = {
    "has_repair_column": sa.Boolean,
    "left_out": sa.Text,
    "left_out_rows": sa.Text,
    "undoes": sa.Integer,
    "accepts": sa.Integer,
    "partly_read": sa.Text,
}
_NO_CAUSE = "The fault was not recorded. Import the file again to see it."
_WRITES = sa.table("writes", sa.column("id"), *(sa.column(name, kind) for name, kind in _COLUMNS.items()))
_REVISED_BY = """
    SELECT writes.id, writes.number, count(*) FROM record_revisions AS later
    JOIN record_revisions AS earlier ON earlier.network = later.network AND earlier.table_name = later.table_name
        AND earlier.record = later.record AND earlier.revision = later.revision - 1
    JOIN writes ON writes.id = earlier.write_id
    WHERE later.write_id = :id GROUP BY writes.id, writes.number
"""


def upgrade() -> None:
    for name, kind in _COLUMNS.items():
        op.add_column("writes", sa.Column(name, kind))
    connection = op.get_bind()
    for write_id, kind in connection.execute(sa.text("SELECT id, kind FROM writes WHERE answer IS NOT NULL")).all():
        text = connection.scalar(sa.text("SELECT answer FROM writes WHERE id = :id"), {"id": write_id})
        answer = json.loads(text)
        facts = _of_a_void(connection, write_id, answer) if kind == "void" else _of_rows(write_id, answer)
        if facts:
            connection.execute(sa.update(_WRITES).where(_WRITES.c.id == write_id).values(**facts))


def _of_rows(write_id: int, answer: dict[str, Any]) -> dict[str, Any]:
    report = answer.get("report", {})
    sheets = [sheet for sheet in report.get("sheets", []) if sheet["table"]]
    facts: dict[str, Any] = {}
    if any("repaired_date" in sheet["mapping"].values() for sheet in sheets):
        facts["has_repair_column"] = True
    # Defects and relays also gain values from the columns that were read: whether a rail was broken, and which it was.
    partly_read = {sheet["table"] for sheet in sheets if sheet["columns_ignored"]}
    if partly_read := partly_read | (answer["tables"].keys() & {"defects", "relays"}):
        facts["partly_read"] = json.dumps(sorted(partly_read))
    if faulty := [sheet for sheet in sheets if sheet["skipped_rows"]]:
        counts: Counter[str] = Counter()
        for sheet in faulty:
            counts[sheet["table"]] += len(sheet["skipped_rows"])
        source = ", ".join(dict.fromkeys(sheet["file"] for sheet in faulty))
        facts["left_out"] = json.dumps([source, sorted(counts.items()), f"write {write_id}"])
        facts["left_out_rows"] = json.dumps([_skipped_in(sheet, report["faults"]) for sheet in faulty])
    return facts


def _skipped_in(sheet: dict[str, Any], faults: list[dict[str, Any]]) -> list[Any]:
    """A sheet's skipped rows. Only the faulty cells of the first hundred were kept."""
    own = [fault for fault in faults if (fault["file"], fault["sheet"]) == (sheet["file"], sheet["sheet"])]
    causes = {fault["row"]: fault["cause"] for fault in own}
    cells = {(fault["row"], fault["column"]): fault["value"] for fault in own}
    headers = list(sheet["mapping"])
    rows = [
        [row, causes.get(row, _NO_CAUSE), [cells.get((row, header)) or "" for header in headers]]
        for row in sheet["skipped_rows"]
    ]
    return [sheet["file"], sheet["sheet"], sheet["table"], headers, rows]


def _of_a_void(connection: sa.Connection, write_id: int, answer: dict[str, Any]) -> dict[str, Any]:
    """A void did not record which write it undid. That is the write all of whose rows it accounts for."""
    revised = connection.execute(sa.text(_REVISED_BY), {"id": write_id}).all()
    if len(revised) != 1:
        return {}
    [(earlier_id, number, count)] = revised
    written = connection.scalar(
        sa.text("SELECT count(*) FROM record_revisions WHERE write_id = :id"), {"id": earlier_id}
    )
    left_alone = sum(counts.get("changed_since", 0) for counts in answer["tables"].values())
    return {"undoes": number} if count + left_alone == written else {}
