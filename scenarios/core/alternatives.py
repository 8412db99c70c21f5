"""Inputs that can be given in more than one way, with errors that speak only of the way that was meant."""

from collections.abc import Callable

from pydantic import BaseModel, Discriminator, Tag

from scenarios.core.faults import InputError
from scenarios.core.schemas import union_tag


def tagged(member: type) -> Tag:
    return Tag(union_tag(member))


def chosen_by(choose: Callable[[object], type | None], otherwise: str) -> Discriminator:
    """`choose` names the member that a JSON value is meant as; with None, the error is `otherwise`."""

    def tag(value: object) -> str | None:
        member = type(value) if isinstance(value, BaseModel) else choose(value)
        return None if member is None else union_tag(member)

    return Discriminator(tag, custom_error_type="alternative", custom_error_message=otherwise)


def of_kind(value: object, members: dict[str, type], default: str | None = None) -> type | None:
    """The member that an object's `kind` names."""
    kind = value.get("kind", default) if isinstance(value, dict) else None
    return members.get(kind) if isinstance(kind, str) else None


def one_of(model: BaseModel, first: str, second: str, *, required: bool = True) -> str | None:
    """Which of two rival fields was given."""
    given = [name for name in (first, second) if getattr(model, name) is not None]
    if len(given) == 2:
        raise InputError(f"/{second}", f'Give "{first}" or "{second}", not both.')
    if required and not given:
        raise InputError(f"/{first}", f'Give "{first}" or "{second}".')
    return given[0] if given else None
