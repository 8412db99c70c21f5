"""What both crack models return: a curve that any `growth` input accepts, and warnings if the life ends unusually."""

from typing import Protocol

import numpy as np

from models.fracture.cracks import Grown, OneTip, TwoTips
from models.fracture.life import smallest_growing_m
from models.fracture.units import INCH, MM
from models.inspection.growth import GrowthCurve, SizeUnit
from models.numerics import Floats
from scenarios.core.limits import Work
from scenarios.core.schemas import Notice, Outputs, optional

_MOST_POINTS = 200
_LEAST_STEP = 1e-8


class CrackModel(Protocol):
    def crack(self) -> OneTip | TwoTips: ...

    def size_unit_used(self) -> SizeUnit: ...

    def sizes(self, grown: Grown) -> Floats:
        """The crack's sizes as a detection curve takes them, in `size_unit_used`."""

    def seconds(self) -> float: ...

    def warnings(self, grown: Grown) -> list[Notice]: ...


class Curve(Outputs):
    """Size against tonnage or time, in the form that `growth` takes."""

    sizes_pct: list[float] | None = optional("In percent of the head's area")
    sizes_mm: list[float] | None = optional("In millimetres")
    mgt: list[float] | None = optional("Tonnage at each size")
    days: list[float] | None = optional("Days at each size")


def curve_rows(grown: Grown) -> list[int]:
    """The indexes of the points that are far enough apart in time to make a table. The last is always included."""
    rows = np.unique(np.linspace(0, len(grown.mgt) - 1, _MOST_POINTS).round().astype(int)).tolist()
    kept = [rows.pop()]
    for row in reversed(rows):
        if row == 0 or min(grown.mgt[kept[-1]] - grown.mgt[row], grown.mgt[row]) > _LEAST_STEP:
            kept.append(row)
    return kept[::-1]


def as_growth(model: CrackModel, grown: Grown) -> GrowthCurve | None:
    """The growth curve, or None unless the crack starts to grow and its life ends."""
    if not 0 < grown.life_mgt < np.inf:
        return None
    rows = curve_rows(grown)
    sizes = np.maximum.accumulate(model.sizes(grown))[rows]
    return GrowthCurve(tuple(sizes.tolist()), tuple(grown.mgt[rows].tolist()), model.size_unit_used())


def as_output(curve: GrowthCurve | None, mgt_per_day: float | None = None) -> Curve | None:
    if curve is None:
        return None
    clock = {"mgt": list(curve.mgt)} if mgt_per_day is None else {"days": [mgt / mgt_per_day for mgt in curve.mgt]}
    return Curve(**{f"sizes_{curve.size_unit}": list(curve.sizes)}, **clock)


def ending_warnings(model: CrackModel, grown: Grown, initial_field: str) -> list[Notice]:
    reached_mm = grown.sizes_m[-1, 0] / MM
    if grown.ending == "fracture":
        return []
    if grown.ending == "no_growth":
        smallest = grows_from_mm(model, grown)
        message = "The crack does not grow, because no cycle gets past the threshold, so it has no life and no curve. "
        message += f"It would grow from {_both_units(smallest)}." if smallest else "No larger one would grow either."
    elif grown.ending == "arrested":
        message = f"K falls as this crack grows, and it stops at about {_both_units(reached_mm)}, so it has no life."
    elif grown.ending == "already_critical":
        message = "The crack is critical at its initial size, so its life is 0 and it has no curve."
    else:
        message = "The life ends at the size limit and not by fracture, so there is no critical size."
    return [Notice(code=grown.ending, message=message, pointer=f"/{initial_field}" * (grown.ending != "size_limit"))]


def grows_from_mm(model: CrackModel, grown: Grown) -> float | None:
    smallest = smallest_growing_m(model.crack()) if grown.ending == "no_growth" else None
    return smallest and smallest / MM


def work_of(model: CrackModel) -> Work:
    return Work(seconds=model.seconds(), result_bytes=12_000, advice="Give fewer levels, trains or seasons.")


def _both_units(size_mm: float) -> str:
    return f"{size_mm:.4g} mm ({size_mm * MM / INCH:.4g} in)"
