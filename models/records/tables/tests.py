"""The `tests` table: the runs of the rail test cars."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np

from models.days import Dates
from models.records.arrays import LEFT_OUT, NO, UNKNOWN, YES, Flags, Texts
from models.records.columns import CAR, NOT_IN_FILES, TIME_OF_DAY, VENDOR, RecordColumn, date_column
from models.records.dating import ByDay
from models.records.declaration import EntryForm, RecordTable, RowsToCheck
from models.records.keys import RecordKey
from models.records.other_work import OTHER_WORK, PLACE_IN_WORDS, WORK_TO_COME
from models.records.places import STRETCH, STRETCH_COLUMNS, Stretches, letters_of
from models.records.run_marks import RUN_MARKS, casts_doubt
from models.records.run_statuses import VALIDITY, validity
from models.records.spellings import ID, NOT_KNOWN, TESTED, YES_OR_NO, spelt

_NOT_VALID = "(invalid|void|voided|notvalid|notest|nontest|nottested|untested)(test|run)?"
_VALID = RecordColumn(
    "flag",
    "Valid search",
    "Whether the run was a valid search for internal defects. If it is not given, the run counts as valid",
    "(is|test|run)?valid(test|search|run|flag|yn)?|validity",
    opposite_headers=_NOT_VALID,
    spellings=VALIDITY,
    in_words=validity,
    phrase="Valid search",
    phrase_if_no="No valid search",
)
# A header such as "Retest" is not accepted, because it may mean that a retest is needed.
_RETEST = RecordColumn(
    "flag",
    "Same-day retest",
    "Whether the run came after an invalid run of the same day. If so, it is a record of its own, and it overrides "
    "that run where they overlap",
    "(is)?samedayretest",
    phrase="Same-day retest",
    phrase_if_no="Not a retest",
    hint="Yes if it came after a run of the same day that had no valid search.",
)
_METHOD = RecordColumn(
    "code",
    "Method",
    "Whether the car stopped to verify each indication, or tested continuously",
    "(test|inspection)?(method|mode)",
    headers_if_values_fit="(test|inspection|run)type|typeof(test|inspection|run)",
    spellings=spelt(
        {
            "stop_and_verify": "stopverify sv startstop stopstart stopandgo stopgo stopverifytest",
            "continuous": "cont ct nonstop continuoustest continuoustesting",
        }
    ),
    phrase="{}",
)
_STATUS = RecordColumn(
    "identifier",
    "Status",
    "The run's status in the vendor's words, such as Tested or No Test, which also gives `valid`",
    "(test|run|inspection)status",
    vague_headers="status",
    opposite_headers=_NOT_VALID,
)
_MEETS_RULE = RecordColumn(
    "flag",
    "Meant to meet the rule",
    "Whether the run was meant to meet the rule on testing (49 CFR 213.240(c)). By default it was. One that was not "
    "finds defects, but moves no lawful date",
    "(meantto)?meets?(the)?(rule|fra|regulation|requirement|213237|213240)|(counts?)?for(fra|compliance)|"
    "(is)?(regulatory(test|run)?|(fra|compliance|required|mandated)(test|run)|fra(required|mandated))(flag|yn)?",
    headers_if_values_fit="(test|run)?(purpose|reason)",
    opposite_headers="(supplemental|supplementary|extra|additional|trial|voluntary|nonfra)(test|run)?",
    spellings=YES_OR_NO
    | spelt(
        {
            "yes": "x regulatory compliance required fra frarequired mandated",
            "no": "nonregulatory nonfra notrequired supplemental supplementary extra additional trial voluntary",
        }
    ),
    phrase="Meant to meet the rule",
    phrase_if_no="Not meant to meet the rule",
)
_OPERATOR = RecordColumn(
    "identifier",
    "Operator",
    "The person who operated the test car",
    f"(chief)?operator({ID}|name)?",
    vague_headers="inspector|technician",
)


@dataclass(frozen=True)
class Runs(Stretches):
    """The rows of the `tests` table."""

    date: Annotated[Dates, date_column("The day of the run", TESTED)]
    valid: Annotated[Flags, _VALID]
    method: Annotated[Texts, _METHOD]
    car: Annotated[Texts, CAR]
    operator: Annotated[Texts, _OPERATOR]
    same_day_retest: Annotated[Flags, _RETEST] = LEFT_OUT
    vendor: Annotated[Texts, VENDOR] = LEFT_OUT
    status: Annotated[Texts, _STATUS] = LEFT_OUT
    meets_rule: Annotated[Flags, _MEETS_RULE] = LEFT_OUT
    time: Annotated[Texts, TIME_OF_DAY] = LEFT_OUT
    written_date: Annotated[Dates, NOT_IN_FILES] = LEFT_OUT  # if a time zone moved `date`. It is never stored


def _check_values(rows: RowsToCheck) -> None:
    _read_status(rows)
    valid = rows.columns["valid"]
    for name in ("valid", "status"):
        in_doubt = (valid == UNKNOWN) & rows.says(name, NOT_KNOWN)
        rows.refuse(in_doubt, "A run counts only if it is known to be a valid search. Give yes or no.", name)
    in_doubt = (rows.columns["meets_rule"] == UNKNOWN) & rows.says("meets_rule", NOT_KNOWN)
    rows.refuse(
        in_doubt, "A run counts only if it is known to be meant to meet the rule. Give yes or no.", "meets_rule"
    )
    if (valid == YES).any():
        blank = (valid == UNKNOWN) & (rows.says("valid", ".*") | rows.says("status", ".*"))
        rows.note(blank, "Runs that do not say whether they were valid count as valid, though other rows say so")


def _read_status(rows: RowsToCheck) -> None:
    """Fill in `valid` from the status. Where the two differ, the run is not valid."""
    stated, given = rows.columns["valid"], rows.columns["status"] != ""
    if not given.any():
        return
    says = rows.read_by("status", lambda status: validity(status) or "doubt" * casts_doubt(status))
    rows.ask(
        given & (((says == "") & (stated == UNKNOWN)) | ((says == "doubt") & (stated != NO))),
        "This status does not say whether the run was a valid search, which must be yes or no.",
        "status",
    )
    rows.note((says == "no") & (stated == YES), "Runs whose status says that they were not valid are read as not valid")
    by_status = np.select([says == "no", (says == "yes") & (stated == UNKNOWN)], [NO, YES], stated)
    rows.columns["valid"] = by_status.astype(np.int8)
    rows.columns["status"] = np.where(given, rows.written_as("status"), "")


TABLE = RecordTable(
    name="tests",
    record_name="test run",
    description="Each row is a run: a stretch that a test car covered on one day.",
    rows=Runs,
    place=STRETCH,
    dated=ByDay(),
    key=RecordKey((*STRETCH_COLUMNS, "date"), optional=("same_day_retest", *letters_of("from_mp", "to_mp"))),
    file_names="(?<!la)test|inspection|(?<![a-z])runs?(?![a-z])",
    example={"line": "1", "track": "1", "from_mp": 0, "to_mp": 30, "date": "2025-06-02", "method": "stop_and_verify"},
    marks=(*RUN_MARKS, PLACE_IN_WORDS),
    other_work=f"{OTHER_WORK}|{WORK_TO_COME}",
    check_values=_check_values,
    cautious_flag="valid",
    deciding_details=("car",),
    lasting_flags=("meets_rule",),
    form=EntryForm(
        "A test run",
        "Save the test run",
        ("date", "from_mp", "to_mp", "valid", "same_day_retest", "method", "vendor", "car", "operator"),
        required=("valid",),
        defaults={"valid": "yes"},
    ),
)
