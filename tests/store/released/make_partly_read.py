"""Make the database of imports that release 0.1.0 read only in part, or from which it skipped rows.

Run it as `python -m tests.store.released.make_partly_read CHECKOUT`, with a checkout of that release.
"""

import sqlite3
import sys
import tempfile
from contextlib import closing
from pathlib import Path

from tests.live_server import LiveServer
from tests.service.stored import Network

DUMP = Path(__file__).with_name("0.1.0-partly-read.sql")
TONNAGE = "Line,From MP,To MP,Year,Month,Carrier,MGT\n"
EXPORTS = {
    "tonnage.csv": TONNAGE + "N,0,30,2025,1,OWN,3.8\nN,0,30,2025,2,OWN,3.8\nN,0,40,2025,1,Tenant,0.2\n",
    "relays.csv": "Line,From MP,To MP,Date Laid,Hi/Lo\nN,1,2,2025-03-01,High\n",
    "defects.csv": "Line,MP,Date,Type,Found By,Date Repaired\n"
    "N,3,2025-04-01,Broken rail,,\nN,4,2025-04-01,TDD,visual,\n",
}
TENANT = "tenant.csv", TONNAGE + "N,0,30,2025,2,Tenant,0.3\n"  # that release let it replace the owner's February
FAULTY = "tests.csv", "Line,From MP,To MP,Test Date\nN,0,30,2025-01-05\nN,0,30,soon\n"


def make(checkout, folder):
    with LiveServer(folder, env={"PYTHONPATH": str(checkout)}) as server:
        north, south = Network(server.client, "north", nightly_hour=3), Network(server.client, "south", nightly_hour=3)
        north.upload(*EXPORTS.items())
        north.upload(TENANT)
        north.upload(FAULTY, skip_invalid=True)
        month = {"line": "N", "from_mp": 0, "to_mp": 30, "year": 2025, "month": 1}
        north.post("tonnage", [month | {"mgt": 3.9}])
        moved = {"line": "N", "milepost": 3.5, "date": "2025-04-01", "type": "Broken rail"}
        north.post("defects", [moved | {"id": 1, "revision": 1}])
        undone = south.upload(FAULTY, ("defects.csv", EXPORTS["defects.csv"]), skip_invalid=True)["import_id"]
        south.post(f"imports/{undone}/void", {"reason": "Wrong network"})
    with closing(sqlite3.connect(next(folder.rglob("railcadence.db")))) as connection:
        DUMP.write_text("\n".join(connection.iterdump()) + "\n", "utf-8")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        make(Path(sys.argv[1]).resolve(), Path(scratch))
