"""The shared input `miss_model`: how many defects break before a test finds them."""

from collections.abc import Sequence
from typing import Annotated, Literal

from pydantic import Field

from models.inspection.misses import LinearMisses, MissModel, PhysicalMisses
from models.numerics import TOLERANCE
from scenarios.core.alternatives import any_kind, chosen_by, of_kind, tagged
from scenarios.core.messages import Message
from scenarios.core.schemas import Inputs, Notice
from scenarios.inputs.detection import Detection, detection_curve
from scenarios.inputs.growth import GUIDE_GROWTH, GUIDE_LIFE_MGT, Growth, growth_curve, growth_warnings

Slope = Annotated[
    float, Field(ge=1e-6, le=10, description="Rise in service defects per detected defect for each MGT of interval")
]
OffsetMgt = Annotated[float, Field(ge=0, le=1000, description="Interval up to which the linear model gives no breaks")]


class LinearMissModel(Inputs):
    """The reports' linear model: service defects per detected defect = slope x (interval - offset)."""

    kind: Literal["linear"] = Field("linear", description="Selects this model")
    slope: Slope = LinearMisses.slope
    offset_mgt: OffsetMgt = LinearMisses.offset_mgt


class PhysicalMissModel(Inputs):
    """A defect grows along its curve, each test may find it, and it breaks the rail if all miss it."""

    kind: Literal["physical"] = Field(description="Selects this model")
    growth: Growth = GUIDE_GROWTH
    detection: Detection = "ultrasonic-1990"


MissModelInput = Annotated[
    Annotated[LinearMissModel, tagged(LinearMissModel)] | Annotated[PhysicalMissModel, tagged(PhysicalMissModel)],
    chosen_by(
        lambda value: of_kind(value, {"linear": LinearMissModel, "physical": PhysicalMissModel}, "linear"),
        "Must be " + any_kind(("linear", "physical")),
    ),
    Field(description="How the share of defects that break depends on the test interval"),
]


def miss_model(given: MissModelInput, *, annual_mgt: float | None, pointer: str = "/miss_model") -> MissModel:
    if isinstance(given, LinearMissModel):
        return LinearMisses(given.slope, given.offset_mgt)
    growth = growth_curve(given.growth, annual_mgt=annual_mgt, pointer=f"{pointer}/growth")
    return PhysicalMisses(growth, detection_curve(given.detection, growth, pointer=f"{pointer}/detection"))


def miss_model_warnings(
    model: MissModel, intervals_mgt: Sequence[float], *, pointer: str = "/miss_model"
) -> list[Notice]:
    if isinstance(model, PhysicalMisses):
        return growth_warnings(model.growth, f"{pointer}/growth")
    warnings = []
    if any(interval <= model.offset_mgt + TOLERANCE for interval in intervals_mgt):
        message = Message(
            "The linear model claims that no rail breaks at intervals of {:g} MGT or less. Some do: the "
            "{choice:physical} kind of {field:miss_model} estimates how many.",
            model.offset_mgt,
        )
        warnings.append(Notice(code="linear_model_gives_no_breaks", message=message, pointer=pointer))
    if any(interval > GUIDE_LIFE_MGT + TOLERANCE for interval in intervals_mgt):
        message = Message(
            "The 1990 report uses the linear model for intervals up to {:g} MGT, which is one growth life. For longer "
            "ones, use the {choice:physical} kind of {field:miss_model}.",
            GUIDE_LIFE_MGT,
        )
        warnings.append(Notice(code="interval_beyond_linear_model", message=message, pointer=pointer))
    return warnings
