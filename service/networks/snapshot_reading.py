"""Reading the snapshots of stored plans, and comparing two of them.

Only what can bear on the comparison is parsed: the entries that differ, and the evidence about work that left the list.
"""

import msgspec

from scenarios.plan.snapshot import Changes, PlanSnapshot, changes_between
from scenarios.plan.work_done import WorkEvidence
from scenarios.plan.work_items import WorkItem
from service.networks.stored_json import entries_of, members_of
from store import plans
from store.database import Connection

_NULL, _EMPTY = msgspec.Raw(b"null"), msgspec.Raw(b"{}")


def stored_snapshot(connection: Connection, plan: plans.PlanHeader) -> PlanSnapshot:
    """A plan's snapshot, without its evidence."""
    return _without_evidence(members_of(_json_of(connection, plan)))


def stored_changes(connection: Connection, before: plans.PlanHeader | None, after: plans.PlanHeader) -> Changes:
    """What differs between two stored plans. If there is no earlier plan, everything is new."""
    if before is None:
        return changes_between(None, stored_snapshot(connection, after))
    return changes_in_json(_json_of(connection, before), _json_of(connection, after))


def changes_in_json(before: str, after: str) -> Changes:
    """`changes_between` for two snapshots as they are stored."""
    earlier, later = members_of(before), members_of(after)
    for name in ("segments", "work"):
        earlier[name], later[name] = _unshared(earlier[name], later[name])
    was, now = _without_evidence(earlier), _without_evidence(later)
    remaining = {item.work_id for item in now.work}
    if cleared := [item for item in was.work if item.work_id not in remaining]:
        evidence = [each.get("evidence", _NULL) for each in (earlier, later)]
        keys = _defect_keys(cleared, evidence[0])
        was.evidence, now.evidence = (_evidence_about(cleared, keys, each) for each in evidence)
    return changes_between(was, now)


def _json_of(connection: Connection, plan: plans.PlanHeader) -> str:
    return plans.text(connection, plan.id, "standing") or ""


def _without_evidence(parts: dict[str, msgspec.Raw]) -> PlanSnapshot:
    return PlanSnapshot.model_validate_json(msgspec.json.encode(parts | {"evidence": _NULL}))


def _unshared(*arrays: msgspec.Raw) -> list[msgspec.Raw]:
    """Two JSON arrays, without the entries that both have."""
    one, other = (list(map(bytes, entries_of(each))) for each in arrays)
    shared = set(one).intersection(other)
    return [msgspec.Raw(b"[%b]" % b",".join(each for each in own if each not in shared)) for own in (one, other)]


def _defect_keys(work: list[WorkItem], evidence: msgspec.Raw) -> set[str]:
    defects = [item.work_id for item in work if item.kind == "defect"]
    if evidence == _NULL or not defects:
        return set()
    keys = msgspec.json.decode(members_of(evidence)["open_defect_keys"], type=dict[str, str])
    return {keys[work_id] for work_id in defects}


def _evidence_about(work: list[WorkItem], keys: set[str], evidence: msgspec.Raw) -> WorkEvidence | None:
    """`keys` are those of the defects among the work."""
    if evidence == _NULL:
        return None
    parts, names = members_of(evidence), {(item.segment_id or "").casefold() for item in work}
    segments = {name: testing for name, testing in members_of(parts["segments"]).items() if name in names}
    wanted = {"segments": segments}
    for name in ("repairs", "repaired_places"):
        wanted[name] = {
            key: each for key, each in members_of(parts.get(name, _EMPTY) if keys else _EMPTY).items() if key in keys
        }
    return WorkEvidence.model_validate_json(msgspec.json.encode({**parts, **wanted}))
