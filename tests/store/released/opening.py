"""A database as release 0.1.0 left it when it was killed, and what that release answered from it."""

import json
import sqlite3
from contextlib import closing
from pathlib import Path

_HERE = Path(__file__).parent
_KEPT = json.loads((_HERE / "0.1.0.json").read_text("utf-8"))
ANSWERS, RESULTS_TO_COME = _KEPT["answers"], _KEPT["results_to_come"]


def released_database(folder, dump="0.1.0.sql"):
    folder.mkdir(exist_ok=True)
    with closing(sqlite3.connect(folder / "railcadence.db")) as connection:
        connection.execute("PRAGMA journal_mode = WAL")
        connection.executescript((_HERE / dump).read_text("utf-8"))
    return folder / "railcadence.db"
