"""One item of a plan's work list, and its id."""

import hashlib
import json
from datetime import date
from typing import Any, Literal

from pydantic import AwareDatetime, Field, model_validator

from models.planning.verdict import VERDICTS, Verdict
from models.track.numbering import Post
from scenarios.plan.field_schema import OpenSuspect, Plug
from scenarios.plan.naming import brief
from scenarios.plan.posts import PostedStretch, post_of
from scenarios.plan.segment_schema import OpenDefect
from scenarios.plan.verdict_text import VERDICT_LABELS
from scenarios.plan.work_verdicts import (
    outdated_verdict,
)

WorkKind = Literal["test", "gap", "defect", "report", "suspect", "plug"]

_WORSE_SEGMENT: dict[Verdict, str] = {
    "act_now": "{} needs other action now",
    "check_records": "the records of {} need checking",
    "due_soon": "{} has other work due soon",
}


class WorkItem(PostedStretch):
    verdict: Verdict = Field(description="The verdict on this work alone")
    segment_verdict: Verdict | None = Field(None, description="Its segment's, which may be worse. Null if unknown")
    work_id: str = Field(description="Stays the same from plan to plan, even if the date moves, until the work is done")
    kind: WorkKind
    due_date: date | None = Field(description="The plan's date for work that cannot wait. Null if no date applies")
    due_at: AwareDatetime | None = Field(None, description="The time by which a suspect must be verified")
    overdue: bool = Field(description="It is late, or is a defect that cannot wait")
    title: str
    detail: str = Field(description="The verdict, and then what to do")
    segment_id: str | None
    line: str
    track: str
    from_mp: float | None
    to_mp: float | None
    defect_id: str | None = None
    suspect_id: str | None = None
    speed_limit_mph: float | None = None
    rail: str = Field("", description="The rail that a defect is in; empty if that is not recorded")
    protected: bool = Field(
        False, description="It is a gap or a plug that a slow order keeps lawful, so it has no due date"
    )

    @model_validator(mode="before")
    @classmethod
    def _stored_without_a_verdict(cls, given: Any) -> Any:
        if isinstance(given, dict) and "verdict" not in given:
            return given | {"verdict": outdated_verdict(overdue=bool(given.get("overdue")))}
        return given

    def verdict_in_words(self) -> str:
        """Its verdict, which never reads as plainly clear on a segment that is not."""
        label, segment = VERDICT_LABELS[self.verdict], self.segment_verdict
        if segment is None or VERDICTS.index(segment) >= VERDICTS.index(self.verdict):
            return label
        return f"{label}, but {_WORSE_SEGMENT[segment].format(self.segment_id)}"


def work_item(verdict: Verdict, advice: str, **fields: Any) -> WorkItem:
    """An item whose detail is its verdict, and then the advice."""
    item = WorkItem(verdict=verdict, detail="", **fields)
    item.detail = f"{item.verdict_in_words()}. {advice}"
    return item


def place_of(defect: OpenDefect | OpenSuspect | Plug) -> str:
    """Such as "K1, MP 112.2, right rail". The track is named if the defect is on no segment."""
    return _place_in_words(defect.segment_id, defect.line, defect.track, post_of(defect), defect.rail)


def defect_title(segment_id: str | None, line: str, track: str, post: Post | None, rail: str) -> str:
    return f"Defect: {_place_in_words(segment_id, line, track, post, rail)}"


def _place_in_words(segment_id: str | None, line: str, track: str, post: Post | None, rail: str) -> str:
    parts = [
        segment_id or line,
        not segment_id and track and f"track {track}",
        post and f"MP {brief(post)}",
        rail and f"{rail} rail",
    ]
    return ", ".join(str(part) for part in parts if part)


def work_id_of(kind: WorkKind, *key: object) -> str:
    return f"{kind}-{hashlib.sha256(json.dumps(key, default=str).casefold().encode()).hexdigest()[:20]}"
