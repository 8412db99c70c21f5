"""Finding the stored record that a row is, when it has no number and others may share its place, date and type.

`alike_groups` finds the records that it may be, and `models.records.pairing` holds the rules for telling them apart.
"""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from models.records import TableRows
from models.records.declaration import RecordTable
from models.records.pairing import AFTER_ANY_DAY, Versions, day_text
from models.records.provenance import LackingColumns
from scenarios.core.messages import Message
from service.records.action_linking import has_linked_repair
from service.records.alike_groups import AlikeGroup, groups_of
from service.records.file_offers import offers_of
from service.records.finding import RecordFinder
from service.records.histories import StoredRecords
from service.records.offers import Decision, Offer
from service.records.pending_write import BATCH_ROWS, Write, some_ids
from service.records.reading.names import code_name
from store.record_texts import RecordTexts


def with_counted_keys(finder: RecordFinder, offers: Sequence[Offer]) -> list[Offer]:
    """Complete the keys of JSON rows. A row that names no record is a new one, unless it equals one that is stored."""
    alike = [offer for offer in offers if finder.table.key.is_counted(offer.fields) and not offer.external_id]
    keyed: dict[str, Offer] = {}
    for group in groups_of(finder, alike):
        group.pairing.pair_equal(group.in_use)
        group.pairing.pair_equal(group.void)
        group.pairing.pair_described(group.undone)
        keyed |= {offer.pointer: offer for offer in group.keyed()}
    return [keyed.get(offer.pointer, offer) for offer in offers]


def offer_file(
    write: Write, table: RecordTable[Any], rows: TableRows, *, revive: bool, lacking: LackingColumns | None = None
) -> None:
    """Offer a file's rows of a numbered table."""
    waiting: list[tuple[AlikeGroup, dict[int, int]]] = []
    repeats_from = AFTER_ANY_DAY  # the day of the earliest stored record that the file repeats
    beside: list[int] = []
    at_their_places: set[int] = set()  # the corrected records that the file has under their present keys

    def keyed(group: AlikeGroup) -> Iterator[Offer]:
        if any(not group.offers[row].external_id for row in group.pairing.unpaired()):
            beside.extend(group.pairing.unclaimed(group.in_use))
        return group.keyed()

    def offer(offers: list[Offer]) -> Iterator[tuple[Offer, Decision]]:
        for start in range(0, len(offers), BATCH_ROWS):
            batch = offers[start : start + BATCH_ROWS]
            yield from zip(batch, write.offer(table.name, batch, revive=revive), strict=True)

    for offers in _batches(table, rows, lacking):
        finder = write.finder(table.name)
        alike = _to_be_paired(finder, offers)
        groups = groups_of(finder, alike)
        # Each group is offered where its first row is, so that records are numbered in the order of their rows.
        ready = {offer.key: [offer] for offer in offers}
        ready |= {offer.key: [] for offer in alike}
        for group in groups:
            group.leave_out(finder.taken, finder.named)
            if group.pairing.pair_surely(group.in_use, group.void, group.corrected):
                repeats_from = min(repeats_from, group.pairing.day)
            group.pairing.pair_described(group.undone)  # so that its actions return with it
            remeasured = group.pairing.remeasured(_open_to_new_measurements(write.stored, group))
            if must_wait := bool(remeasured or group.moved):
                waiting.append((group, remeasured))
                at_their_places |= set(group.pairing.record_of.values()) - group.moved
            finder.taken.update(group.taken_away())
            ready[group.offers[0].key] = [] if must_wait else list(keyed(group))
        decided = list(offer([each for some in ready.values() for each in some]))
        at_their_places |= {decision.revision.record for _, decision in decided if decision.revision.revision > 1}
        repeated = (day_text(table, each.fields) for each, decision in decided if decision.outcome == "unchanged")
        repeats_from = min(repeats_from, min(repeated, default=repeats_from))

    corrected: list[int] = []
    for group, remeasured in waiting:
        # If the file also has a moved record at its new place, the row at its old place is another one.
        pairs, elsewhere = group.pairing.record_of, group.moved & at_their_places
        group.pairing.record_of = {row: record for row, record in pairs.items() if record not in elsewhere}
        if repeats_from <= group.pairing.day:
            taken = write.finder(table.name).taken
            free = {row: record for row, record in remeasured.items() if record not in taken}
            group.pairing.record_of |= free
            taken.update(group.taken_away())
            corrected += free.values()
    list(offer([each for group, _ in waiting for each in keyed(group)]))
    write.cautions += _cautions(table, beside, corrected)


def _to_be_paired(finder: RecordFinder, offers: list[Offer]) -> list[Offer]:
    """The offers that have no number, but for those whose external id is already a stored record's."""
    alike = [offer for offer in offers if finder.table.key.is_counted(offer.fields)]
    named = finder.stored.histories(finder.table.name, keys=[each.key for each in alike if each.external_id]).whole
    known = {each.record_key for history in named.values() for each in history}
    finder.named.update(named)
    return [offer for offer in alike if not (offer.external_id and offer.key in known)]


def _open_to_new_measurements(stored: StoredRecords, group: AlikeGroup) -> Versions:
    """The group's unclaimed records that a row may correct.

    An export says nothing of one that was typed in or has moved away. One whose repair is an action is left out too,
    or a second defect would inherit that repair.
    """
    unclaimed = set(group.pairing.unclaimed(group.in_use)) - group.moved if group.pairing.unpaired() else ()
    from_files = sorted(each for each in unclaimed if any(map(stored.is_import, group.writes[each])))
    return {each: group.in_use[each] for each in from_files if not has_linked_repair(stored, each)}


def _batches(table: RecordTable[Any], rows: TableRows, lacking: LackingColumns | None) -> Iterator[list[Offer]]:
    """The rows in batches, with all those that share a key in the same batch."""
    positions: dict[str, list[int]] = {}
    for row, key in enumerate(RecordTexts(table, rows).keys().tolist()):
        positions.setdefault(key, []).append(row)
    batch: list[tuple[int, str]] = []
    for done, (key, alike) in enumerate(positions.items(), 1):
        batch += [(row, key) for row in alike]
        if len(batch) >= BATCH_ROWS or done == len(positions):
            taken, keys = zip(*batch, strict=True)
            yield offers_of(table, rows, np.array(taken), lacking, keys)
            batch = []


def _cautions(table: RecordTable[Any], beside: list[int], corrected: list[int]) -> Iterator[str]:
    texts = (
        (
            "Some new rows of {} have no number, and share their place, date and type with a stored record (ids {}). "
            "They differ from it, so both are kept. If a row was meant as a correction, void the earlier record.",
            beside,
        ),
        (
            "Some rows of {} have no number, and were taken as new measurements of a stored record (ids {}) that the "
            "export no longer has. If that was a separate record, enter it again.",
            corrected,
        ),
    )
    for text, numbers in texts:
        if numbers:
            yield Message(text, code_name(table.name), some_ids(numbers))
