"""Exporting a stored plan. It is read here, so that a subprocess need not be handed its text."""

import msgspec

from scenarios.plan.schema import Plan
from scenarios.plan.segment_schema import SegmentPlan
from service.exports.plan_calendar import CalendarEdition
from service.exports.plan_formats import Format, export
from service.networks.errors import NotStoredError
from service.networks.stored_json import NO_ENTRIES, entries_of, members_of
from store import plans
from store.database import Database
from store.networks import StoredNetwork


def plan_text(database: Database, plan: plans.PlanHeader) -> str:
    with database.read() as connection:
        text = plans.text(connection, plan.id, "result")
    if text is None:
        raise NotStoredError(f"The plan for {plan.as_of} has just been removed.")
    return text


def export_stored(
    database: Database, network: StoredNetwork, plan: plans.PlanHeader, format: Format, *, annual_report: bool
) -> bytes:
    # A subscriber sees nothing but the calendar, whose dates stop moving once the network is archived.
    name = network.name if network.archived_at is None else f"{network.name} (archived)"
    with database.read() as connection:
        edition = CalendarEdition(network.work_id_salt, plans.earlier_for_its_date(connection, plan), name)
    return export(_parsed(plan_text(database, plan)), format, annual_report=annual_report, edition=edition)


def _parsed(text: str) -> Plan:
    """A segment at a time, because pydantic holds a tree of all that it parses, several times the size of the JSON."""
    parts = members_of(text)
    plan = Plan.model_validate_json(msgspec.json.encode(parts | {"segments": NO_ENTRIES}))
    plan.segments = [SegmentPlan.model_validate_json(bytes(each)) for each in entries_of(parts["segments"])]
    return plan
