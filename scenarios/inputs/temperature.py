"""The rail's temperature: one value, or a list of seasons that each carry a share of the traffic."""

from typing import Annotated

from pydantic import Field

from scenarios.core.alternatives import chosen_by, tagged
from scenarios.core.messages import Message
from scenarios.core.schemas import Inputs

STRESS_FREE_C = 27.0  # the top of the range that INNOTRACK D4.2.2 gives for Britain

TempC = Annotated[float, Field(ge=-80, le=100)]
StressFreeTempC = Annotated[TempC, Field(description="Temperature at which the rail has no thermal stress")]


class Season(Inputs):
    """A season, or an hour of the day."""

    temp_c: TempC = Field(description="The rail's temperature")
    share: float = Field(
        ge=1e-6, le=1e6, description="This season's share of the traffic. The shares need not add up to 1"
    )


RailTemp = Annotated[
    Annotated[TempC, tagged(float)] | Annotated[list[Season], Field(min_length=1, max_length=24), tagged(list)],
    chosen_by(
        lambda value: list if isinstance(value, list) else float if isinstance(value, int | float) else None,
        Message("Must be a number, or a list of objects with {field:temp_c} and {field:share}"),
    ),
]


def seasons(rail_temp_c: RailTemp) -> list[tuple[float, float]]:
    """Each temperature, with its share of the traffic."""
    if isinstance(rail_temp_c, list):
        return [(season.temp_c, season.share) for season in rail_temp_c]
    return [(rail_temp_c, 1.0)]
