"""The warnings on a plan as a whole, and the records that the plan could not use."""

from collections.abc import Sequence

import numpy as np

from models.days import date_of, days_of
from models.numerics import Ints
from models.planning.defect_log import DefectLog
from models.planning.doubles import doubles_in_words, likely_doubles
from models.records import DEFECT_TYPES, NO, Actions, Defects, Stretches, Tonnage, tonnage_days
from models.records.moments import read_moment
from models.track.placed_network import PlacedNetwork
from models.track.suspect_links import VERIFYING_DAYS
from scenarios.core.schemas import Notice
from scenarios.inputs.detail_fracture import BASELINE_AXLE_TONS
from scenarios.plan.idle_rows import idle_row_warnings
from scenarios.plan.naming import counted, table_words
from scenarios.plan.posts import ends_in_row, stretch_fields
from scenarios.plan.schema import BacktestYear, NetworkCalibration, Unplaced, UnplacedRecord
from scenarios.plan.segment_schema import SegmentPlan
from scenarios.plan.settings import PlanSettings

_MOST_SHOWN = 100
_PLAUSIBLE_LIFE_FACTOR = 2.5
_POOR_COVERAGE = 0.75


def unplaced_records(network: PlacedNetwork, log: DefectLog) -> dict[str, Unplaced]:
    rows = {name: network.on_no_segment(name) for name in network.placed if name != "suspects"}
    rows["actions"] = np.array(sorted(log.unmatched_actions), dtype=np.int64)
    return {name: _unplaced(network, name, these) for name, these in rows.items() if len(these)}


def _unplaced(network: PlacedNetwork, name: str, rows: Ints) -> Unplaced:
    table: Stretches | Defects | Actions = getattr(network.records, name)
    posted = getattr(network.posted, name)
    days = tonnage_days(table) if isinstance(table, Tonnage) else days_of(vars(table)["date"])
    from_mp, to_mp = (table.from_mp, table.to_mp) if isinstance(table, Stretches) else (table.milepost,) * 2
    names = table.track[rows], table.line[rows], table.segment_id[rows]
    latest = rows[np.lexsort((*names, to_mp[rows], from_mp[rows], -days[rows]))[:_MOST_SHOWN]]
    records = [
        UnplacedRecord(
            segment_id=posted.segment_id[row],
            line=table.line[row],
            track=table.track[row],
            **stretch_fields(ends_in_row(posted, row)),
            date=date_of(int(days[row])),
        )
        for row in latest
    ]
    return Unplaced(count=len(rows), records=records)


def record_warnings(
    network: PlacedNetwork, log: DefectLog, unplaced: dict[str, Unplaced], *, proposed: bool
) -> list[Notice]:
    defects, warnings = network.records.defects, []

    def warn(code: str, pointer: str, message: str) -> None:
        warnings.append(Notice(code=code, message=message, pointer=pointer))

    if proposed:
        warn(
            "segments_proposed",
            "/segments",
            "There is no segments table, so these segments are only a proposal. They have no track class, so no rule "
            "is applied. Import your own segments.",
        )
    if not network.layout.current.any():
        warn(
            "no_segments",
            "/segments",
            f"No segment is in force on {date_of(network.as_of)}, so there is nothing to plan.",
        )
    if not len(defects):
        warn(
            "no_defect_records",
            "/segments",
            "There are no defect records, so the scheduling chart and the forecast assume sound rail, and there is no "
            "service failure rate. Import the defects.",
        )
    elif not log.repairs_recorded:
        warn(
            "no_repairs_recorded",
            "/open_defects",
            "No repairs are recorded, so open defects cannot be listed. Import repair dates.",
        )
    if inferred := int((defects.found_by == "").sum()):
        warn(
            "found_by_inferred",
            "/segments",
            f"For {counted(inferred, 'defect')}, how it was found is not recorded. A defect is taken as detected "
            "if the rail was not broken and the test car covered its milepost that day, or in a continuous test up to "
            f"{VERIFYING_DAYS} days before, or if it was a verified suspect of such a run. "
            "Otherwise it is a service defect.",
        )
    if unknown := sum(kind not in DEFECT_TYPES for kind in defects.type[defects.found_by != "test"].tolist()):
        warn(
            "unknown_defect_types",
            "/segments",
            f"The type of {counted(unknown, 'defect')} is blank, or is not one that the rules list. "
            "To be safe, a service defect of unknown type is counted as a service failure.",
        )
    if waiting := sorted(network.announced_rows.keys() - network.layout.segment_numbers.keys()):
        first = network.records.segments.segment_id[network.announced_rows[waiting[0]][0]]
        message = f"The plan leaves out {counted(len(waiting), 'segment')} not yet in force, such as {first}."
        warn("segments_not_yet_in_force", "/segments", message)
    for table in ("relays", "slow_orders"):
        days = days_of(getattr(network.all_records, table).date)
        if ahead := int((days > max(network.today, network.as_of)).sum()):
            rows = f"{counted(ahead, 'row')} of {table_words(table)}"
            warn("not_yet_in_effect", "/segments", f"The plan leaves out {rows} dated in the future.")
    warnings += idle_row_warnings(network)
    if blank := int((network.records.relays.rail == "").sum()):
        message = (
            f"For {counted(blank, 'row')} of rail laid, no rail is given, so both are taken as relaid and their "
            "defects closed."
        )
        warn("relay_side_assumed", "/segments", f"{message} Give the side if only one rail was replaced.")
    if doubles := likely_doubles(defects):
        warn("defects_may_be_doubled", "/open_defects", doubles_in_words(defects, doubles))
    if network.estimated_months:
        message = f"Tonnage by day or week leaves {counted(network.estimated_months, 'month')} incomplete."
        warn(
            "part_months_estimated", "/segments", f"{message} The missing days are estimated. Give 0 if no trains ran."
        )
    if others := int((network.records.tests.meets_rule == NO).sum()):
        message = f"{counted(others, 'run')} not meant to meet the rule can find defects, but move no date."
        warn("runs_not_for_the_rule", "/segments", f"The {message}")
    times = (read_moment(text) for text in network.suspects.indicated_at[network.suspects.outcome == ""].tolist())
    if str(network.policy.zone) == "UTC" and any(getattr(each, "tzinfo", None) is None for each in times):
        message = (
            "No time zone is set, so the times of open suspects are read as UTC, and their clocks may be hours out."
        )
        warn("time_zone_assumed", "/settings/time_zone", f"{message} Set the network's time zone.")
    for table, found in unplaced.items():
        rows = f"{counted(found.count, 'row')} of {table_words(table)}"
        fault = "matched to exactly one open defect" if table == "actions" else "placed on any segment"
        advice = "the defect number, place and date" if table == "actions" else "the line, track and mileposts"
        message = f"The plan leaves out {rows} that could not be {fault}. Check {advice}."
        warn("unplaced_records", f"/unplaced/{table}", message)
    return warnings


def forecast_warnings(
    entries: Sequence[SegmentPlan], calibration: NetworkCalibration, backtest: Sequence[BacktestYear]
) -> list[Notice]:
    warnings = []
    stretch = calibration.life_mgt / calibration.prior_life_mgt
    if calibration.detected_defects and not calibration.service_defects:
        message = (
            "No service defect is recorded between two tests. In case some are missing, the forecast and the schedules "
            "keep the prior growth life. The life that fits these records, and its cheapest frequencies, may be unsafe."
        )
        warnings.append(Notice(code="no_service_defects", message=message, pointer="/calibration"))
    elif not 1 / _PLAUSIBLE_LIFE_FACTOR < stretch < _PLAUSIBLE_LIFE_FACTOR:
        message = (
            f"The fitted growth life, {calibration.life_mgt:.0f} MGT, is far from the expected "
            f"{calibration.prior_life_mgt:g} MGT. "
            "Check that the records hold every break, and that defects are marked as found by test or in service."
        )
        warnings.append(Notice(code="unusual_life", message=message, pointer="/calibration/life_mgt"))
    scored = sum(year.segments for year in backtest)
    covered = sum(year.segments * year.defects.coverage for year in backtest)
    if not scored and entries:
        message = "The forecast has not been back-tested. That needs two whole calendar years of records."
        warnings.append(Notice(code="no_backtest", message=message, pointer="/backtest"))
    elif covered < _POOR_COVERAGE * scored:
        message = (
            f"In past years only {covered / scored:.0%} of the actual counts fell within the forecast's 90% intervals. "
            "Do not rely on those intervals for this network."
        )
        warnings.append(Notice(code="forecast_unreliable", message=message, pointer="/backtest"))
    return warnings


def axle_warnings(settings: PlanSettings) -> list[Notice]:
    """The fit overrides the growth life in the settings, so an axle load there says nothing of new traffic."""
    growth = settings.growth
    if (
        getattr(growth, "axle_tons", BASELINE_AXLE_TONS) == BASELINE_AXLE_TONS
        and getattr(growth, "axle_load_factor", 1) == 1
    ):
        return []
    message = (
        "The axle load in the growth setting gives only a first guess at the growth life, which your records then "
        "override. It does not show what heavier axles will do. Try those as a what-if, on the Traffic page."
    )
    return [Notice(code="axle_load_only_a_prior", message=message, pointer="/growth")]
