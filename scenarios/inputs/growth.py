"""The shared input `growth`: defect size against tonnage or time."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from models.inspection.growth import FAST_1990, RFD_1999, GrowthCurve, stretched
from models.numerics import DAYS_PER_YEAR
from scenarios.core.alternatives import chosen_by, one_of, tagged
from scenarios.core.faults import InputError
from scenarios.core.schemas import Inputs, Notice, optional
from scenarios.inputs.points import POINTS, check_paired, check_rising
from scenarios.inputs.quantities import SizeMm, SizePct

GrowthName = Literal["fast-1990", "rfd-1999"]
_PRESETS = {"fast-1990": FAST_1990, "rfd-1999": RFD_1999}

_LEAST_LIFE = 0.001
LifeMgt = Annotated[float, Field(ge=_LEAST_LIFE, le=1e6)]
Elapsed = Annotated[list[Annotated[float, Field(ge=0, le=1e6)]], POINTS]
_STRETCH = "Stretches the curve so that the rail breaks at this tonnage"


class GrowthPreset(Inputs):
    """A named curve, which may be stretched to another life."""

    preset: GrowthName = Field(description="`fast-1990` lasts 50 MGT; `rfd-1999` lasts 54 summer MGT")
    life_mgt: LifeMgt | None = optional(_STRETCH)


class GrowthTable(Inputs):
    """Your own curve, linear between points. The rail breaks at the last one."""

    sizes_pct: Annotated[list[SizePct], POINTS] | None = optional("Sizes in percent of the head's area")
    sizes_mm: Annotated[list[SizeMm], POINTS] | None = optional("Sizes in millimetres, in place of `sizes_pct`")
    mgt: Elapsed | None = optional("Tonnage at each size, rising from 0")
    days: Elapsed | None = optional("Days at each size, in place of `mgt`; converted at `annual_mgt`")
    life_mgt: LifeMgt | None = optional(_STRETCH)

    @model_validator(mode="after")
    def _is_a_curve(self) -> Self:
        sizes_field, clock_field = (str(one_of(self, "sizes_pct", "sizes_mm")), str(one_of(self, "mgt", "days")))
        sizes, clock = getattr(self, sizes_field), getattr(self, clock_field)
        check_paired(clock_field, clock, sizes_field, sizes)
        check_rising(clock_field, clock)
        check_rising(sizes_field, sizes, level_allowed=True)
        if clock[0] != 0:
            raise InputError(f"/{clock_field}/0", f"Must be 0, not {clock[0]:g}: count from the first size.")
        if clock[-1] < _LEAST_LIFE:
            raise InputError(f"/{clock_field}", f"Must end at {_LEAST_LIFE} or more, not {clock[-1]:g}.")
        return self


GUIDE_LIFE_MGT = 40.0  # the life that the 1990 guide assumes, and its longest interval
GUIDE_GROWTH = GrowthPreset(preset="fast-1990", life_mgt=GUIDE_LIFE_MGT)


def _form(value: object) -> type | None:
    if isinstance(value, dict):
        return GrowthPreset if "preset" in value else GrowthTable
    return str if isinstance(value, str) else None


Growth = Annotated[
    Annotated[GrowthName, tagged(str)]
    | Annotated[GrowthPreset, tagged(GrowthPreset)]
    | Annotated[GrowthTable, tagged(GrowthTable)],
    chosen_by(_form, 'Must be a preset\'s name, or an object with "preset", or with "sizes_pct" and "mgt"'),
    Field(description="Defect size against tonnage: a preset's name, a stretched preset, or your own points"),
]


def growth_curve(growth: Growth, *, annual_mgt: float | None, pointer: str) -> GrowthCurve:
    """`pointer` is where `growth` stands in the request."""
    if isinstance(growth, str):
        return _PRESETS[growth]
    if isinstance(growth, GrowthPreset):
        curve = _PRESETS[growth.preset]
    else:
        curve = GrowthCurve(
            sizes=tuple(growth.sizes_pct or growth.sizes_mm or ()),
            mgt=tuple(growth.mgt or growth.days or ()),
            size_unit="pct" if growth.sizes_pct else "mm",
        )
        if growth.days and growth.life_mgt is None:
            if annual_mgt is None:
                raise InputError(
                    f"{pointer}/days",
                    'There is no traffic here to turn days into tonnage. Give "mgt", or add "life_mgt".',
                )
            return stretched(curve, growth.days[-1] * annual_mgt / DAYS_PER_YEAR)
    return curve if growth.life_mgt is None else stretched(curve, growth.life_mgt)


def growth_curve_in_pct(growth: Growth, *, annual_mgt: float | None) -> GrowthCurve:
    """For a top-level `growth` that must meet sizes in percent of the head's area."""
    curve = growth_curve(growth, annual_mgt=annual_mgt, pointer="/growth")
    if curve.size_unit != "pct":
        raise InputError("/growth/sizes_mm", 'The other sizes are in percent of the head\'s area, so give "sizes_pct".')
    return curve


def growth_warnings(curve: GrowthCurve, pointer: str) -> list[Notice]:
    if (curve.sizes, curve.size_unit) != (RFD_1999.sizes, RFD_1999.size_unit):
        return []
    message = (
        'The 1999 report does not print its growth curve. "rfd-1999" is fitted to the results in its Table 2, '
        "not measured. Give your own curve if you have one."
    )
    return [Notice(code="fitted_growth_curve", message=message, pointer=pointer)]
