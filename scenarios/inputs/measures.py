"""Figures that may be given in either source's units. A field's suffix names its unit."""

from collections.abc import Mapping
from typing import Annotated, Any

import numpy as np
from pydantic import BaseModel, Field

from models.fracture.units import INCH, KSI, KSI_SQRT_IN, MM
from models.numerics import Floats
from scenarios.core.faults import InputError

Units = Mapping[str, float]
LENGTH: Units = {"in": INCH, "mm": MM}
STRESS: Units = {"ksi": KSI, "mpa": 1.0}
INTENSITY: Units = {"ksi_sqrt_in": KSI_SQRT_IN, "mpa_sqrt_m": 1.0}

CrackIn = Annotated[float, Field(ge=0.0001, le=39)]
CrackMm = Annotated[float, Field(ge=0.001, le=1000)]
StressKsi = Annotated[float, Field(ge=-700, le=700)]
StressMpa = Annotated[float, Field(ge=-5000, le=5000)]
Toughness = Annotated[float, Field(ge=0.001, le=10_000)]
Threshold = Annotated[float, Field(ge=0, le=1000)]


def given_unit(model: BaseModel, stem: str, units: Mapping[str, object]) -> str | None:
    return next((unit for unit in units if getattr(model, f"{stem}_{unit}") is not None), None)


def settle(
    model: BaseModel, stem: str, units: Mapping[str, object], default: Any = None, *, required: bool = False
) -> None:
    """For a validator: allows one unit only, and fills in a default in the first."""
    names = [f"{stem}_{unit}" for unit in units]
    given = [name for name in names if getattr(model, name) is not None]
    if len(given) > 1:
        raise InputError(f"/{given[1]}", f'Give "{given[0]}" or "{given[1]}", not both.')
    if not given and required:
        raise InputError(f"/{names[0]}", "Give " + " or ".join(f'"{name}"' for name in names) + ".")
    if not given and default is not None:
        setattr(model, names[0], default)


def field_of(model: BaseModel, stem: str, units: Mapping[str, object]) -> str:
    """The name under which the figure was given."""
    return f"{stem}_{given_unit(model, stem, units) or next(iter(units))}"


def metric(model: BaseModel, stem: str, units: Units, otherwise: float = 0.0) -> float:
    """In metres and MPa."""
    unit = given_unit(model, stem, units)
    return otherwise if unit is None else float(getattr(model, f"{stem}_{unit}") * units[unit])


def metric_list(model: BaseModel, stem: str, units: Units) -> Floats:
    unit = given_unit(model, stem, units)
    return np.zeros(0) if unit is None else np.array(getattr(model, f"{stem}_{unit}"), dtype=float) * units[unit]


def check_same_length(model: BaseModel, first: str, *others: str) -> None:
    rows = len(getattr(model, first))
    for other in others:
        if getattr(model, other) is not None and len(getattr(model, other)) != rows:
            message = f'Has {len(getattr(model, other))} values, but "{first}" has {rows}. Give one for each.'
            raise InputError(f"/{other}", message)
