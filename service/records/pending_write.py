"""A write that is in progress: the rows that are offered to it, and what it answers."""

import json
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from pydantic import BaseModel, Field

from models.records import TABLES, Records
from models.records.arrays import Fields
from models.records.declaration import RecordTable
from models.records.pairing import day_text
from models.records.place_names import PlaceNames
from scenarios.core.faults import InputError
from scenarios.core.messages import Message
from scenarios.plan.naming import counted, first_few
from service.records.action_linking import ActionLinking
from service.records.completion import Completion
from service.records.finding import RecordFinder
from service.records.histories import Histories, StoredRecords
from service.records.ledger import Ledger
from service.records.offers import Decision, Offer
from service.records.reading.names import about_table, code_name, column_names
from service.records.stored_spellings import stored_place_names
from store import action_links, networks, provenance, records, undos, writes
from store.database import Connection, Database, DatabaseUnavailableError
from store.record_fields import as_rows
from store.records import Revision
from workers.stored_settings import settings_of

BATCH_ROWS = 5000  # in one transaction
LEASE_SECONDS = 30

_MOST_NAMED = 10


class WriteAnswer(BaseModel):
    import_id: int | None = Field(None, description="The id by which this write can be voided. Null on a dry run")
    records_revision: int | None = Field(None, description="The revision of the network's records after this write")
    tables: dict[str, dict[str, int]] = Field({}, description="By table, how many rows had each outcome")
    notes: list[str] = []


# For one row, and for several.
_NOTES = {
    "still_void": ("was voided earlier, so it stays void", "were voided earlier, so they stay void"),
    "superseded": (
        "repeats values that have since been corrected, so it was not applied",
        "repeat values that have since been corrected, so they were not applied",
    ),
}


def notes_on_rows_not_applied(tables: dict[str, dict[str, int]]) -> list[str]:
    return [
        f"{counted(count, 'row')} of {table} {of_one if count == 1 else of_several}. "
        f"To apply {'it' if count == 1 else 'one'}, post it with its id and latest revision."
        for table, counts in tables.items()
        for outcome, (of_one, of_several) in _NOTES.items()
        if (count := counts.get(outcome))
    ]


def notes_on_values_kept(kept: dict[tuple[str, str], int]) -> list[str]:
    notes: list[str] = []
    for table in dict.fromkeys(table for table, _ in kept):
        names = [name for name in TABLES[table].columns if (table, name) in kept]
        text = "The rows of {} have no column for {}, so the stored values were kept ({:,} in all)."
        count = sum(kept[table, name] for name in names)
        notes.append(Message(text, code_name(table), column_names(TABLES[table], names, " or "), count))
    return notes


def some_ids(numbers: Collection[int]) -> str:
    """The first few of these records' ids, for a note."""
    return first_few([str(number) for number in sorted(numbers)], _MOST_NAMED)


def _once_unread_in_key(table: RecordTable[Any]) -> Message:
    return column_names(table, (name for name in table.columns_once_unread if name in table.key.all_columns), " or ")


class Write:
    """A write that is in progress. Its rows stay invisible until `write_records` publishes them."""

    def __init__(self, database: Database, network: networks.StoredNetwork, write_id: int | None) -> None:
        """`write_id` is None for a dry run, which stores nothing."""
        self.database, self.network, self._id = database, network.number, write_id
        self.counts: dict[str, Counter[str]] = {}
        self.changed = False
        self.erases = False  # a file that lacks a column clears its stored values
        self.kept: dict[tuple[str, str], int] = {}  # by table and column, how many such values were kept instead
        # Called for each change that `offer` decides, with the table, the previous revision if any, and the new one.
        self.on_change: Callable[[str, Revision | None, Revision], None] | None = None
        self.facts, self.repeats = provenance.WriteFacts(), undos.Repeats()
        self.stored = StoredRecords(database, network.number)
        self.cautions: list[str] = []  # about rows that may have been stored twice, or taken for another record
        self.not_applied: list[tuple[str, int]] = []  # the first records whose void or correction a row left standing
        self.links = ActionLinking(self.stored, network)
        self._beside_partly_read: Counter[str] = Counter()
        self._corrections_kept: dict[str, list[int]] = {}
        self._given_details: Counter[str] = Counter()  # by table
        self._displaced: dict[str, list[int]] = {}  # by table, the records whose external id may have been used again
        settings = settings_of(network)
        self._today, self._zone = str(settings.today()), settings.time_zone
        self._names: PlaceNames | None = None
        self._finders: dict[str, RecordFinder] = {}
        self._last_record: dict[str, int] = {}
        self._revised: dict[str, set[int]] = {}
        self._may_clash: dict[str, dict[int, Fields | None]] = {}  # by table, this write's records; None if void

    def expect(self, files: Records) -> None:
        """Take note of the aliases and prefixes in files that are about to be offered, which no query sees yet."""
        self._names = stored_place_names(self.stored, files)
        self._finders.clear()

    def finder(self, table: str) -> RecordFinder:
        if table not in self._finders:
            self._names = self._names or stored_place_names(self.stored)
            self._finders[table] = RecordFinder(self.stored, TABLES[table], self._names, self._zone)
        return self._finders[table]

    def last_record(self, table: str) -> int:
        """The highest record number in a table, counting this write's own records, or 0."""
        return self._last_record.get(table) or self.stored.last_record(table)

    def offer(self, table: str, offers: Sequence[Offer], *, revive: bool = False) -> list[Decision]:
        """Decide the outcome of each offer and store the changes. Give at most BATCH_ROWS, with distinct keys."""
        self.facts.has_repair_column |= any(offer.has_repair_column for offer in offers)
        finder = self.finder(table)
        offers, histories = self._with_their_records(finder, self.links.naming_their_defects(table, offers), revive)
        ledger, decisions = Ledger(finder, histories, self._today, revive=revive, erases=self.erases), []
        last = self.last_record(table)
        for offer in offers:
            decisions.append(ledger.judge(offer, last + 1))
            last = max(last, decisions[-1].revision.record)
        self._last_record[table] = last
        finder.check_added_once(offers, decisions)
        for name, count in ledger.values_kept.items():
            self.kept[table, name] = self.kept.get((table, name), 0) + count
        self._corrections_kept.setdefault(table, []).extend(ledger.corrections_kept)
        self.counts.setdefault(table, Counter()).update(decision.outcome for decision in decisions)
        standing = [(table, decision.revision.record) for decision in decisions if decision.outcome in _NOTES]
        self.not_applied += standing[: _MOST_NAMED - len(self.not_applied)]
        changes = [(decision.revision, decision.fields) for decision in decisions if decision.fields]
        revised = self._revised.setdefault(table, set())
        for record in (revision.record for revision, _ in changes if revision.revision > 1):
            if record in revised:
                kind = TABLES[table].record_name
                raise InputError(
                    "/rows", f"Two of these rows change the {kind} with id {record}. Send only one of them."
                )
            revised.add(record)
        self.add(table, changes)
        for offer, decision in zip(offers, decisions, strict=True):
            if decision.fields:
                self._report(table, offer, decision, histories)
        unchanged = [decision.revision[:2] for decision in decisions if decision.is_repeat]
        self.repeats.note(table, written=[revision[:2] for revision, _ in changes], unchanged=unchanged)
        return decisions

    def _with_their_records(
        self, finder: RecordFinder, offers: Sequence[Offer], revive: bool
    ) -> tuple[Sequence[Offer], Histories]:
        """The offers, each pointing at its record if that has another key, and the histories that they may touch."""

        def histories_of(these: Sequence[Offer]) -> Histories:
            named = [record for each in these for record in (each.record or each.paired, *each.formerly) if record]
            return self.stored.histories(finder.table.name, keys=[each.key for each in these], numbers=named)

        histories = histories_of(offers)
        found = self._completing(finder, finder.paired(offers, histories), revive)
        return found, histories if found is offers else histories_of(found)

    def _report(self, table: str, offer: Offer, decision: Decision, histories: Histories) -> None:
        if decision.adds_only_details:
            self._given_details[table] += 1
            return
        previous = None if decision.outcome == "added" else histories.whole[decision.revision.record][-1]
        if previous and offer.external_id and offer.is_from_a_file and (place := TABLES[table].place):
            was, now = json.loads(previous.fields), offer.fields
            is_elsewhere = any(was.get(name) != now.get(name) for name in ("segment_id", *place.ends))
            if is_elsewhere and day_text(TABLES[table], was) != day_text(TABLES[table], now):
                self._displaced.setdefault(table, []).append(previous.record)
        if self.on_change:
            self.on_change(table, previous, decision.revision)

    def _completing(self, finder: RecordFinder, offers: Sequence[Offer], revive: bool) -> Sequence[Offer]:
        """The offers, of which those that an earlier release stored in part name their records."""
        table = finder.table.name
        if not (finder.table.columns_once_unread and self.stored.has_partly_read(table)):
            return offers
        completion = Completion(finder, offers)
        offers = completion.offers(revive=revive)
        self._beside_partly_read[table] += completion.beside
        if completion.redundant:
            self.counts.setdefault(table, Counter())["voided"] += len(completion.redundant)
            self.add(table, [(revision, json.loads(revision.fields)) for revision in completion.redundant])
        return offers

    def add(self, table: str, changes: Sequence[tuple[Revision, Fields]]) -> None:
        """Store these revisions in one transaction."""
        self.changed |= bool(changes)
        if changes and TABLES[table].clashes:
            written = self._may_clash.setdefault(table, {})
            written |= {revision.record: None if revision.voided else fields for revision, fields in changes}
        self.links.note(table, changes)
        if self._id is not None:
            with self.database.write() as connection:
                self.renew_lease(connection)
                if changes:
                    records.add(connection, self.network, table, self._id, changes)

    def add_new(self, table: str, batches: Iterator[records.NewRecords]) -> None:
        """Store records that are known to be new, and so need not be offered. Each batch has its own transaction."""
        new = next(batches, None)
        with ThreadPoolExecutor(1) as ahead:
            while new:
                self._note_new(table, new)
                if self._id is None:
                    new = next(batches, None)
                    continue
                with self.database.write(foreign_keys=False) as connection:
                    self.renew_lease(connection)  # this proves that the rows' write and its network exist
                    records.add_new(connection, self.network, table, self._id, new)
                    following = ahead.submit(next, batches, None)  # made during the commit, which leaves the GIL free
                new = following.result()

    def _note_new(self, table: str, new: records.NewRecords) -> None:
        self.changed, self._last_record[table] = True, new.record[-1]
        self.counts.setdefault(table, Counter())["added"] += len(new.record)
        self.repeats.note_new(table, new.record)
        if self.on_change:
            for revision in new.revisions():
                self.on_change(table, None, revision)

    def renew_lease(self, connection: Connection) -> None:
        if self._id is not None and not writes.renew(connection, self._id, LEASE_SECONDS):
            raise DatabaseUnavailableError("this write stalled and was given up")

    def finish(self, answer: WriteAnswer) -> None:
        """Fill in the answer's counts and notes, and run the checks that need the whole table."""
        answer.tables = {table: dict(counts) for table, counts in self.counts.items()}
        answer.notes += notes_on_rows_not_applied(answer.tables)
        answer.notes += self.overlap_notes()
        answer.notes += notes_on_values_kept(self.kept)
        text = "Some records of {} gained details that change no plan, such as a code, a time or an id ({:,} in all)."
        answer.notes += [Message(text, code_name(table), count) for table, count in self._given_details.items()]
        for table, written in self._may_clash.items():
            self._check_clashes(table, written)
        if (links := self.links.to_store()) and self._id is not None:
            with self.database.write() as connection:
                self.renew_lease(connection)
                action_links.add(connection, self.network, self._id, links)

    def overlap_notes(self) -> list[str]:
        """Notes on the rows that may be the same as an earlier record, or that were applied only in part."""
        text = "Some rows of {} still have a value that was corrected here (ids {}). The correction was kept."
        kept = [Message(text, code_name(table), some_ids(ids)) for table, ids in self._corrections_kept.items() if ids]
        text = (
            "Some rows of {} have the {} of a record with another place and date (ids {}), and replace it. "
            "If each file numbers its rows afresh, leave that column out."
        )
        displaced = [
            Message(text, code_name(table), column_names(TABLES[table], ["external_id"], ""), some_ids(ids))
            for table, ids in self._displaced.items()
        ]
        return [*self.cautions, *kept, *displaced] + [
            Message(
                "{} of {} {} the place and date of an earlier record that gives no {}. "
                "Both count. If they are the same, void the earlier one.",
                *(
                    counted(count, "row"),
                    code_name(table),
                    "has" if count == 1 else "have",
                    _once_unread_in_key(TABLES[table]),
                ),
            )
            for table, count in self._beside_partly_read.items()
            if count
        ]

    def _check_clashes(self, name: str, written: dict[int, Fields | None]) -> None:
        table = TABLES[name]
        assert table.clashes is not None
        with self.database.read() as connection:
            stored = {each.record: json.loads(each.fields) for each in records.in_use(connection, self.network, name)}
        rows = as_rows(table, [fields for fields in (stored | written).values() if fields])
        for row, other in enumerate(table.clashes.find(rows).tolist()):
            if other >= 0:
                cause = about_table(table, *table.clashes.explain(rows, row, other, ""))
                raise InputError("", cause + " Nothing was stored.")
