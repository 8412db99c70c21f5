"""Keeping a what-if's tonnage as a forecast."""

from scenarios.core.faults import InputError
from scenarios.what_if.changed_records import ChangedTraffic
from scenarios.what_if.schema import WhatIfRequest
from service.networks.decisions import source_of
from service.networks.errors import ConflictError, network_named
from service.records.pending_write import BATCH_ROWS, Write, WriteAnswer
from service.records.rows import offers_from
from service.records.writing import Caller, write_records
from store.database import Database
from store.plans import PlanHeader

_ONLY_TONNAGE = (
    "Only the tonnage is kept. No record holds an axle load, so the plan will not allow for one. To announce a class, "
    "add a row of the segments with its effective date."
)


def keep_as_forecast(database: Database, name: str, plan: PlanHeader, asked: WhatIfRequest, caller: Caller) -> str:
    """Store, in one write, the rows that the what-if on this plan stands for. Returns the write's answer as JSON."""

    def work(write: Write) -> WriteAnswer:
        with database.read() as connection:
            network = network_named(connection, name)
        # A change applies to what the plan expects, so keeping one twice would compound it.
        if network.revision != plan.records_revision:
            raise ConflictError(
                "",
                "The records have changed since this plan, so nothing was stored. Plan again, and try once more.",
            )
        source = source_of(database, network, plan)
        if not len(source.records.segments):
            raise ConflictError(
                "", "A forecast is kept by segment, and this network has none yet. Import its segments."
            )
        if not (rows := ChangedTraffic(asked, source.placed()).rows):
            raise InputError("/changes", "No tonnage changes, and only tonnage can be kept as a forecast.")
        for start in range(0, len(rows), BATCH_ROWS):
            write.offer("tonnage", offers_from("tonnage", rows[start : start + BATCH_ROWS]), revive=True)
        is_more = any(change.axle_tons or change.track_class is not None for change in asked.changes)
        return WriteAnswer(notes=[_ONLY_TONNAGE] * is_more)

    return write_records(database, name, caller, work, kind="rows", reason="Forecast tonnage, kept from a what-if")
