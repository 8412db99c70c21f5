"""A stored network's settings: those of its plan, and those that say when it is planned and when a plan is stale."""

import time
from datetime import date, datetime
from typing import Annotated
from zoneinfo import ZoneInfo, available_timezones

from pydantic import AfterValidator, Field

from models.records import TableName
from scenarios.core.faults import choices_hint, quoted
from scenarios.core.numbers import WHOLE
from scenarios.core.schemas import Inputs
from scenarios.plan.settings import PlanSettings


def _known_zone(name: str) -> str:
    try:
        ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise ValueError(
            f"There is no time zone {quoted(name)}. {choices_hint(name, sorted(available_timezones()))}"
        ) from None
    return name


class NightlySettings(Inputs):
    time_zone: Annotated[str, Field(max_length=64), AfterValidator(_known_zone)] = Field(
        "UTC", description="An IANA name, such as America/Chicago. It decides the network's date"
    )
    nightly_hour: Annotated[int, Field(ge=0, le=23), WHOLE] = Field(2, description="Local hour of the nightly plan")
    max_quiet_days: dict[TableName, Annotated[int, Field(ge=1, le=3650), WHOLE]] = Field(
        {}, description="For each table named, the most days without new rows before the plan counts as stale"
    )

    def local_time(self, timestamp: float) -> datetime:
        return datetime.fromtimestamp(timestamp, ZoneInfo(self.time_zone))

    def today(self) -> date:
        return self.local_time(time.time()).date()


class NetworkSettings(PlanSettings, NightlySettings):
    def of_the_plan(self) -> PlanSettings:
        return PlanSettings.model_validate(self.model_dump(exclude=set(NightlySettings.model_fields)))
