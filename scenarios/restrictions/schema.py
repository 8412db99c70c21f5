"""The list of speed restrictions in force."""

from datetime import date
from typing import Literal, Self

from pydantic import AwareDatetime, Field

from models.records.tables.aliases import PlainNames
from scenarios.core.faults import InputError, quoted
from scenarios.core.schemas import Outputs
from scenarios.plan.field_schema import LowerSpeed, LowerSpeedFrom, LowerSpeedUnless
from scenarios.plan.naming import counted
from scenarios.plan.posts import PostedStretch


class Restriction(PostedStretch):
    line: str
    track: str
    from_mp: float | None = Field(description="It takes in the slow order that was placed for it. Null if not known")
    to_mp: float | None
    speed_limit_mph: float | None = Field(
        description="For freight trains: the lower of `required_mph` and `slow_order_mph`, within the track's own "
        "limit. Null if neither is known"
    )
    passenger_speed_limit_mph: float | None = Field(
        description="Null if the track is not known to carry passenger trains. Hold any to `speed_limit_mph`"
    )
    supervised: bool = Field(description="Every movement must be watched")
    covered: bool = Field(description="A recorded slow order holds trains to the required speed")
    kind: Literal["defect", "suspect", "plug", "untested_stretch", "slow_order"]
    cause: str
    paragraph: str
    since: date | None = Field(description="Null for rail that has no test on record")
    lifted_by: str = Field(description="What lifts it, in a sentence")
    doubt: str = Field("", description="What is not known about it, in sentences")
    required_mph: float | None = Field(description="What the rules allow freight trains, if they set a speed")
    slow_order_mph: float | None = Field(description="The speed of the slowest recorded slow order over it")
    segment_id: str | None = Field(description="Null if it is on no segment. A slow order names each that it crosses")
    defect_id: str | None = None
    suspect_id: str | None = None
    table: Literal["defects", "suspects", "slow_orders"] | None = Field(None, description="The table of its record")
    record_id: int | None = None
    slower_within_mph: float | None = Field(
        None, description="On a slow order's own row: the lowest limit of any cause within it, if that is lower"
    )
    lower_speed_from: LowerSpeedFrom = None
    lower_speed_mph: LowerSpeed = None
    lower_passenger_speed_mph: float | None = None
    lower_speed_unless: LowerSpeedUnless = None


class RestrictionDoubt(Outputs):
    """A reason why the list may lack a restriction."""

    code: str
    message: str
    line: str = Field("", description="Empty if it may bear on any line")


class ComingRestriction(Outputs):
    """A defect or a suspect whose speed limit is about to fall. It may need no restriction yet."""

    line: str
    from_date: date
    required_mph: float = Field(description="What the rules will allow freight trains, if nothing is done")
    message: str
    table: Literal["defects", "suspects"]
    record_id: int


class RestrictionList(Outputs):
    network: str
    as_of: date
    is_past: bool = Field(description="It is the list at the end of an earlier day, and so not for running trains")
    line: str | None = Field(None, description="The line that was asked for")
    lines: list[str] = Field(description="Every line that has a segment or a restriction")
    records_revision: int
    made_at: AwareDatetime = Field(description="When it was last checked against the records and the clock")
    holds_until: AwareDatetime | None = Field(description="When the next open suspect becomes late, which changes it")
    open_defects_known: bool = Field(description="False if the records cannot show which defects are open")
    doubts: list[RestrictionDoubt]
    restrictions: list[Restriction] = Field(description="By line, and then along it")
    coming: list[ComingRestriction] = Field([], description="The limits that fall in the next 7 days, soonest first")

    def on_line(self, line: str, names: PlainNames) -> Self:
        """An unknown line is refused, because its empty list would read as a clear track."""
        plain = names.line(line)
        own = next((each for each in self.lines if names.line(each) == plain), None)
        if own is None:
            raise InputError("/query/line", f"No segment or restriction is on a line {quoted(line)}.")
        doubts = [each for each in self.doubts if not each.line or names.line(each.line) == plain]
        if adrift := sum(each.segment_id is None and names.line(each.line) != plain for each in self.restrictions):
            message = (
                f"The list of every line has {counted(adrift, 'more restriction')} on no segment. "
                "A mistake in a record may have kept one off this line."
            )
            doubts.append(RestrictionDoubt(code="on_no_segment_elsewhere", message=message))
        restrictions = [each for each in self.restrictions if names.line(each.line) == plain]
        coming = [each for each in self.coming if names.line(each.line) == plain]
        return self.model_copy(update={"line": own, "doubts": doubts, "restrictions": restrictions, "coming": coming})


def day_asked_for(as_of: date | None, today: date) -> date:
    if as_of and as_of > today:
        raise InputError("/query/as_of", f"The restrictions of a later day are not known yet. Today is {today}.")
    return as_of or today
