"""The conventions that all inputs and results follow."""

from collections.abc import Iterator
from functools import partial
from operator import is_
from typing import Annotated, Any, get_args

from pydantic import BaseModel, ConfigDict, Field, WrapValidator

from scenarios.core.messages import Message

# Pydantic would copy a `Message` into a plain string, and so lose its marks.
MessageText = Annotated[str, WrapValidator(lambda text, check: text if isinstance(text, Message) else check(text))]

_is_none = partial(is_, None)  # a plan asks this very often, and a lambda would be slower


# A command uses few of the schemas, so each validator is built only when it is first needed.
class Inputs(BaseModel):
    """The base of all inputs. It refuses unknown fields, NaN, infinities, and booleans or text given for numbers."""

    model_config = ConfigDict(extra="forbid", strict=True, allow_inf_nan=False, defer_build=True)


class Outputs(BaseModel):
    """The base of all outputs. A figure that does not exist is None. A NaN would be a bug, so it is refused."""

    model_config = ConfigDict(allow_inf_nan=False, defer_build=True)


def build_validators(base: type[BaseModel]) -> None:
    """Build now those of all the schemas of one kind that have been loaded."""
    for schema in base.__subclasses__():
        schema.model_rebuild()
        build_validators(schema)


def optional(description: str | None = None) -> Any:
    """A field that may be left out, and is then left out of a result's `inputs` too."""
    described: dict[str, Any] = {} if description is None else {"description": description}
    return Field(default=None, exclude_if=_is_none, **described)


class Notice(Outputs):
    """A warning: something that a reader should know before relying on the result."""

    code: str = Field(description="Stable name of the warning")
    message: MessageText
    pointer: str = Field(description="JSON Pointer to the input concerned; empty for the whole request")


class Estimate(Outputs):
    """A simulated figure, with the confidence interval of its mean."""

    mean: float
    low: float
    high: float
    level: float = Field(description="Confidence level of the interval")


class Result(Outputs):
    """The base of every result. A subclass adds its outputs, and `inputs`: the request with its defaults filled in."""

    model_version: str = Field(description="Raised whenever this scenario's results change")
    warnings: list[Notice]


def models_within(annotation: Any) -> Iterator[type[BaseModel]]:
    """The models that a field of this type can hold, looking through unions and lists."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    else:
        for argument in get_args(annotation):
            yield from models_within(argument)


def fields_at(model: type[BaseModel], path: tuple[str | int, ...]) -> list[str]:
    """The names of the fields that the object at `path` may have. A `<Model>` in the path selects a union's member."""
    models = [model]
    for part in path:
        if is_union_tag(part):
            models = [found for found in models if part == union_tag(found)]
        elif isinstance(part, str):
            fields = [found.model_fields[part] for found in models if part in found.model_fields]
            models = [inner for field in fields for inner in models_within(field.annotation)]
    return list(dict.fromkeys(name for found in models for name in found.model_fields))


def union_tag(member: type) -> str:
    """The tag of a union's member. Pydantic puts it in an error's path, where the brackets tell it from a field."""
    return f"<{member.__name__}>"


def is_union_tag(part: str | int) -> bool:
    return isinstance(part, str) and part.startswith("<") and part.endswith(">")
