"""Deciding what an incoming row means for the stored records: a new record, a correction, or no change."""

import json
from collections import Counter
from collections.abc import Sequence

from pydantic_core import to_json

from models.records.arrays import Fields
from models.records.carrying import carried, erasable_columns
from models.records.field_values import agree_in
from models.records.pairing import reuses_number
from scenarios.core.faults import quoted
from service.networks.errors import ConflictError
from service.records.corrections import dates_are_in_order, keeping_corrections
from service.records.finding import RecordFinder
from service.records.histories import Histories
from service.records.offers import Decision, Offer, Outcome
from service.records.rereading import Past
from store.records import Revision


class Ledger:
    """The stored histories of the records that one batch of offers may touch.

    With `revive`, an offer is applied even if it undoes a void or a correction. With `erases`, a file clears the values
    of the columns that it lacks.
    """

    def __init__(self, finder: RecordFinder, histories: Histories, today: str, *, revive: bool, erases: bool) -> None:
        self._table, self._today, self._revive, self._erases = finder.table, today, revive, erases
        self._histories, self._undone, self._whole = histories.counted, histories.undone, histories.whole
        self._rereading, self._is_correction = finder.rereading, finder.stored.is_correction
        self._place = (*self._table.key.columns, *finder.spellings.letter_columns)
        self.corrections_kept: list[int] = []  # the records that took a row's news, but not its stale values
        self.values_kept: Counter[str] = Counter()  # by column, those that `erases` would have cleared
        self._holder: dict[str, int] = {}  # the record that has each key; one in use is preferred to a void one
        self._former: dict[str, list[int]] = {}  # the records that had each key in an earlier revision
        for record, history in sorted(
            self._histories.items(), key=lambda item: (not item[1][-1].voided, item[0] not in self._undone)
        ):
            if record not in finder.taken:
                self._holder[history[-1].record_key] = record
                for revision in history[:-1]:
                    self._former.setdefault(revision.record_key, []).append(record)

    def judge(self, offer: Offer, next_record: int) -> Decision:
        """Decide one offer's outcome. A new record gets the number `next_record`."""
        record = offer.record or offer.paired or self._holder.get(offer.key)
        if record is None or (record in self._undone and not offer.record):
            for moved in (*self._former.get(offer.key, ()), *offer.formerly):  # a correction may have changed its key
                past = self._rereading.past(self._whole[moved], self._histories[moved], offer)
                if any(self._repeats(each, past.counted) for each in (offer, self._keeping(offer, past))):
                    return Decision("superseded", self._histories[moved][-1])
                if self._table.key.numbered and self._was_at(offer.fields, past.counted):
                    record = moved
        if record is None:
            if offer.revision:
                raise ConflictError(
                    f"{offer.pointer}/revision",
                    'No stored record has this key. Give its "id", or leave out "revision".',
                )
            return self._revised("added", offer, Revision(next_record, 0, False, "", None, None, "{}"))
        if record not in self._histories:
            raise ConflictError(
                f"{offer.pointer}/id", f"This table has no record {record}. Leave the id out to add one."
            )

        stored = self._histories[record][-1]
        if offer.external_id is None and stored.external_id is not None:
            offer = offer._replace(external_id=stored.external_id, key=stored.record_key)
        if not stored.voided and offer.key == stored.record_key and to_json(offer.fields).decode() == stored.fields:
            return Decision("unchanged", stored, is_repeat=True)
        offer = self._rereading.in_stored_spelling(offer, self._whole[record])
        past = self._rereading.past(self._whole[record], self._histories[record], offer)
        decision = self._against(offer, past)
        if decision.fields:
            return decision
        return self._read_again(decision._replace(revision=stored), past.counted[-1], offer)

    def _against(self, offer: Offer, past: Past) -> Decision:
        """The outcome of an offer whose record has been found."""
        *earlier, current = past.counted
        record, as_offered = current.record, offer
        is_new = record in self._undone and offer.revision is None
        offer = as_read = offer if is_new else self._carrying(offer, json.loads(current.fields))
        lacked = erasable_columns(self._table).intersection(offer.fields).difference(as_offered.fields)
        is_stale = self._repeats(as_offered, earlier)
        if current.revision > 1 and not (offer.record or offer.revision or self._revive):
            if is_stale and not (current.voided or _among(offer.fields, [current])):
                return Decision("superseded", current)
            keeps_place = self._table.key.numbered or (offer.external_id and offer.is_from_a_file)
            if keeps_place and self._was_at(offer.fields, earlier):
                offer = self._at_the_corrected_place(offer, current)
            offer = self._keeping(offer, past)
        is_unchanged = not current.voided and offer.key == current.record_key and _among(offer.fields, [current])
        if not is_unchanged:
            if offer.revision is not None and offer.revision != current.revision:
                raise ConflictError(
                    f"{offer.pointer}/revision",
                    f"Record {record} is at revision {current.revision}, not {offer.revision}. "
                    "Read it again before changing it.",
                )
            # A row may undo a void or a correction only if the caller names the latest revision, and so has seen it.
            if offer.revision is None and not (self._revive or is_new):
                if current.voided:
                    return Decision("still_void", current)
                if is_stale or _among(offer.fields, earlier):
                    return Decision("superseded", current)
                if offer.is_from_a_file and not offer.external_id and self._table.key.numbered:
                    _check_number_not_reused(offer.fields, current)
            if other := self._other_holder(offer.key, record):
                raise ConflictError(
                    offer.pointer, f"This would make record {record} the same as record {other}. Void one of them."
                )
            if offer is not as_read:
                self.corrections_kept.append(record)
        if lacked and (narrower := self._erasing(offer, lacked, past)):
            return self._revised("corrected", narrower, current)
        if is_unchanged:
            # A narrower row that an earlier revision already had does not vouch for what was added since.
            return Decision("unchanged", current, is_repeat=offer is as_read and not (lacked and is_stale))
        return self._revised("added" if is_new else "corrected", offer, current)

    def _read_again(self, decision: Decision, reread: Revision, offer: Offer) -> Decision:
        """A file's row that brings no news may still show that its record was misread, or read only in part."""
        stored = decision.revision
        if reread == stored or stored.voided or not offer.is_from_a_file:
            return decision
        if self._other_holder(reread.record_key, stored.record):
            return decision
        fields, outcome = json.loads(reread.fields), decision.outcome
        if not self._rereading.differ_only_in_details(json.loads(stored.fields), fields):
            outcome = "corrected"
            if not decision.is_repeat:
                self.corrections_kept.append(stored.record)
        elif not decision.is_repeat and reread.record_key == stored.record_key:
            return decision  # a revision would vouch for a correction, which could then no longer be undone
        return self._revised(outcome, Offer(fields, reread.record_key, reread.external_id), stored)

    def _carrying(self, offer: Offer, now: Fields) -> Offer:
        """The offer, with the record's present values of which it says nothing."""
        row = offer.fields
        if offer.is_from_a_file:
            return offer._replace(fields=row | carried(self._table, row, now, offer.lacking))
        # For example, a row that does not say whether a run was valid must not make an invalid run valid.
        names = list(self._table.carried_flags) if offer.revision is None else []
        if row.get("type") == now.get("type"):
            names.append("type_code")
        elif "type_code" in row and row["type_code"] == now.get("type_code"):  # the code of the type that is replaced
            row = {name: value for name, value in row.items() if name != "type_code"}
        return offer._replace(fields={name: now[name] for name in names if name in now} | row)

    def _erasing(self, offer: Offer, lacked: frozenset[str], past: Past) -> Offer | None:
        """The offer without the values in columns that its file lacks, or None if they are kept."""
        narrow = offer._replace(fields={name: value for name, value in offer.fields.items() if name not in lacked})
        typed_in = narrow.fields if self._revive else self._keeping(narrow, past).fields
        lost = lacked.intersection(offer.fields).difference(typed_in)
        if not (self._erases and lost):
            self.values_kept.update(lost)
            return None
        lost |= {name for name, column in self._table.columns.items() if column.part_of in lost}
        return offer._replace(fields={name: value for name, value in offer.fields.items() if name not in lost})

    def _repeats(self, offer: Offer, revisions: Sequence[Revision]) -> bool:
        """Whether a row has the values of one of these revisions, in all the columns that its file has."""
        if not revisions or _among(offer.fields, revisions):
            return bool(revisions)
        for each in revisions if offer.lacking else ():
            kept = carried(self._table, offer.fields, json.loads(each.fields), offer.lacking)
            if _among(offer.fields | {name: kept[name] for name in kept.keys() & offer.lacking}, [each]):
                return True
        return False

    def _other_holder(self, key: str, record: int) -> int | None:
        other = self._holder.get(key, record)
        return other if other != record and not self._histories[other][-1].voided else None

    def _keeping(self, offer: Offer, past: Past) -> Offer:
        """A file's row without the values that have been corrected in its record."""
        if not offer.is_from_a_file:
            return offer
        kept = keeping_corrections(self._table, offer.fields, *past, self._is_correction)
        return offer if kept == offer.fields else offer._replace(fields=kept)

    def _was_at(self, fields: Fields, revisions: Sequence[Revision]) -> bool:
        """Whether a record once had this row's place and date, and its type and number if it is a defect."""
        return any(agree_in(fields, json.loads(each.fields), self._place) for each in revisions)

    def _at_the_corrected_place(self, offer: Offer, current: Revision) -> Offer:
        """An export that brings news of a defect, such as its repair, does not take back a correction of its place."""
        now = json.loads(current.fields)
        if agree_in(offer.fields, now, self._place):
            return offer
        columns = self._place if offer.fields.get("type") == now.get("type") else (*self._place, "type_code")
        fields = {name: now[name] for name in columns if name in now}
        fields |= {name: value for name, value in offer.fields.items() if name not in columns}
        if not dates_are_in_order(self._table, fields):
            return offer
        return offer._replace(fields=fields, key=current.record_key)

    def _revised(self, outcome: Outcome, offer: Offer, current: Revision) -> Decision:
        revision = Revision(
            current.record,
            current.revision + 1,
            False,
            offer.key,
            offer.external_id,
            self._stated_on(offer.fields, current),
            to_json(offer.fields).decode(),
        )
        return Decision(outcome, revision, offer.fields)

    def _stated_on(self, fields: Fields, current: Revision) -> str | None:
        """The date of a value that came without one: the day when that value was first stored.

        So correcting a segment's class does not move the date of its rail age.
        """
        if self._table.dated_when_stored is None:
            return None
        value, date = self._table.dated_when_stored
        if value not in fields or date in fields:
            return None
        unchanged = json.loads(current.fields).get(value) == fields[value]
        return (current.age_stated_on if unchanged else None) or self._today


def _among(fields: Fields, revisions: Sequence[Revision]) -> bool:
    """Whether any of these revisions has the same fields, ignoring letter case."""
    text = to_json(fields).decode().casefold()
    stored = [revision.fields.casefold() for revision in revisions]
    return text in stored or json.loads(text) in map(json.loads, stored)


def _check_number_not_reused(row: Fields, current: Revision) -> None:
    if reuses_number(row, json.loads(current.fields)):
        raise ConflictError(
            "",
            f"Defect {quoted(row['defect_id'])} of {row['date']} has another milepost than the open defect with that "
            f"number (id {current.record}), which it would replace, and differs in its type, rail, size or repair too. "
            "If it is another defect, give it another number. If not, correct that record first. Nothing was stored.",
        )
