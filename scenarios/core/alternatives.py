"""Inputs that can be given in more than one form. Errors describe only the form that the user meant."""

from collections.abc import Callable, Iterable

from pydantic import BaseModel, Discriminator, Tag

from scenarios.core.faults import InputError
from scenarios.core.messages import Message, choice_name, field_name, joined
from scenarios.core.schemas import union_tag


class _Chooser(Discriminator):
    """`typing` hashes the members of a union, which a plain `Discriminator` with an error context cannot do."""

    __hash__ = object.__hash__


def tagged(member: type) -> Tag:
    """Label a member of a union, so that `chosen_by` can select it."""
    return Tag(union_tag(member))


def chosen_by(choose: Callable[[object], type | None], otherwise: str) -> Discriminator:
    """Select a union's member with `choose`, which takes the JSON value. If it gives None, the error is `otherwise`."""

    def tag(value: object) -> str | None:
        member = type(value) if isinstance(value, BaseModel) else choose(value)
        return None if member is None else union_tag(member)

    # Pydantic copies the message into a plain string. The context keeps the original, with its marks.
    return _Chooser(
        tag,
        custom_error_type="alternative",
        custom_error_message=otherwise,
        custom_error_context={"message": otherwise},
    )


def of_kind(value: object, members: dict[str, type], default: str | None = None) -> type | None:
    """The member of a union that an object's `kind` names, or None if it names none."""
    kind = value.get("kind", default) if isinstance(value, dict) else None
    return members.get(kind) if isinstance(kind, str) else None


def any_kind(kinds: Iterable[str]) -> Message:
    """The words for an object of one of these kinds, to complete an error that starts "Must be"."""
    *others, last = map(choice_name, kinds)
    return Message("an object whose {field:kind} is {} or {}", joined(", ", others), last)


def one_of(model: BaseModel, first: str, second: str, *, required: bool = True) -> str | None:
    """The name of whichever of two alternative fields was given. Raises InputError if both were."""
    given = [name for name in (first, second) if getattr(model, name) is not None]
    if len(given) == 2:
        raise InputError(f"/{second}", Message("Give {} or {}, not both.", field_name(first), field_name(second)))
    if required and not given:
        raise InputError(f"/{first}", Message("Give {} or {}.", field_name(first), field_name(second)))
    return given[0] if given else None
