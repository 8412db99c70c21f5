"""Answering the year's decisions from a stored plan, with the very records and settings that it was made from."""

import time
from collections.abc import Callable
from functools import lru_cache
from typing import Any, TypeVar

from scenarios.core.schemas import Notice
from scenarios.network_budget.make import make_budget
from scenarios.network_budget.schema import BudgetAnswer, BudgetRequest
from scenarios.plan.decisions import PlanSource, YearDecision
from scenarios.plan.settings import PlanSettings
from service.networks.errors import ConflictError
from service.networks.plan_reading import NO_FORECAST, PLANS_KEPT, read_plan
from store import records
from store.database import Database
from store.networks import StoredNetwork
from store.plans import PlanHeader
from workers.network_jobs.plan import is_outdated
from workers.staleness import staleness_of
from workers.stored_settings import nightly_settings_of

Answer = TypeVar("Answer", bound=YearDecision)


def require_this_release(plan: PlanHeader) -> None:
    if is_outdated(plan):
        raise ConflictError("", "Another release made the latest plan, so its model is not this one. Plan again.")


def source_of(database: Database, network: StoredNetwork, plan: PlanHeader) -> PlanSource:
    with database.read() as connection:
        stored = records.load(connection, network.number, plan.records_revision)
    made_on = nightly_settings_of(network).local_time(plan.created_at).date()
    return PlanSource(stored, plan.as_of, PlanSettings.model_validate_json(plan.settings), made_on)


def decision_json(
    database: Database,
    network: StoredNetwork,
    plan: PlanHeader,
    make: Callable[[Any, PlanSource], YearDecision],
    asked: Any,
) -> bytes:
    """It fits the network again, which is slow for a large one. Raises InputError if the request does not suit it."""
    return make(asked, source_of(database, network, plan)).model_dump_json().encode()


def budget_of(database: Database, plan: PlanHeader, asked: BudgetRequest) -> BudgetAnswer:
    require_this_release(plan)
    return _budget(database, plan, asked.test_miles_per_year)


@lru_cache(PLANS_KEPT)  # sorting or paging its list asks for it again
def _budget(database: Database, plan: PlanHeader, miles: float | None) -> BudgetAnswer:
    reading = read_plan(database, plan)
    if not reading.segments_with_forecast:
        raise ConflictError("", NO_FORECAST)
    if not (reading.whole.calibration.service_defects or reading.whole.calibration.detected_defects):
        raise ConflictError(
            "",
            "No defect is on record between two tests, so nothing says where tests do most good. Import the defects.",
        )
    return make_budget(BudgetRequest(test_miles_per_year=miles), reading.whole, reading.rows)


def with_its_plan(answer: Answer, network: StoredNetwork, plan: PlanHeader) -> Answer:
    """The answer with its plan's id, and a warning if that plan no longer holds."""
    stale = " ".join(each.message for each in staleness_of(network, plan, time.time()))
    warnings = [Notice(code="plan_stale", message=f"This rests on a stale plan. {stale}", pointer="")] if stale else []
    return answer.model_copy(update={"plan": plan.id, "warnings": warnings + answer.warnings})
