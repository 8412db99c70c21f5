"""An input of a crack model as a distribution. It is cut off where the model would refuse its values."""

from collections.abc import Callable, Iterator
from typing import Annotated, Any, Literal, NamedTuple, Self

import numpy as np
from pydantic import BaseModel, Field, ValidationError, model_validator

from models.numerics import Floats
from models.sampling import distributions
from models.sampling.distributions import TAIL, Quantile
from scenarios.core.alternatives import chosen_by, of_kind, tagged
from scenarios.core.faults import InputError, choices_hint, explain, quoted
from scenarios.core.schemas import Inputs, optional

MOST_IMPOSSIBLE = 0.01

Value = Annotated[float, Field(ge=-1e15, le=1e15)]
Positive = Annotated[float, Field(ge=1e-40, le=1e15)]


class _Scatter(Inputs):
    input: str = Field(
        max_length=200,
        description="A number in `crack`, named with dots, as in `traffic.0.vehicles.1.axle_load_tonnes`",
    )


class _Unbounded(_Scatter):
    low: Value | None = optional("Cuts the distribution off below this")
    high: Value | None = optional("Cuts it off above this")


class Normal(_Unbounded):
    """A normal distribution."""

    kind: Literal["normal"] = Field(description="Names this distribution")
    mean: Value = Field(description="In the input's unit")
    sd: float = Field(ge=0, le=1e15, description="Standard deviation")

    def quantile(self) -> Quantile:
        return distributions.normal(self.mean, self.sd)


class Lognormal(_Unbounded):
    """A lognormal distribution."""

    kind: Literal["lognormal"] = Field(description="Names this distribution")
    median: Positive = Field(description="In the input's unit")
    factor: float = Field(ge=1, le=1000, description="What one standard deviation multiplies by")

    def quantile(self) -> Quantile:
        return distributions.lognormal(self.median, self.factor)


class Weibull(_Unbounded):
    """A Weibull distribution."""

    kind: Literal["weibull"] = Field(description="Names this distribution")
    shape: float = Field(ge=0.1, le=200, description="The larger, the narrower")
    scale: Positive = Field(description="63% are within this of the offset")
    offset: Value = Field(0.0, description="The least value")

    def quantile(self) -> Quantile:
        return distributions.weibull(self.shape, self.scale, self.offset)


class Uniform(_Scatter):
    """Even between two values."""

    kind: Literal["uniform"] = Field(description="Names this distribution")
    low: Value = Field(description="The least value")
    high: Value = Field(description="The greatest")

    @model_validator(mode="after")
    def _rises(self) -> Self:
        if self.low > self.high:
            raise InputError("/low", 'This minimum is above "high".')
        return self

    def quantile(self) -> Quantile:
        return distributions.uniform(self.low, self.high)


class EquallyLikely(_Scatter):
    """A table of values that are equally likely."""

    kind: Literal["table"] = Field(description="Names this distribution")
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
    chosen_by(lambda value: of_kind(value, _KINDS), 'Must be an object whose "kind" is one of ' + ", ".join(_KINDS)),
]


class Drawn(NamedTuple):
    """A distribution, as far as its input can take it."""

    quantile: Quantile
    chances: tuple[float, float]
    impossible: float  # the share that was cut off without being asked

    def values(self, uniforms: Floats) -> Floats:
        return self.quantile(self.chances[0] + uniforms * (self.chances[1] - self.chances[0]))


def setter(crack: Any, path: str) -> Callable[[float], None]:
    """Sets one number of a model, or of its dump, in place and unchecked. A whole number is rounded."""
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
    """Raises InputError unless the crack has this input, and can take nearly all of its values."""
    request, reasons = crack.model_dump(), [""]
    if scatter.input not in (known := list(_numbers_in(request))):
        message = f'"crack" has no number at {quoted(scatter.input)}: give it there, with your own figures in place '
        raise InputError(f"{pointer}/input", f"{message}of any preset's name. {choices_hint(scatter.input, known)}")
    put = setter(request, scatter.input)

    def allowed(value: float) -> bool:
        put(value)
        try:
            type(crack).model_validate(request)
        except ValidationError as invalid:
            reasons.append(f"it reaches {value:.4g}. {explain(invalid.errors()[0])}")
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
    advice = ' Narrow it, or cut it off with "low" and "high".' * isinstance(scatter, _Unbounded)
    raise InputError(pointer, f'Too much of this is impossible for "{scatter.input}": {reasons[1]}{advice}')


def _asked_range(scatter: Scatter, pointer: str) -> tuple[float, float]:
    if not isinstance(scatter, _Unbounded) or (scatter.low is None and scatter.high is None):
        return TAIL, 1 - TAIL
    low, high = -np.inf if scatter.low is None else scatter.low, np.inf if scatter.high is None else scatter.high
    if low > high:
        raise InputError(f"{pointer}/low", 'This minimum is above "high".')
    chances = np.linspace(0.0005, 0.9995, 1000)
    inside = chances[(low <= (values := scatter.quantile()(chances))) & (values <= high)]
    if len(inside) < 2:
        raise InputError(pointer, 'Almost none of this distribution lies between "low" and "high".')
    return distributions.allowed_range(scatter.quantile(), lambda value: low <= value <= high, inside[0])


def _numbers_in(value: object, path: str = "") -> Iterator[str]:
    if isinstance(value, dict | list):
        for name, inner in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _numbers_in(inner, f"{path}.{name}")
    elif type(value) in (int, float):
        yield path[1:]
