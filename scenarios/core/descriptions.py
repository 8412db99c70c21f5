"""Descriptions of input fields that name other fields, or that tell a form how to treat the field.

    Field(description=Description("Traffic a year. With {field:last_test_date}, it gives {field:due_date}"))
    optional(in_place_of("sizes_pct", "Crack sizes in millimetres"))

A description that names nothing is a plain string. The marks are those of `messages.py`. The fields of a result are
described only in OpenAPI and the reference, never on a page, so their descriptions put names in Markdown backticks.
"""

from typing import Literal, NamedTuple

from scenarios.core.messages import Message, Term


class PathTarget(NamedTuple):
    """What the dotted path in a field leads to, so that a form can suggest paths."""

    kind: Literal["input", "output", "estimate"]
    within: str | None = None  # the input at which the path starts, if not at the top of the request


class Description(Message):
    """A field's description. OpenAPI and the reference read it as Markdown, so names are put in backticks."""

    QUOTE = "`"

    replaces: str | None = None  # the field that this one is an alternative to
    path_target: PathTarget | None = None  # set if the field's value is a dotted path


def in_place_of(other: str, meaning: str = "") -> Description:
    """Describe a field that is given instead of the field `other`, usually the same quantity in another unit."""
    start = f"{meaning}, in place of " if meaning else "In place of "
    description = Description.of_parts([start, Term("field", other, Description.QUOTE)])
    description.replaces = other
    return description


def path_target_of(description: str | None) -> PathTarget | None:
    """What a field's value is a dotted path to, or None if it is not a path."""
    return description.path_target if isinstance(description, Description) else None


def path_to(target: PathTarget, description: Description) -> Description:
    """Describe a field whose value is a dotted path to `target`."""
    marked = Description.of_parts(description.parts)
    marked.path_target = target
    return marked
