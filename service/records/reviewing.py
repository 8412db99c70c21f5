"""Reviewing an import without storing it: how its files are read, and what they would change."""

from typing import NamedTuple

from pydantic import Field

from models.planning.doubles import doubles_in_words, likely_doubles
from models.records import Records
from models.records.arrays import Fields
from scenarios.core.faults import InputError
from scenarios.core.messages import joined
from scenarios.plan.network_settings import NetworkSettings
from service.networks.errors import network_named
from service.networks.snapshot_reading import stored_snapshot
from service.records.offering import offer_records
from service.records.pending_write import Write
from service.records.reading.report import ImportRefusedError, ImportReport
from service.records.review import before_and_after
from service.records.review.changes import ChangedRecords
from service.records.review.of_files import review_of_files
from service.records.review.samples import SheetSample, samples_of
from service.records.review.schema import ImportReview, LackingColumn
from service.records.review.verdict_moves import add_verdict_moves
from service.records.storing import ImportAnswer, Upload, read_upload
from store import plans
from store.database import Database
from store.networks import StoredNetwork
from store.record_fields import as_fields
from store.records import Authored, history
from workers.stored_settings import settings_of

_PREVIEW_ROWS = 5


class ReviewedImport(ImportAnswer):
    review: ImportReview | None = Field(None, description="What the import would change. Only a dry run has it")


class NotApplied(NamedTuple):
    """The rows that only `revive` applies, because their records have since been voided or corrected."""

    void: int
    corrected: int
    first: list[tuple[str, Authored]]  # the table and latest revision of the first few


class Review(NamedTuple):
    """All that the import page shows."""

    report: ImportReport
    samples: list[SheetSample]
    preview: dict[str, list[Fields]]  # by table: its first records, as they would be stored
    outcome: ReviewedImport | None  # None if the import would be refused
    conflict: str | None = None  # why the files do not fit the stored records, if they do not
    has_repair_column: bool = False  # if so, the files are worth importing even if they have no rows
    not_applied: NotApplied | None = None


def dry_run_upload(database: Database, name: str, upload: Upload) -> str | ImportReport:
    """`import_upload` for a dry run, whose answer has the review."""
    try:
        records, report = read_upload(database, name, upload, skip_invalid=upload.skip_invalid)
    except ImportRefusedError as refused:
        return refused.report
    upload.files.clear()  # the bytes may be hundreds of megabytes
    return _into_stored(database, name, records, report, upload)[0].model_dump_json()


def review_upload(database: Database, name: str | None, upload: Upload) -> Review:
    """Preview an import, in a subprocess. It stores nothing and skips faulty rows. `name` is None for a new network."""
    try:
        records, report = read_upload(database, name, upload, skip_invalid=True)
    except ImportRefusedError as refused:
        return Review(refused.report, samples_of(upload, refused.report, None), {}, None)
    tables = {table: rows for table, rows in records.tables().items() if len(rows)}
    preview = {table: as_fields(rows.take(slice(_PREVIEW_ROWS))) for table, rows in tables.items()}
    samples = samples_of(upload, report, records)
    review = Review(report, samples, preview, None, None, records.provenance.has_repair_column)
    if name is None:
        return review._replace(outcome=_into_new(records, report, NetworkSettings(time_zone=upload.time_zone or "UTC")))
    try:
        outcome, not_applied = _into_stored(database, name, records, report, upload)
    except InputError as error:
        return review._replace(conflict=joined(" ", (fault.message for fault in error.faults)))
    return review._replace(outcome=outcome, not_applied=not_applied)


def _into_new(records: Records, report: ImportReport, settings: NetworkSettings) -> ReviewedImport:
    policy, today = settings.policy(), settings.today()
    review = review_of_files(records, report, policy, today)
    review.is_first_import = True
    sides = before_and_after.of_a_first_import(ChangedRecords.all_of(records), records)
    add_verdict_moves(review, sides, policy, today, {})
    review.cautions += _new_doubles(sides)
    added = {table: {"added": len(rows)} for table, rows in records.tables().items() if len(rows)}
    return ReviewedImport(tables=added, report=report, review=review)


def _into_stored(
    database: Database, name: str, records: Records, report: ImportReport, upload: Upload
) -> tuple[ReviewedImport, NotApplied | None]:
    with database.read() as connection:
        network = network_named(connection, name)
    # The first dry run is always without `revive` and `erase`, to find what those would do.
    plain, changes = _dry_run(database, network, records, revive=False, erase=False)
    write, answer = plain, ReviewedImport(report=report)
    if (upload.revive and plain.not_applied) or (upload.erase and plain.kept):
        write, changes = _dry_run(database, network, records, revive=upload.revive, erase=upload.erase)
    write.facts.left_out = report.left_out
    write.finish(answer)

    answer.review = review = _review_of_changes(write, network, records, report, changes)
    review.fill("corrections", changes.corrections, changes.correction_count)
    lacking = [
        LackingColumn(table=table, column=column, values=count, erased=upload.erase)
        for (table, column), count in plain.kept.items()
    ]
    review.fill("lacking_columns", lacking)
    review.cautions += write.overlap_notes()
    review.rows_not_applied = sum(_held_back(write))
    with database.read() as connection:
        first = [(each[0], history(connection, network.number, *each)[-1]) for each in plain.not_applied]
    return answer, NotApplied(*_held_back(plain), first) if first else None


def _review_of_changes(
    write: Write, network: StoredNetwork, records: Records, report: ImportReport, changes: ChangedRecords
) -> ImportReview:
    settings, links = settings_of(network), write.links.to_store()
    policy, today = settings.policy(), settings.today()
    with write.database.read() as connection:
        plan = None if policy.schedule.kind == "chart" else plans.latest(connection, network.number, today)
        planned = stored_snapshot(connection, plan).segments if plan else []
        by_risk = {each.segment_id.casefold(): each.by_risk for each in planned}
        layout = before_and_after.stored_layout(connection, network.number)
        sides = (
            before_and_after.of_a_later_import(connection, network, layout, changes, records, links)
            if network.revision
            else before_and_after.of_a_first_import(changes, records)
        )
    review = review_of_files(before_and_after.with_layout(records, layout, changes), report, policy, today)
    review.is_first_import = not network.revision
    add_verdict_moves(review, sides, policy, today, by_risk)
    review.cautions += _new_doubles(sides)
    return review


def _new_doubles(sides: before_and_after.BeforeAndAfter) -> list[str]:
    before, after = (likely_doubles(side.records.defects) if side else [] for side in (sides.before, sides.after))
    return [doubles_in_words(sides.after.records.defects, after)] if sides.after and len(after) > len(before) else []


def _dry_run(
    database: Database, network: StoredNetwork, records: Records, *, revive: bool, erase: bool
) -> tuple[Write, ChangedRecords]:
    write, changes = Write(database, network, None), ChangedRecords()
    write.erases, write.on_change = erase, changes.note
    offer_records(write, records, revive=revive)
    return write, changes


def _held_back(write: Write) -> tuple[int, int]:
    """How many rows leave a void standing, and how many a correction."""
    void, corrected = (sum(each[kind] for each in write.counts.values()) for kind in ("still_void", "superseded"))
    return void, corrected
