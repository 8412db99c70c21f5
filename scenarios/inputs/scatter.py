"""A probability distribution for one input of a crack model, truncated where the model would refuse its values."""

from collections.abc import Callable, Iterator
from typing import Annotated, Any, Literal, NamedTuple, Self

import numpy as np
from pydantic import BaseModel, Field, ValidationError, model_validator

from models.numerics import Floats
from models.sampling import distributions
from models.sampling.distributions import TAIL, Quantile
from scenarios.core.alternatives import any_kind, chosen_by, of_kind, tagged
from scenarios.core.descriptions import Description, PathTarget, path_to
from scenarios.core.faults import InputError, choices_hint, explain, given_path
from scenarios.core.messages import Message, field_name
from scenarios.core.schemas import Inputs, optional

MOST_IMPOSSIBLE = 0.01

Value = Annotated[float, Field(ge=-1e15, le=1e15)]
Positive = Annotated[float, Field(ge=1e-40, le=1e15)]


class _Scatter(Inputs):
    input: str = Field(
        max_length=200,
        description=path_to(
            PathTarget("input", within="crack"),
            Description(
                "A number in {field:crack}{api:, named with dots, as in `traffic.0.vehicles.1.axle_load_tonnes`}"
            ),
        ),
    )


class _Unbounded(_Scatter):
    low: Value | None = optional("Truncates the distribution below this value")
    high: Value | None = optional("Truncates the distribution above this value")


class Normal(_Unbounded):
    """A normal distribution."""

    kind: Literal["normal"] = Field(description="Selects this distribution")
    mean: Value = Field(description="In the input's unit")
    sd: float = Field(ge=0, le=1e15, description="Standard deviation")

    def quantile(self) -> Quantile:
        return distributions.normal(self.mean, self.sd)


class Lognormal(_Unbounded):
    """A lognormal distribution."""

    kind: Literal["lognormal"] = Field(description="Selects this distribution")
    median: Positive = Field(description="In the input's unit")
    factor: float = Field(ge=1, le=1000, description="The factor by which one standard deviation multiplies the value")

    def quantile(self) -> Quantile:
        return distributions.lognormal(self.median, self.factor)


class Weibull(_Unbounded):
    """A Weibull distribution."""

    kind: Literal["weibull"] = Field(description="Selects this distribution")
    shape: float = Field(ge=0.1, le=200, description="A larger shape gives a narrower distribution")
    scale: Positive = Field(description="63% of the values are within this distance of the offset")
    offset: Value = Field(0.0, description="The least value")

    def quantile(self) -> Quantile:
        return distributions.weibull(self.shape, self.scale, self.offset)


class Uniform(_Scatter):
    """A uniform distribution between two values."""

    kind: Literal["uniform"] = Field(description="Selects this distribution")
    low: Value = Field(description="The least value")
    high: Value = Field(description="The greatest value")

    @model_validator(mode="after")
    def _rises(self) -> Self:
        if self.low > self.high:
            raise InputError("/low", Message("This minimum is above {field:high}."))
        return self

    def quantile(self) -> Quantile:
        return distributions.uniform(self.low, self.high)


class EquallyLikely(_Scatter):
    """A table of values that are equally likely."""

    kind: Literal["table"] = Field(description="Selects this distribution")
    values: list[Value] = Field(min_length=1, max_length=200, description="In the input's unit")

    def quantile(self) -> Quantile:
        return distributions.equally_likely(self.values)


_KINDS: dict[str, type] = {
    "normal": Normal,
    "lognormal": Lognormal,
    "weibull": Weibull,
    "uniform": Uniform,
    "table": EquallyLikely,
}
Scatter = Annotated[
    Annotated[Normal, tagged(Normal)]
    | Annotated[Lognormal, tagged(Lognormal)]
    | Annotated[Weibull, tagged(Weibull)]
    | Annotated[Uniform, tagged(Uniform)]
    | Annotated[EquallyLikely, tagged(EquallyLikely)],
    chosen_by(lambda value: of_kind(value, _KINDS), "Must be " + any_kind(_KINDS)),
]


class Drawn(NamedTuple):
    """A distribution, truncated to the values that its input allows."""

    quantile: Quantile
    chances: tuple[float, float]
    impossible: float  # the share that was truncated because the input does not allow it

    def values(self, uniforms: Floats) -> Floats:
        return self.quantile(self.chances[0] + uniforms * (self.chances[1] - self.chances[0]))


def setter(crack: Any, path: str) -> Callable[[float], None]:
    """A function that sets one number of a model, or of its dump, in place and without validation.

    Integers are rounded.
    """
    *within, last = (int(part) if part.isdecimal() else part for part in path.split("."))
    for part in within:
        crack = _contents(crack)[part]
    holder = _contents(crack)
    cast = round if isinstance(holder[last], int) else float

    def put(value: float) -> None:
        holder[last] = cast(value)

    return put


def _contents(value: object) -> Any:
    return vars(value) if isinstance(value, BaseModel) else value


def drawn(scatter: Scatter, crack: BaseModel, pointer: str) -> Drawn:
    """The distribution to draw from.

    Raises InputError unless the crack has this input and allows nearly all its values.
    """
    request, reasons = crack.model_dump(), [""]
    if scatter.input not in (known := list(_numbers_in(request))):
        message = Message(
            "{field:crack} has no number at {}. Give it there, with your own figures in place of any preset's name. {}",
            given_path(scatter.input),
            choices_hint(scatter.input, known, field_name),
        )
        raise InputError(f"{pointer}/input", message)
    put = setter(request, scatter.input)

    def allowed(value: float) -> bool:
        put(value)
        try:
            type(crack).model_validate(request)
        except ValidationError as invalid:
            reasons.append(Message("it reaches {:.4g}. {}", value, explain(invalid.errors()[0])))
            return False
        return True

    quantile, asked = scatter.quantile(), _asked_range(scatter, pointer)
    if isinstance(scatter, EquallyLikely):
        if all(map(allowed, set(scatter.values))):
            return Drawn(quantile, (0.0, 1.0), 0.0)
    elif allowed(float(quantile(np.array([middle := sum(asked) / 2]))[0])):
        low, high = distributions.allowed_range(quantile, allowed, middle, asked)
        if (impossible := 1 - (high - low) / (asked[1] - asked[0])) <= MOST_IMPOSSIBLE:
            return Drawn(quantile, (low, high), impossible)
    message = Message("Too much of this distribution is impossible for {}: {}", field_name(scatter.input), reasons[1])
    if isinstance(scatter, _Unbounded):
        message += Message(" Narrow it, or truncate it with {field:low} and {field:high}.")
    raise InputError(pointer, message)


def _asked_range(scatter: Scatter, pointer: str) -> tuple[float, float]:
    if not isinstance(scatter, _Unbounded) or (scatter.low is None and scatter.high is None):
        return TAIL, 1 - TAIL
    low, high = -np.inf if scatter.low is None else scatter.low, np.inf if scatter.high is None else scatter.high
    if low > high:
        raise InputError(f"{pointer}/low", Message("This minimum is above {field:high}."))
    chances = np.linspace(0.0005, 0.9995, 1000)
    inside = chances[(low <= (values := scatter.quantile()(chances))) & (values <= high)]
    if len(inside) < 2:
        raise InputError(
            pointer, Message("Almost none of this distribution lies between {field:low} and {field:high}.")
        )
    return distributions.allowed_range(scatter.quantile(), lambda value: low <= value <= high, inside[0])


def _numbers_in(value: object, path: str = "") -> Iterator[str]:
    if isinstance(value, dict | list):
        for name, inner in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _numbers_in(inner, f"{path}.{name}")
    elif type(value) in (int, float):
        yield path[1:]
