"""Run replicates in rounds until one figure's confidence interval is narrow enough, or `replicates` have run.

Each round's size comes from the folded state alone, so the stopping point depends only on the seed and the inputs.
"""

import math
from collections.abc import Sequence
from typing import Any, Protocol, Self, TypeVar

from pydantic import BaseModel, Field, model_validator

from scenarios.core.declarations import Block, SimulationInputs, replicate_blocks
from scenarios.core.descriptions import Description, PathTarget, path_to
from scenarios.core.estimate_display import margin_of
from scenarios.core.faults import InputError, choices_hint, given_path
from scenarios.core.messages import Message, field_name
from scenarios.core.schemas import Estimate, Inputs, Notice, Outputs, models_within, optional

FIRST_REPLICATES = 200  # a smaller first round can understate the spread, and so stop too soon

_AIM = 1.1  # a round runs this multiple of the projected need, so that it is usually the last
_LEAST_GROWTH, _MOST_GROWTH = 1.2, 8  # bounds on the factor by which one round multiplies the replicates done
_PROGRESS_ROOM = 1.5  # the progress shown allows for a need this many times larger than projected


class Precision(Inputs):
    within_pct: float = Field(
        1.0,
        ge=0.001,
        le=100,
        description="Stop once both ends of the confidence interval are this close to the mean, in percent of the mean",
    )
    figure: str | None = optional(
        path_to(
            PathTarget("estimate"),
            Description("{api:Dotted path to an}{page:An} estimate in the result; by default its main one"),
        )
    )


class PrecisionInputs(SimulationInputs):
    """Inputs that can ask for a precision. A subclass adds the field `replicates`, and implements `figures`."""

    precision: Precision | None = optional(
        Description(
            "Run until a figure's confidence interval is this narrow. {field:replicates} is then the most that will "
            "be run"
        )
    )

    def figures(self) -> Sequence[str]:
        """The dotted path of each estimate that `precision` may name, the default first."""
        raise NotImplementedError

    @model_validator(mode="after")
    def _names_a_figure(self) -> Self:
        if self.precision is None:
            return self
        known, figure = self.figures(), self.precision.figure
        if figure is None:
            self.precision = self.precision.model_copy(update={"figure": known[0]})
        elif figure not in known:
            fuller = next((path for path in known if path.endswith(f".{figure}")), None)
            hint = (
                Message("Did you mean {}?", field_name(fuller)) if fuller else choices_hint(figure, known, field_name)
            )
            message = Message("The result will have no estimate at {}. {}", given_path(figure), hint)
            raise InputError("/precision/figure", message)
        return self


class PrecisionReached(Outputs):
    figure: str
    reached: bool
    within_pct: float | None = Field(
        description=(
            "Distance from the mean to the farther end of the interval, in percent of the mean; null if the figure is "
            "zero or null"
        )
    )
    replicates_needed: int | None = Field(
        description=(
            "Replicates that the precision needs, projected from the spread so far; null if `within_pct` is null"
        )
    )


class Replicated(Outputs):
    """The base of a result that is estimated from replicates. A subclass adds the figures."""

    replicates: int = Field(description="Number of replicates that these figures are based on")
    precision: PrecisionReached | None = optional(
        "The precision that was reached; present only if `precision` was asked for"
    )


class Capped(Protocol):
    """Inputs with a number of replicates and, optionally, a precision at which to stop sooner."""

    replicates: int
    precision: Precision | None


Figures = TypeVar("Figures", bound=Replicated)


def estimates_in(model: type[BaseModel], prefix: str = "") -> list[str]:
    """The paths of the model's own fields that hold an estimate."""
    return [prefix + name for name, field in model.model_fields.items() if Estimate in models_within(field.annotation)]


def judged(figures: Figures, precision: Precision | None) -> Figures:
    """The figures with their `precision` filled in, if one was asked for."""
    if precision is None or precision.figure is None:
        return figures
    estimate, within_pct, needed = _at(figures, precision.figure), None, None
    if estimate is not None:
        margin = margin_of(estimate)
        if abs(estimate.mean) > margin * 1e-9:  # a percentage of a mean of zero is meaningless
            within_pct = 100 * margin / abs(estimate.mean)
            needed = min(math.ceil(figures.replicates * (within_pct / precision.within_pct) ** 2), 2**53)
    reached = within_pct is not None and within_pct <= precision.within_pct
    verdict = PrecisionReached(
        figure=precision.figure, reached=reached, within_pct=within_pct, replicates_needed=needed
    )
    return figures.model_copy(update={"precision": verdict})


def blocks_to_run(inputs: Capped, so_far: Replicated | None, seconds_each: float, *, group: int = 1) -> list[Block]:
    """The blocks of the next round, or an empty list once the run is over.

    Each task is a [start, stop] of replicates. `so_far` must come from `judged`. Every start is a multiple of `group`,
    for simulations whose trials are seeded in groups.
    """
    done, cap = so_far.replicates if so_far else 0, inputs.replicates
    verdict = so_far.precision if so_far else None
    if done >= cap or (verdict and verdict.reached):
        return []
    needed = verdict.replicates_needed if verdict and verdict.replicates_needed else cap
    if inputs.precision is None:
        until = float(cap)
    elif done == 0:
        until = FIRST_REPLICATES
    else:
        until = min(max(needed * _AIM, done * _LEAST_GROWTH), done * _MOST_GROWTH)
    stop = min(math.ceil(until / group) * group, cap)
    job_seconds = min(max(needed, stop) * _PROGRESS_ROOM, cap) * seconds_each
    blocks = replicate_blocks(stop, seconds_each, start=done, group=group)
    return [block._replace(job_seconds=job_seconds) for block in blocks]


def precision_warnings(figures: Replicated) -> list[Notice]:
    verdict = figures.precision
    if verdict is None or verdict.reached:
        return []
    message = Message(
        "The precision was not reached in the {:,} replicates allowed: {} ",
        figures.replicates,
        field_name(verdict.figure),
    )
    if verdict.within_pct is None:
        message += "is zero or has no value so far, so its precision cannot be given as a percentage."
    else:
        message += f"is within {verdict.within_pct:.3g}%. It needs about {verdict.replicates_needed:,} replicates."
    return [Notice(code="precision_not_reached", message=message, pointer="/replicates")]


def _at(figures: BaseModel, path: str) -> Estimate | None:
    found: Any = figures
    for part in path.split("."):
        if isinstance(found, list):
            found = found[int(part)]
        elif found is not None:
            found = found.get(part) if isinstance(found, dict) else getattr(found, part)
    return found if isinstance(found, Estimate) else None
