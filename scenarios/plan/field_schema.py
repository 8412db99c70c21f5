"""The parts of a plan that come before a defect and after it: open suspects, and used plug rails."""

from datetime import date
from typing import Annotated, Literal

from pydantic import AwareDatetime, Field

from scenarios.plan.posts import PostedPoint

LowerSpeedFrom = Annotated[
    date | None,
    Field(description="The first day of its next lower speed limit, if nothing is done. Null if none comes"),
]
LowerSpeed = Annotated[float | None, Field(description="That limit, for freight trains")]
LowerSpeedUnless = Annotated[
    Literal["barred", "inspected", "repaired", "verified"] | None, Field(description="What would avert it")
]


class OpenSuspect(PostedPoint):
    """An indication that has yet to be verified in the field. It is no defect until then."""

    suspect_id: str
    segment_id: str | None = Field(description="Null if it is on no segment")
    line: str
    track: str
    milepost: float | None
    rail: str
    indicated_at: AwareDatetime = Field(description="The start of its day, if the record gives no time")
    method: Literal["stop_and_verify", "continuous"] | None = Field(
        description="Its own or its run's. If neither says, this is null and it has the shorter time"
    )
    type: str = Field(description="As suspected; empty if that is not recorded")
    size_pct: float | None
    length_in: float | None
    broken: bool = Field(description="The car indicated a broken rail")
    hours_allowed: float | None = Field(description="0 is at once. Null if the rules set no limit")
    verify_by: AwareDatetime | None
    overdue: bool = Field(description="Judged now in a plan for today, and otherwise at the end of the plan's day")
    paragraph: str
    in_effect: list[str] = Field(description="The notes of the remedial table that protect it while it is late")
    supervised: bool = Field(description="Every movement must be watched")
    speed_limit_mph: float | None = Field(description="For freight trains; null while it needs no protection")
    passenger_speed_limit_mph: float | None
    slow_order_mph: float | None = Field(description="The speed of the slowest recorded slow order over it")
    required: str = Field(description="What must be done about it now, in sentences")
    lower_speed_from: LowerSpeedFrom = None
    lower_speed_mph: LowerSpeed = None
    lower_passenger_speed_mph: float | None = None
    lower_speed_unless: LowerSpeedUnless = None


class Plug(PostedPoint):
    """A used replacement rail that no valid run has covered since it went in."""

    segment_id: str
    line: str
    track: str
    milepost: float | None
    rail: str
    defect_id: str = Field(description="The defect that it replaced")
    defect_found_on: date
    installed_on: date
    plug_tested_date: date | None = Field(description="Its last test before it went in; null if it had none")
    plug_mgt: float | None = Field(description="What it had carried since that test, when it went in")
    mgt_here: float | None = Field(description="What it has carried since; null if no tonnage is known")
    lawful_until: date | None = Field(
        description="The last day for its test. Null if it has not been shown lawful for a day, or has no traffic"
    )
    overdue: bool = Field(description="It is past its limit, and no slow order protects it")
    protected: bool = Field(description="It is past its limit, and a slow order keeps it lawful")
    due_before_segment: bool = Field(description="The segment's own next test would come too late for it")
    speed_limit_mph: float | None = Field(description="For freight trains; null until it is past its limit")
    passenger_speed_limit_mph: float | None
    slow_order_mph: float | None = Field(description="The speed of the slowest recorded slow order over it")
    paragraph: str
    required: str = Field(description="What must be done about it, in sentences")
