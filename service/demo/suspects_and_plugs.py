"""The synthetic railroad's suspects and plugs, on segments whose verdict is already `act_now`."""

from dataclasses import replace
from typing import Any

import numpy as np

from models.records import Actions, Records
from models.records.tables.suspects import Suspects


def with_suspects_and_plugs(records: Records, suspects_on: str, plugs_on: str) -> Records:
    """Give one segment's last find the suspect that it was, with a false alarm and a forgotten suspect beside it.

    Replace another segment's last find with a used plug that was never tested.
    """
    found, plugged = (records.defects.take(_last_repaired_find(records, name)) for name in (suspects_on, plugs_on))
    day, milepost = found.date[0], float(found.milepost[0])
    segment = records.segments.take(records.segments.segment_id == suspects_on)
    suspects = Suspects.of(
        line=found.line[0],
        track=found.track[0],
        milepost=[milepost, round(segment.from_mp[0] + 2.4, 2), round(segment.from_mp[0] + 3.7, 2)],
        suspect_id=["S-1", "S-2", "S-3"],
        date=day,
        indicated_at=[f"{day}T{time}+00:00" for time in ("09:10", "10:25", "13:40")],
        method="stop_and_verify",
        type="detail_fracture",
        size_pct=[20, 10, 15],
        verified_at=[f"{day}T09:35+00:00", f"{day}T10:45+00:00", ""],
        outcome=["defect", "no_defect", ""],
        defect_id=[found.defect_id[0], "", ""],
    )
    plug = Actions.of(
        line=plugged.line,
        track=plugged.track,
        defect_id=plugged.defect_id,
        date=plugged.repaired_date,
        action="replaced",
        plug="used",
    )
    tables: dict[str, Any] = {"suspects": suspects, "actions": records.actions.joined(plug)}
    return replace(records, **tables)


def _last_repaired_find(records: Records, segment_id: str) -> slice:
    defects = records.defects
    on_segment = np.array([name.startswith(segment_id) for name in defects.defect_id])
    rows = np.flatnonzero(on_segment & (defects.found_by == "test") & ~np.isnat(defects.repaired_date))
    last = int(rows[np.argmax(defects.date[rows])])
    return slice(last, last + 1)
