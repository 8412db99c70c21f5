"""Simulations whose blocks are summarised by their moments: those as JSON, and how they fold."""

import numpy as np

from models.sampling.moments import Moments, merged
from scenarios.core.declarations import Json


def to_json(moments: Moments) -> Json:
    return {"replicates": moments.replicates, "means": moments.means.tolist(), "products": moments.products.tolist()}


def from_json(summary: Json) -> Moments:
    return Moments(summary["replicates"], np.array(summary["means"]), np.array(summary["products"]))


def fold_moments(inputs: object, state: Json, summary: Json) -> Json:
    return summary if state is None else to_json(merged(from_json(state), from_json(summary)))
