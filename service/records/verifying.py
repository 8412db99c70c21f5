"""Recording a suspect's verification. The suspect and the defect that it became are stored in one write."""

import time
from datetime import datetime, tzinfo
from typing import Any, Literal

from pydantic import Field, create_model

from models.days import date_of
from models.records.arrays import Fields
from models.records.moments import local_day, moment_range, moment_text
from models.records.places import POINT_COLUMNS, letters_of
from models.rules.remedy import ClassNotCoveredError, FoundDefect, UnmeasuredError
from models.rules.rule_set import RuleSet
from scenarios.core.faults import Fault, InputError, parse
from scenarios.core.messages import Message
from scenarios.core.schemas import Inputs, optional
from scenarios.plan import naming
from scenarios.plan.network_settings import NetworkSettings
from scenarios.plan.timeline_schema import LikelyDefect, Timeline
from service.networks.defect_life import stored_record, timeline_of
from service.networks.errors import ConflictError
from service.records.offers import Offer
from service.records.pending_write import Write, WriteAnswer
from service.records.rows import ROWS, RecordNumber, RowAnswer, offers_from, push

MEASURED = ("type", "size_pct", "length_in", "depth_in", "breakout", "broken", "rail", "defect_id")
_CLOCK_SLACK_SECONDS = 300  # the caller's clock may be a little ahead
_PLACE = (*POINT_COLUMNS, *letters_of("milepost"))


class _Outcome(Inputs):
    outcome: Literal["defect", "no_defect"] = Field(description="What the verification found")
    defect_record: RecordNumber | None = optional(
        "The stored defect that it is, among its time line's `likely_defects`"
    )
    new_defect: bool = Field(False, description="It is none of those, so store a defect although one is nearby")
    revision: RecordNumber | None = optional("The suspect's revision that you saw. If it is not the latest: 409")


def _columns_of(table: str, *names: str) -> dict[str, Any]:
    return {name: (ROWS[table].model_fields[name].annotation, ROWS[table].model_fields[name]) for name in names}


Verification = create_model(
    "Verification",
    __base__=_Outcome,
    __doc__="By default it was verified now. A defect needs its `type`, and takes its size as measured in the field.",
    **_columns_of("suspects", "verified_at", "verified_by"),
    **_columns_of("defects", *MEASURED),
)


class VerificationAnswer(WriteAnswer):
    suspect: RowAnswer
    defect: RowAnswer | None = Field(description="The defect that this write stored, if it stored one")


def verify(write: Write, number: int, given: Any, settings: NetworkSettings) -> VerificationAnswer:
    """`given` is a `Verification` as JSON. Raises InputError, or ConflictError if the suspect is already settled."""
    asked, policy = parse(Verification, given).model_dump(mode="json", exclude_none=True), settings.policy()
    with write.database.read() as connection:
        current = stored_record(connection, write.network, "suspects", number)
        life = timeline_of(connection, write.network, "suspects", number, settings.today(), policy)
    was, found, zone = current.fields, {name: given[name] for name in MEASURED if name in asked}, policy.zone
    if asked.get("revision", current.revision) != current.revision:
        raise ConflictError("", "Someone changed this suspect after you opened it. Check it, and try again.")
    if life.defect_record or not life.next_step or was.get("outcome", asked["outcome"]) != asked["outcome"]:
        raise ConflictError("", "This suspect already has an outcome. To change that, correct its record.")
    verified_at = asked.get("verified_at") or was.get("verified_at") or _now_in(zone)
    if moment_range(verified_at, zone).earliest > time.time() + _CLOCK_SLACK_SECONDS:
        raise InputError("/verified_at", f"Must be no later than now, {_now_in(zone)}.")
    if moment_range(verified_at, zone).latest < (indicated := moment_range(was["indicated_at"], zone).earliest):
        raise InputError("/verified_at", f"Must not be before it was indicated, at {naming.moment(indicated, zone)}.")
    changes = {"verified_at": verified_at} | {name: asked[name] for name in ("outcome", "verified_by") if name in asked}
    defect, notes = None, list[str]()
    if asked["outcome"] != "defect":
        if unwanted := [*found, *asked.keys() & {"defect_record"}]:
            raise InputError(f"/{unwanted[0]}", "No defect was found, so leave this out.")
    elif known := _known_defect(life, asked):
        changes["defect_id"] = known.defect_id or None
    else:
        day = local_day(moment_range(verified_at, zone).earliest, zone)
        [offer] = _offers("defects", _defect_row(was, found, number) | {"date": str(date_of(day))})
        _check_measured(offer.fields, policy.rules, day)
        changes["defect_id"] = offer.fields["defect_id"]
        stored = push(write, "defects", [offer])
        [defect], notes = stored.rows, stored.notes
        if defect.outcome != "added":
            raise ConflictError("/defect_id", "Another defect has this number and date. Give this one another number.")
    [suspect] = push(
        write, "suspects", _offers("suspects", was | changes | {"id": number, "revision": current.revision})
    ).rows
    return VerificationAnswer(suspect=suspect, defect=defect, notes=notes)


def _known_defect(life: Timeline, asked: Fields) -> LikelyDefect | None:
    """The stored defect that the caller says it is. Storing it again would restrict the track after its repair."""
    if "defect_record" in asked:
        if known := next((each for each in life.likely_defects if each.record == asked["defect_record"]), None):
            return known
        raise InputError("/defect_record", "This is none of the defects near the suspect. Its time line lists them.")
    if life.likely_defects and not asked["new_defect"]:
        names = "; ".join(each.title for each in life.likely_defects)
        advice = Message("Say which it is{api: in defect_record}, or that it is a new defect{api: in new_defect}.")
        raise ConflictError("/defect_record", Message("It may already be on record: {}. {}", names, advice))
    return None


def _check_measured(defect: Fields, rules: RuleSet, day: int) -> None:
    """Whoever verifies a defect is standing beside it, so this is the time to ask for what its remedy depends on."""
    facts = {
        name: defect[name] for name in ("size_pct", "length_in", "depth_in", "breakout", "broken") if defect.get(name)
    }
    for track_class in rules.track_classes:
        try:
            rules.remedy_options(FoundDefect(defect["type"], track_class, day, True, day, **facts))
        except UnmeasuredError as error:
            raise InputError(f"/{error.field}", "The remedy depends on this, so measure it.") from None
        except ClassNotCoveredError:
            continue


def _defect_row(suspect: Fields, found: Fields, number: int) -> Fields:
    """The car's size is only an estimate, so it is not carried over. A defect with no number takes its suspect's."""
    if "type" not in found:
        raise InputError("/type", "Give the type of the defect that was found.")
    defect_id = suspect.get("defect_id") or suspect.get("suspect_id") or f"suspect-{number}"
    known = {name: suspect[name] for name in (*_PLACE, "rail") if name in suspect}
    return known | {"defect_id": defect_id, "found_by": "test"} | found


def _offers(table: str, row: Fields) -> list[Offer]:
    try:
        return offers_from(table, [row])
    except InputError as error:
        first, *more = (Fault(each.pointer.removeprefix("/rows/0"), each.message) for each in error.faults)
        raise InputError(*first, *more) from None


def _now_in(zone: tzinfo) -> str:
    return moment_text(datetime.fromtimestamp(int(time.time()), zone))
