"""`test-budget` on a network's own segments, with the rates and the growth life that its latest plan fitted."""

import json
from collections.abc import Sequence
from typing import Any, Literal, Protocol

from pydantic import Field

from scenarios.core.faults import quoted
from scenarios.core.limits import Limits
from scenarios.core.schemas import Inputs, Notice
from scenarios.inputs.prices import PriceInputs
from scenarios.test_budget.scenario import SCENARIO
from scenarios.test_budget.schema import BudgetResult
from service.networks.errors import ConflictError

_LEAST = 0.001  # a segment with fewer miles or MGT a year than this is left out of the budget
_MOST_NAMED = 100


class NetworkBudget(Inputs):
    budget_test_miles: float = Field(ge=0, le=1e10, description="Miles that the test cars can cover in a year")
    objective: Literal["breaks", "cost"] = Field("breaks", description="What to minimise")


class Planned(Protocol):
    """What a budget needs of a segment's entry in a plan."""

    segment_id: str
    track_miles: float
    annual_mgt: float | None
    formed_per_mile: float | None
    least_tests_per_year: int | None
    current_tests_per_year: float | None


def budgeted(planned: Sequence[Planned]) -> list[Planned]:
    return [e for e in planned if e.formed_per_mile is not None and min(e.annual_mgt or 0, e.track_miles) >= _LEAST]


def fewest_tests(entry: Planned) -> int:
    return max(1, entry.least_tests_per_year or 1)


def todays_tests(entry: Planned) -> int | None:
    return None if entry.current_tests_per_year is None else max(1, round(entry.current_tests_per_year))


def fitted_miss_model(settings: dict[str, Any], life_mgt: float) -> dict[str, Any]:
    """The network's own curves, with the growth life that its plan fitted."""
    growth = {"preset": settings["growth"]} if isinstance(settings["growth"], str) else settings["growth"]
    return {"kind": "physical", "growth": growth | {"life_mgt": life_mgt}, "detection": settings["detection"]}


def budget_for(
    asked: NetworkBudget, planned: Sequence[Planned], life_mgt: float, settings_json: str, limits: Limits
) -> BudgetResult:
    settings, usable = json.loads(settings_json), budgeted(planned)
    if not usable:
        raise ConflictError("", "No segment of the latest plan has a forecast. Its warnings say what is missing.")
    segments: list[dict[str, Any]] = [
        {
            "segment_id": entry.segment_id,
            "track_miles": entry.track_miles,
            "annual_mgt": entry.annual_mgt,
            "defects_per_mile_year": entry.formed_per_mile,
            "min_tests_per_year": fewest_tests(entry),
            "tests_per_year": todays_tests(entry),
        }
        for entry in usable
    ]
    request = {
        **{name: value for name, value in settings.items() if name in PriceInputs.model_fields},
        **asked.model_dump(),
        "segments": segments,
        "max_tests_per_year": max(settings["max_tests_per_year"], *(each["min_tests_per_year"] for each in segments)),
        "miss_model": fitted_miss_model(settings, life_mgt),
    }
    result = SCENARIO.calculate(SCENARIO.admit(request, limits)[0])
    if left_out := sorted({entry.segment_id for entry in planned} - {entry.segment_id for entry in usable}):
        message = (
            f"The budget leaves out {_named(left_out)}, for lack of traffic or of a forecast. "
            "Add the test miles that the rules require there."
        )
        result.warnings.append(Notice(code="segments_left_out", message=message, pointer="/segments"))
    if unknown := [entry.segment_id for entry in usable if entry.least_tests_per_year is None]:
        message = (
            f"The fewest lawful tests are unknown for {_named(unknown)}. The budget may give only "
            "one test a year there, which may break the rules. Give the class, tonnage or tests that the plan asks for."
        )
        result.warnings.append(Notice(code="minimum_unknown", message=message, pointer="/segments"))
    return result


def _named(segment_ids: Sequence[str]) -> str:
    more = len(segment_ids) - _MOST_NAMED
    names = ", ".join(map(quoted, segment_ids[:_MOST_NAMED]))
    return f"segment{'s' * (len(segment_ids) > 1)} {names}" + f" and {more:,} more" * (more > 0)
