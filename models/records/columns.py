"""A network's records as columns. Files and the database both produce these, and the plan reads nothing else.

A missing value is "" in text, NaN in a number, NaT in a date and UNKNOWN in a flag. Distances are in miles, with
`from_mp` <= `to_mp`. A place is a `segment_id`, or a `line` with its `track`; identifiers keep their spelling, and
are matched without regard to letter case. Rows are free of duplicates, in any order.
"""

from dataclasses import dataclass, field, fields
from typing import Any, Literal, Self, get_args

import numpy as np
from numpy.typing import NDArray

from models.days import EARLIEST, LATEST, Dates
from models.numerics import Floats, Ints

Texts = NDArray[np.object_]
Flags = NDArray[np.int8]
NO, YES, UNKNOWN = 0, 1, -1

TrackClass = Literal["excepted", "1", "2", "3", "4", "5", "6", "7", "8", "9"]
DefectType = Literal[
    "compound_fissure",
    "transverse_fissure",
    "detail_fracture",
    "engine_burn_fracture",
    "defective_weld",
    "horizontal_split_head",
    "vertical_split_head",
    "split_web",
    "piped_rail",
    "head_web_separation",
    "defective_weld_longitudinal",
    "bolt_hole_crack",
    "broken_base",
    "ordinary_break",
    "damaged_rail",
    "flattened_rail",
    "crushed_head",
]
DEFECT_TYPES: tuple[str, ...] = get_args(DefectType)

_MISSING: dict[Any, Any] = {
    Texts: np.array("", dtype=object),
    Floats: np.array(np.nan),
    Dates: np.array("NaT", dtype="datetime64[D]"),
    Flags: np.array(UNKNOWN, dtype=np.int8),
    Ints: np.array(0),
}


@dataclass(frozen=True)
class Columns:
    """A table, whose columns are all as long."""

    segment_id: Texts
    line: Texts
    track: Texts

    @classmethod
    def of(cls, **given: Any) -> Self:
        """From some of its columns, with the others missing throughout. A single value fills its column."""
        if unknown := given.keys() - {column.name for column in fields(cls)}:
            raise TypeError(f"{cls.__name__} has no column {', '.join(sorted(unknown))}")
        columns = {
            column.name: np.asarray(given.get(column.name, _MISSING[column.type]), dtype=_MISSING[column.type].dtype)
            for column in fields(cls)
        }
        rows = max((len(column) for column in columns.values() if column.ndim), default=int(bool(given)))
        return cls(**{name: np.broadcast_to(column, rows) for name, column in columns.items()})

    def __len__(self) -> int:
        return len(self.segment_id)

    def take(self, rows: NDArray[Any] | slice) -> Self:
        """The rows that a mask or a list of positions picks."""
        return type(self)(**{name: column[rows] for name, column in vars(self).items()})


@dataclass(frozen=True)
class Stretches(Columns):
    """With no mileposts, the whole of the segment named."""

    from_mp: Floats
    to_mp: Floats


@dataclass(frozen=True)
class Segments(Stretches):
    """A segment has a row for each period in which its limits and class held."""

    track_miles: Floats  # needed only without mileposts
    annual_mgt: Floats
    rail_age_mgt: Floats
    rail_age_date: Dates
    track_class: Texts  # a TrackClass
    passenger: Flags
    hazmat: Flags
    effective_from: Dates
    effective_to: Dates  # the last day


@dataclass(frozen=True)
class Tonnage(Stretches):
    year: Ints
    month: Ints  # 0 for the whole year
    mgt: Floats


@dataclass(frozen=True)
class Runs(Stretches):
    """The `tests` table: each row is a stretch that a test car covered on a day."""

    date: Dates
    valid: Flags  # UNKNOWN counts as valid
    method: Texts  # stop_and_verify or continuous
    car: Texts
    operator: Texts


@dataclass(frozen=True)
class Defects(Columns):
    milepost: Floats
    date: Dates
    found_by: Texts  # test or service
    defect_id: Texts
    type: Texts  # a DefectType, or the railroad's own code in capitals
    size_pct: Floats
    length_in: Floats
    depth_in: Floats
    breakout: Flags
    rail: Texts  # left or right
    repaired_date: Dates


@dataclass(frozen=True)
class Actions(Columns):
    """An action names its defect by `defect_id`, or by place and milepost. Whatever else it gives narrows that."""

    milepost: Floats
    defect_id: Texts
    defect_date: Dates
    date: Dates
    action: Texts  # slow_order, barred, reinspected, repaired or replaced
    speed_mph: Floats
    size_pct: Floats
    length_in: Floats


@dataclass(frozen=True)
class Relays(Stretches):
    date: Dates
    rail: Texts  # left, right or both; both if missing
    rail_age_mgt: Floats  # of the rail put in; 0 if missing


@dataclass(frozen=True)
class Records:
    segments: Segments = field(default_factory=Segments.of)
    tonnage: Tonnage = field(default_factory=Tonnage.of)
    tests: Runs = field(default_factory=Runs.of)
    defects: Defects = field(default_factory=Defects.of)
    actions: Actions = field(default_factory=Actions.of)
    relays: Relays = field(default_factory=Relays.of)


def folded(texts: Texts) -> Texts:
    """Identifiers as they are matched."""
    distinct = {text: text.casefold() for text in set(texts.tolist())}
    return np.array([distinct[text] for text in texts.tolist()], dtype=object)


def in_force(segments: Segments) -> tuple[Dates, Dates]:
    """Each row's first and last day. A segment's next row ends the one before it, if that has not ended."""
    first = np.where(np.isnat(segments.effective_from), EARLIEST, segments.effective_from)
    last = np.where(np.isnat(segments.effective_to), LATEST, segments.effective_to)
    _, segment = np.unique(folded(segments.segment_id), return_inverse=True)
    order = np.lexsort((first, segment))
    earlier, later = order[:-1], order[1:]
    follows = (segment[earlier] == segment[later]) & (first[earlier] < first[later])
    last[earlier[follows]] = np.minimum(last[earlier[follows]], first[later[follows]] - 1)
    return first, last
