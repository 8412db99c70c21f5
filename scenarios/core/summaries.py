"""For simulations that summarise each block by its moments: convert the moments to JSON, and merge them."""

from collections.abc import Iterable

import numpy as np

from models.sampling.moments import Moments, merged
from models.sampling.ratios import LEVEL, Interval
from scenarios.core.declarations import Checkpoint, Json
from scenarios.core.schemas import Estimate


def to_json(moments: Moments) -> Json:
    return {"replicates": moments.replicates, "means": moments.means.tolist(), "products": moments.products.tolist()}


def from_json(summary: Json) -> Moments:
    return Moments(summary["replicates"], np.array(summary["means"]), np.array(summary["products"]))


def fold_moments(inputs: object, state: Json, summary: Json) -> Json:
    return summary if state is None else to_json(merged(from_json(state), from_json(summary)))


def merged_steps(steps: Iterable[Moments], checkpoint: Checkpoint) -> Json:
    """Merge the moments of a block's steps into its summary, calling the checkpoint after each step."""
    summary = None
    for step in steps:
        summary = step if summary is None else merged(summary, step)
        checkpoint()
    return summary and to_json(summary)


def estimate_of(interval: Interval | None) -> Estimate | None:
    return None if interval is None else Estimate(**interval._asdict(), level=LEVEL)
