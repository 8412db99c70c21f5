"""A made-up network job, which counts the defects that were found in a period before its date."""

import numpy as np
from pydantic import Field

from scenarios.core.declarations import Presentation, Table
from scenarios.core.messages import Message
from scenarios.core.plots import Plot, Series
from scenarios.core.schemas import Inputs, Notice, Result
from workers.declarations import CannotComputeError, NetworkJob, NetworkJobRequest


class TallyPeriod(Inputs):
    days: int = Field(365, ge=0, le=3650, description="How far back to count")


class TallyRequest(NetworkJobRequest):
    period: TallyPeriod = TallyPeriod()


class DefectTally(Result):
    defects: int = Field(description="Found in the period")
    defects_per_day: float


def count(inputs):
    found_on, days = inputs.records.defects.date, inputs.request.period.days
    if not len(found_on):
        raise CannotComputeError("No defects are recorded. Import some.")
    end = np.datetime64(inputs.as_of)
    defects = int(((found_on > end - np.timedelta64(days, "D")) & (found_on <= end)).sum())
    warnings = [Notice(code="few_defects", message=Message("A short {field:period} gives a rough rate."), pointer="")]
    # A period of 0 days divides by zero. It stands for a bug in a job.
    return DefectTally(defects=defects, defects_per_day=defects / days, warnings=warnings, model_version="1")


def present(tally):
    table = Table("Rate", ("Figure", "Value"), [("Defects per day", f"{tally.defects_per_day:g}")])
    plot = Plot("Defects so far", "Share of the period", "Defects", [Series("Found", [0, 1], [0, tally.defects])])
    return Presentation(f"{tally.defects} defects were found.", [table], [plot])


JOB = NetworkJob(
    name="defect-tally",
    title="Defect tally",
    summary="Count the defects found in a period",
    source="Made up for a test",
    model_version="1",
    route="defect-tallies",
    operation_id="tally_defects",
    inputs=TallyRequest,
    result=DefectTally,
    example={"period": {"days": 30}},
    compute=count,
    present=present,
)
