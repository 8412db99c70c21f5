"""Running means and covariances of many small groups of numbers, in memory that does not grow."""

from typing import NamedTuple

import numpy as np

from models.numerics import Floats


class Moments(NamedTuple):
    """For replicates shaped (..., k): `means` (..., k), and `products` (..., k, k) about those means."""

    replicates: int
    means: Floats
    products: Floats


def moments_of(samples: Floats) -> Moments:
    """Of samples whose first axis is the replicate."""
    # Shifting by the first replicate gives a constant exactly its own mean and no spread.
    shifted = samples - samples[0]
    means = shifted.mean(axis=0)
    centred = np.ascontiguousarray(np.moveaxis(shifted - means, 0, -1))
    # einsum and not BLAS, whose sums depend on its number of threads.
    return Moments(len(samples), samples[0] + means, np.einsum("...in,...jn->...ij", centred, centred))


def merged(first: Moments, second: Moments) -> Moments:
    """The moments of both sets of replicates together (Chan, Golub and LeVeque 1979)."""
    count = first.replicates + second.replicates
    gap = second.means - first.means
    between = gap[..., :, None] * gap[..., None, :] * (first.replicates * second.replicates / count)
    return Moments(count, first.means + gap * (second.replicates / count), first.products + second.products + between)
