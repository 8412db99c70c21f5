"""What a row that is offered means for the stored records: a new record, a correction, or nothing."""

import json
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Literal, NamedTuple

from pydantic_core import to_json

from service.networks.errors import ConflictError
from service.records.reading.merging import KEYS
from store.record_fields import Fields
from store.records import Revision

Outcome = Literal["added", "corrected", "unchanged", "still_void", "superseded"]

_BETWEEN = "\x1f"  # the unit separator
_BY_ID_ON_A_LINE = ("line", "track", "date", "defect_id")
_BY_ID_ON_A_SEGMENT = ("segment_id", "line", "track", "date", "defect_id")


class Offer(NamedTuple):
    fields: Fields
    key: str
    external_id: str | None = None
    record: int | None = None
    revision: int | None = None
    pointer: str = ""


class Decision(NamedTuple):
    outcome: Outcome
    revision: Revision  # the record as it will stand
    fields: Fields | None = None  # of a revision that is to be written


def natural_keys(table: str, rows: Iterable[Fields], seen: Counter[str]) -> list[str]:
    """Stored keys: they must never change. `seen` numbers the defects that have no id, across a table's batches."""
    keys = []
    for fields in rows:
        names: Sequence[str] = KEYS[table]
        if table == "relays":
            fields = {"rail": "both"} | fields
        elif table == "defects" and "defect_id" in fields:
            names = _BY_ID_ON_A_LINE if "line" in fields else _BY_ID_ON_A_SEGMENT
        key = _BETWEEN.join([str(fields.get(name, "")) for name in names]).casefold()
        if table == "defects" and "defect_id" not in fields:
            seen[key] += 1
            key += str(seen[key])
        keys.append(key)
    return keys


def external_key(external_id: str) -> str:
    return f"external{_BETWEEN}{external_id}"


class Ledger:
    """One table's stored histories, for a batch of offers."""

    def __init__(self, histories: dict[int, list[Revision]], today: str, *, revive: bool) -> None:
        self._histories, self._today, self._revive = histories, today, revive
        self._holder: dict[str, int] = {}  # of each key now; a record that stands comes before a void one
        self._former: dict[str, list[int]] = {}
        for record, history in sorted(histories.items(), key=lambda item: not item[1][-1].voided):
            self._holder[history[-1].record_key] = record
            for revision in history[:-1]:
                self._former.setdefault(revision.record_key, []).append(record)

    def judge(self, offer: Offer, next_record: int) -> Decision:
        record = offer.record or self._holder.get(offer.key)
        if record is None:
            for moved in self._former.get(offer.key, ()):  # a correction has since given it another key
                if _among(offer.fields, self._histories[moved]):
                    return Decision("superseded", self._histories[moved][-1])
            if offer.revision:
                raise ConflictError(
                    f"{offer.pointer}/revision", 'No stored record has this key. Give its "id", or no revision.'
                )
            return self._revised("added", offer, Revision(next_record, 0, False, "", None, None, "{}"))
        if record not in self._histories:
            raise ConflictError(
                f"{offer.pointer}/id", f"This table has no record {record}. Leave the id out to add one."
            )

        history = self._histories[record]
        current = history[-1]
        if offer.external_id is None and current.external_id is not None:
            offer = offer._replace(external_id=current.external_id, key=current.record_key)
        if "valid" not in offer.fields and '"valid":' in current.fields and offer.revision is None:
            # An export that is silent on a run's validity does not make it valid again.
            offer = offer._replace(fields={"valid": json.loads(current.fields).get("valid")} | offer.fields)
        if not current.voided and offer.key == current.record_key and _among(offer.fields, [current]):
            return Decision("unchanged", current)
        if offer.revision is not None and offer.revision != current.revision:
            raise ConflictError(
                f"{offer.pointer}/revision",
                f"Record {record} is at revision {current.revision}, not {offer.revision}. "
                "Read it again before changing it.",
            )
        # Only a caller that names the present revision has shown that it knows what it undoes.
        if offer.revision is None and not self._revive:
            if current.voided:
                return Decision("still_void", current)
            if _among(offer.fields, history[:-1]):
                return Decision("superseded", current)
        other = self._holder.get(offer.key, record)
        if other != record and not self._histories[other][-1].voided:
            raise ConflictError(
                offer.pointer, f"This would make record {record} the same as record {other}. Void one of them."
            )
        return self._revised("corrected", offer, current)

    def _revised(self, outcome: Outcome, offer: Offer, current: Revision) -> Decision:
        stated_on = None
        if "rail_age_mgt" in offer.fields and "rail_age_date" not in offer.fields and "date" not in offer.fields:
            # An age holds on the day that it was first stated, not on that of a later change to the class.
            same_age = json.loads(current.fields).get("rail_age_mgt") == offer.fields["rail_age_mgt"]
            stated_on = (current.age_stated_on if same_age else None) or self._today
        revision = Revision(
            current.record,
            current.revision + 1,
            False,
            offer.key,
            offer.external_id,
            stated_on,
            to_json(offer.fields).decode(),
        )
        return Decision(outcome, revision, offer.fields)


def _among(fields: Fields, revisions: Sequence[Revision]) -> bool:
    """Letter case is no difference."""
    text = to_json(fields).decode().casefold()
    stored = [revision.fields.casefold() for revision in revisions]
    return text in stored or json.loads(text) in map(json.loads, stored)
