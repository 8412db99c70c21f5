"""The first rows of a table are stored by columns. They must be stored just as the ledger would store them."""

import random

import pytest
from sqlalchemy import select

from service.records import first_rows, offering
from service.records.reviewing import dry_run_upload
from service.records.storing import Upload, import_upload
from service.records.writing import Caller
from store import bulk
from store.tables import record_revisions, writes
from tests.records.clerk import Clerk, as_csv
from tests.service.stored import SYNTHETIC

NAMES = ["K", "k", "Straße", 'a "b",\\', "軌"]


def awkward_files(seed):
    draw = random.Random(seed)

    def rows(**choices):
        choices |= {"line": NAMES, "track": ["", "1"], "external_id": ["", "", "É{}"]}
        return [{name: str(draw.choice(each)).format(at) for name, each in choices.items()} for at in range(60)]

    days, posts = ["2025-06-02", "2025-06-03"], {"from_mp": [0, "-0", "P 1.5", "0.00001"], "to_mp": [20, 1234.5678]}
    tables = {
        "defects": rows(date=days, milepost=["", 1, "1X"], type=["DF"], defect_id=["", "", "D{}"], rail=["", "left"]),
        "tests": rows(date=days, valid=["yes", "no", ""], same_day_retest=["yes", "no", ""], **posts),
        "tonnage": rows(year=[2023, 2024], month=["", 1, 12], mgt=[1.25], carrier=["", "UP"], **posts),
        "relays": rows(date=days, rail=["", "left", "both"], **posts),
    }
    tables["defects"] += [row | {"external_id": ""} for row in tables["defects"][:20]] * 2
    return [(f"{name}.csv", as_csv(found)) for name, found in tables.items()]


def stored(database, files):
    """The review, the answer and all that is stored, when these files are a network's first."""
    clerk = Clerk(database)
    review = dry_run_upload(database, clerk.name, Upload(list(files), {}, None, True, False, True, 10**8))
    answer = import_upload(database, clerk.name, Upload(list(files), {}, None, True, False, False, 10**8), Caller())
    assert isinstance(answer, str), answer.faults
    columns = [column for column in record_revisions.c if column.name not in ("id", "network", "write_id")]
    with database.read() as connection:
        query = select(*columns, writes.c.rows_digest).join_from(record_revisions, writes)
        query = query.where(writes.c.network == clerk.network(connection).number).order_by(record_revisions.c.id)
        return review, answer, connection.execute(query).all()


@pytest.mark.parametrize("seed", [None, 1, 2])
def test_first_rows_are_stored_as_if_each_had_been_offered(database, monkeypatch, seed):
    tops = [(file.name, b"\n".join(file.read_bytes().splitlines()[:100])) for file in SYNTHETIC]
    files = awkward_files(seed) if seed else tops
    with monkeypatch.context() as patch:
        patch.setattr(first_rows, "BATCH_ROWS", 30)
        patch.setattr(bulk, "_ROWS_IN_A_STATEMENT", 7)
        by_columns = stored(database, files)
    monkeypatch.setattr(offering, "are_all_new", lambda write, table: False)
    assert len(by_columns[-1]) > 150
    assert by_columns == stored(database, files)
