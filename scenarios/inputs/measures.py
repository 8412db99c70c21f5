"""Quantities that may be given in US or metric units. Each unit has its own field, whose suffix names the unit."""

from collections.abc import Mapping
from typing import Annotated, Any

import numpy as np
from pydantic import BaseModel, Field

from models.fracture.units import INCH, KSI, KSI_SQRT_IN, MM
from models.numerics import Floats
from scenarios.core.faults import InputError
from scenarios.core.messages import Message, field_name, joined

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
    """For a validator: check that a quantity is given in one unit at most, and fill in `default` in the first unit."""
    names = [f"{stem}_{unit}" for unit in units]
    given = [name for name in names if getattr(model, name) is not None]
    if len(given) > 1:
        raise InputError(
            f"/{given[1]}", Message("Give {} or {}, not both.", field_name(given[0]), field_name(given[1]))
        )
    if not given and required:
        raise InputError(f"/{names[0]}", Message("Give {}.", joined(" or ", map(field_name, names))))
    if not given and default is not None:
        setattr(model, names[0], default)


def field_of(model: BaseModel, stem: str, units: Mapping[str, object]) -> str:
    """The name of the field in which the quantity was given, or that of the first unit if it was not given."""
    return f"{stem}_{given_unit(model, stem, units) or next(iter(units))}"


def metric(model: BaseModel, stem: str, units: Units, otherwise: float = 0.0) -> float:
    """The quantity in metres and MPa, or `otherwise` if it was not given."""
    unit = given_unit(model, stem, units)
    return otherwise if unit is None else float(getattr(model, f"{stem}_{unit}") * units[unit])


def metric_list(model: BaseModel, stem: str, units: Units) -> Floats:
    unit = given_unit(model, stem, units)
    return np.zeros(0) if unit is None else np.array(getattr(model, f"{stem}_{unit}"), dtype=float) * units[unit]


def check_same_length(model: BaseModel, first: str, *others: str) -> None:
    rows = len(getattr(model, first))
    for other in others:
        if getattr(model, other) is not None and len(getattr(model, other)) != rows:
            message = Message(
                "The number of values is {}, but {} has {}. Give one for each.",
                len(getattr(model, other)),
                field_name(first),
                rows,
            )
            raise InputError(f"/{other}", message)
