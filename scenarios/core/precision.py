"""Running replicates in rounds until one figure's interval is narrow enough, with `replicates` as the cap.

Each round's size comes from the folded state alone, so the stopping point depends only on the seed and the inputs.
"""

import math
from collections.abc import Sequence
from typing import Any, Protocol, Self, TypeVar

from pydantic import BaseModel, Field, model_validator

from scenarios.core.declarations import Block, SimulationInputs, replicate_blocks
from scenarios.core.faults import InputError, choices_hint, quoted
from scenarios.core.schemas import Estimate, Inputs, Notice, Outputs, models_within, optional
from scenarios.core.shown import margin_of

FIRST_REPLICATES = 200  # fewer can understate the spread, and so stop too soon

_AIM = 1.1  # a round goes this far past the projected need, so that it is usually the last
_LEAST_GROWTH, _MOST_GROWTH = 1.2, 8  # of the replicates done, in one round
_PROGRESS_ROOM = 1.5  # progress allows for a need this much larger than projected


class Precision(Inputs):
    within_pct: float = Field(
        1.0, ge=0.001, le=100, description="Stop once both ends of the interval are this close, in percent of the mean"
    )
    figure: str | None = optional("Dotted path to an estimate in the result; by default its main one")


class PrecisionInputs(SimulationInputs):
    """Subclasses add `replicates`, and say which `figures` their result will have."""

    precision: Precision | None = optional("Run until a figure's interval is this narrow; `replicates` is then the cap")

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
            hint = f'Did you mean "{fuller}"?' if fuller else choices_hint(figure, known)
            raise InputError("/precision/figure", f"The result will have no estimate at {quoted(figure)}. {hint}")
        return self


class PrecisionReached(Outputs):
    figure: str
    reached: bool
    within_pct: float | None = Field(
        description="The interval's farther end from the mean, in percent of it; null if the figure is zero or null"
    )
    replicates_needed: int | None = Field(description="Projected from the spread so far; null with `within_pct`")


class Replicated(Outputs):
    """Subclasses add the figures."""

    replicates: int = Field(description="The replicates that these figures rest on")
    precision: PrecisionReached | None = optional("How narrow the interval is; only where `precision` was asked for")


class Capped(Protocol):
    replicates: int
    precision: Precision | None


Figures = TypeVar("Figures", bound=Replicated)


def estimates_in(model: type[BaseModel], prefix: str = "") -> list[str]:
    """The paths of the model's own fields that hold an estimate."""
    return [prefix + name for name, field in model.model_fields.items() if Estimate in models_within(field.annotation)]


def judged(figures: Figures, precision: Precision | None) -> Figures:
    """With their `precision` filled in, if one was asked for."""
    if precision is None or precision.figure is None:
        return figures
    estimate, within_pct, needed = _at(figures, precision.figure), None, None
    if estimate is not None:
        margin = margin_of(estimate)
        if abs(estimate.mean) > margin * 1e-9:  # nothing is within a percentage of zero
            within_pct = 100 * margin / abs(estimate.mean)
            needed = min(math.ceil(figures.replicates * (within_pct / precision.within_pct) ** 2), 2**53)
    reached = within_pct is not None and within_pct <= precision.within_pct
    verdict = PrecisionReached(
        figure=precision.figure, reached=reached, within_pct=within_pct, replicates_needed=needed
    )
    return figures.model_copy(update={"precision": verdict})


def blocks_to_run(inputs: Capped, so_far: Replicated | None, seconds_each: float, *, group: int = 1) -> list[Block]:
    """The next round, each task a [start, stop] of replicates; none once the run is over.

    `so_far` must have been `judged`. Every start is a multiple of `group`, for trials that are seeded in groups.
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
    message = f'The precision was not reached in the {figures.replicates:,} replicates allowed: "{verdict.figure}" '
    if verdict.within_pct is None:
        message += "is zero or null so far, and no interval is within a percentage of that."
    else:
        message += f"is within {verdict.within_pct:.3g}%. It needs about {verdict.replicates_needed:,}."
    return [Notice(code="precision_not_reached", message=message, pointer="/replicates")]


def _at(figures: BaseModel, path: str) -> Estimate | None:
    found: Any = figures
    for part in path.split("."):
        if isinstance(found, list):
            found = found[int(part)]
        elif found is not None:
            found = found.get(part) if isinstance(found, dict) else getattr(found, part)
    return found if isinstance(found, Estimate) else None
