"""The synthetic railroad's junctions, test cars and vendors. The places are made up, on the plains of Nebraska."""

from dataclasses import replace
from typing import Any

import numpy as np

from models.records import Records
from models.records.tables.cars import Cars
from models.records.tables.junctions import Junctions

_MILES_A_DEGREE = 69.1
_MIDDLE = 41.0, -99.5
# Each place's miles east and north of the middle, and its share of the way along each line that passes it.
_PLACES = {
    "Westgate": (-170, 10, {"L1": 0.0}),
    "Cedar Junction": (-50, 35, {"L1": 0.35, "L3": 0.0}),
    "Midland": (55, 20, {"L1": 0.65, "L2": 0.45}),
    "Eastport": (175, 30, {"L1": 1.0}),
    "Northfield": (20, 165, {"L2": 0.0}),
    "Willow Junction": (70, -65, {"L2": 0.72, "L4": 0.62}),
    "Southbank": (105, -150, {"L2": 1.0}),
    "Sand Creek": (-110, -50, {"L3": 0.33}),
    "Bluff Junction": (-70, -110, {"L3": 0.56, "L4": 0.2}),
    "Red Mesa": (-190, -185, {"L3": 1.0}),
    "Dry Fork": (-140, -105, {"L4": 0.0}),
    "Quarry Junction": (150, -45, {"L4": 0.86, "L5": 0.0}),
    "Lakeside": (198, -35, {"L4": 1.0}),
    "Quarry": (160, -71, {"L5": 1.0}),
}


def with_fleet(records: Records) -> Records:
    """Add junctions, each at the nearest end of a segment, and two cars, of which one is a hi-rail truck."""
    segments, rows = records.segments, []
    for name, (east, north, shares) in _PLACES.items():
        latitude = _MIDDLE[0] + north / _MILES_A_DEGREE
        longitude = _MIDDLE[1] + east / _MILES_A_DEGREE / np.cos(np.radians(_MIDDLE[0]))
        for line, share in shares.items():
            ends = np.unique([each[segments.line == line] for each in (segments.from_mp, segments.to_mp)])
            milepost = ends[np.argmin(np.abs(ends - ends[0] - share * (ends[-1] - ends[0])))]
            rows.append((name, line, milepost, round(latitude, 3), round(longitude, 3)))
    columns = dict(zip(("junction", "line", "milepost", "latitude", "longitude"), zip(*rows, strict=True), strict=True))
    cars = Cars.of(
        car=["T1", "T2"],
        test_miles_per_day=[45, 35],
        travel_miles_per_day=[150, 120],
        road_miles_per_day=[np.nan, 300],
        work_days=["Mon-Fri", "Mon-Thu"],
        line=["L1", "L4"],
        milepost=0,
    )
    tables: dict[str, Any] = {"junctions": Junctions.of(**columns), "cars": cars}
    return replace(records, **tables)


def with_vendors(records: Records) -> Records:
    """Give the runs two vendors, by the month. They are equally good, as the defects were simulated before this."""
    months = records.tests.date.astype("datetime64[M]").astype(int)
    vendors = np.where(months // 2 % 2 == 0, "Vendor A", "Vendor B").astype(object)
    return replace(records, tests=replace(records.tests, vendor=vendors))
