"""The names that a user accepts for "did you mean". They join the import as one more file, of aliases."""

import json
from typing import NamedTuple, Self
from urllib.parse import quote, unquote

from starlette.datastructures import FormData

from scenarios.core.faults import InputError
from service.records.reading.learning import ACCEPTED_FILE
from service.records.review.schema import ImportReview


class OfferedName(NamedTuple):
    """A row of the `aliases` table."""

    name_of: str
    alias: str
    line: str
    means: str

    @property
    def posted(self) -> str:
        """The value of its box."""
        return quote(json.dumps(self))

    @classmethod
    def of_posted(cls, value: str) -> Self:
        return cls(*map(str, json.loads(unquote(value))))


def accepted_names(form: FormData) -> list[OfferedName]:
    """The names whose boxes are ticked, with one meaning for each."""
    try:
        names = [OfferedName.of_posted(str(value)) for value in form.getlist("alias")]
    except (ValueError, TypeError, RecursionError):
        raise InputError("/alias", "The accepted names cannot be used. Choose the files again.") from None
    return list({name[:3]: name for name in names}.values())


def file_of_aliases(form: FormData) -> list[tuple[str, bytes]]:
    """The file to add to the upload, if any name was accepted."""
    rows = [name._asdict() for name in accepted_names(form)]
    return [(ACCEPTED_FILE, json.dumps({"aliases": rows}).encode())] if rows else []


def offered_names(form: FormData, review: ImportReview | None) -> dict[OfferedName, int | None]:
    """Each name that has a box, with its number of rows. That is None once it has been accepted."""
    near = review.did_you_mean if review else []
    offered = {OfferedName(each.name_of, each.alias, each.line, each.means): each.rows for each in near}
    return {**offered, **dict.fromkeys(accepted_names(form))}
