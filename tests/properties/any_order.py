"""Property 4: the order of rows, and their split among files and imports, changes nothing."""

import csv
import io
import random
import tempfile
from contextlib import closing
from pathlib import Path

from models.records import TABLES
from service.records.reading.files import MAX_BYTES, read_files
from service.records.storing import Upload, import_upload
from service.records.writing import Caller
from store import networks, records, schema
from store.database import Database
from tests.properties.planning import records_of, rows_of


def faults(batch):
    """Each batch takes one of the three routes, in turn."""
    yield from faults_by(batch, ROUTES[batch.railroads[0].seed // len(batch.railroads) % len(ROUTES)])


def faults_by(batch, route):
    chooser = random.Random(batch.railroads[0].seed)
    shuffled = {name: chooser.sample(rows, len(rows)) for name, rows in rows_of(batch.railroads).items()}
    plan = batch.plan_of(route(shuffled, chooser))
    if plan != batch.plan:
        for difference in _differences(batch.plan.model_dump(), plan.model_dump(), ""):
            yield f"The plan from seed {batch.railroads[0].seed} changes {route.__name__} at {difference}"


def in_memory(tables, chooser):
    return records_of(tables)


def through_files(tables, chooser):
    return read_files(_files(tables, chooser))[0]


def through_the_store(tables, chooser):
    # An import is refused if it leaves segments overlapping, as half of a change of limits would. So the segments of
    # one line go in one import, which may come after the records that lie on them.
    lines = sorted({row["line"] for row in tables["segments"]})
    others = _files(tables | {"segments": []}, chooser)
    with tempfile.TemporaryDirectory() as folder, closing(Database(Path(folder) / "railcadence.db")) as database:
        schema.upgrade(database)
        with database.write() as connection:
            networks.add(connection, "generated", settings="{}", created_at=0)
        for start in range(3):
            segments = [row for row in tables["segments"] if row["line"] in lines[start::3]]
            files = others[start::3] + _files({"segments": segments, "relays": []}, chooser)
            upload = Upload(files, {}, None, False, False, False, MAX_BYTES)
            answer = import_upload(database, "generated", upload, Caller())
            assert isinstance(answer, str), answer.faults
        with database.read() as connection:
            network = networks.by_name(connection, "generated")
            return records.load(connection, network.number, network.revision)


ROUTES = (in_memory, through_files, through_the_store)


def _files(tables, chooser):
    """Each table as one to three CSV files, all in random order."""
    # The one exception: in a file in which other relays name one rail, the reader takes a blank side as unknown, and
    # not as both. So the relays with no side go in files that have no such column.
    sided = [row for row in tables["relays"] if "rail" in row]
    unsided = [row for row in tables["relays"] if "rail" not in row]
    files = []
    for name, rows in [*(tables | {"relays": sided}).items(), ("relays", unsided)]:
        columns = [column for column in TABLES[name].columns if any(column in row for row in rows)]
        parts = min(chooser.randint(1, 3), len(rows))
        for part in range(parts):
            text = io.StringIO()
            writer = csv.DictWriter(text, columns)
            writer.writeheader()
            writer.writerows(rows[part::parts])
            files.append((f"{name}-{len(files)}.csv", text.getvalue().encode()))
    return chooser.sample(files, len(files))


def _differences(one, other, pointer):
    if isinstance(one, dict) and isinstance(other, dict) and one.keys() == other.keys():
        for key in one:
            yield from _differences(one[key], other[key], f"{pointer}/{key}")
    elif isinstance(one, list) and isinstance(other, list) and len(one) == len(other):
        for position, pair in enumerate(zip(one, other, strict=True)):
            yield from _differences(*pair, f"{pointer}/{position}")
    elif one != other:
        yield f"{pointer}: {one} becomes {other}"
