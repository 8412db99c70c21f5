"""An inspector's packet as a workbook."""

from collections.abc import Iterable, Sequence

from pydantic import BaseModel

from scenarios.packet import schema
from scenarios.packet.schema import Packet
from scenarios.plan.verdict_schema import Violation
from service.exports.plan_sheets import cells_of, columns_of
from service.exports.readable_sheets import readable
from service.exports.spreadsheets import Sheet, xlsx_bytes

_ABOUT = (
    *("network", "owner_name", "title", "from_date", "to_date"),
    *("records_revision", "made_at", "time_zone", "rules_edition"),
)
_LAST = ("lacks", "entered_by", "entered_at", "record_id")
_NESTED = ("steps", "failures", "changes")


def packet_workbook(packet: Packet) -> bytes:
    about = [*zip(_ABOUT, cells_of(packet, _ABOUT), strict=True), *(("note", note) for note in packet.notes)]
    defect = ("record_id", "defect_id", "segment_id", "line", "track", "milepost")
    rate = ("segment_id", "from_date", "to_date")
    sheets = [
        Sheet("About", ["figure", "value"], about),
        _listed("Not in the records", schema.Shortfall, packet.shortfalls),
        _listed("Segments", schema.PacketSegment, packet.segments),
        _listed("Runs", schema.PacketRun, packet.runs),
        _listed("No valid search", schema.UnsearchedStretch, packet.no_valid_search),
        _listed("Suspects", schema.PacketSuspect, packet.suspects),
        _listed("Defects", schema.PacketDefect, packet.defects),
        _nested("Steps", packet.defects, defect, "steps", schema.DefectStep),
        _listed("Unmatched actions", schema.UnmatchedAction, packet.unmatched_actions),
        _listed("Failure rates", schema.FailureRate, packet.failure_rates),
        _nested("Service failures", packet.failure_rates, rate, "failures", schema.CountedFailure),
        _listed("Violations", Violation, packet.violations),
        _listed("Amendments", schema.Amendment, packet.amendments),
        _nested(
            "Amended values", packet.amendments, ("table", "record_id", "revision"), "changes", schema.AmendedValue
        ),
    ]
    return xlsx_bytes(readable(sheets))


def _listed(name: str, model: type[BaseModel], items: Iterable[BaseModel]) -> Sheet:
    columns = sorted((each for each in columns_of(model) if each not in _NESTED), key=_LAST.__contains__)
    return Sheet(name, columns, [cells_of(item, columns) for item in items])


def _nested(name: str, owners: Iterable[BaseModel], naming: Sequence[str], field: str, model: type[BaseModel]) -> Sheet:
    """One row for each item in a list of each owner, after the columns that name its owner."""
    columns = columns_of(model)
    rows = [[*cells_of(owner, naming), *cells_of(item, columns)] for owner in owners for item in getattr(owner, field)]
    return Sheet(name, [*naming, *columns], rows)
