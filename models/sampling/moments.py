"""Running means and covariances of simulation results, in memory that does not grow with the number of replicates."""

from typing import NamedTuple

import numpy as np

from models.numerics import Floats


class Moments(NamedTuple):
    """A summary of replicates, each of which is an array shaped (..., k): many groups of k related numbers.

    `means` is shaped (..., k). `products` is shaped (..., k, k), and holds each group's sums of products of deviations
    from the means. Divide it by `replicates` - 1 to get the sample covariance.
    """

    replicates: int
    means: Floats
    products: Floats


def moments_of(samples: Floats) -> Moments:
    """The moments of an array of samples whose first axis is the replicate."""
    # Subtracting the first replicate ensures that a constant has exactly its own value as its mean, and no variance.
    shifted = samples - samples[0]
    means = shifted.mean(axis=0)
    centred = np.ascontiguousarray(np.moveaxis(shifted - means, 0, -1))
    # Use einsum rather than BLAS, whose rounding depends on its number of threads.
    return Moments(len(samples), samples[0] + means, np.einsum("...in,...jn->...ij", centred, centred))


def merged(first: Moments, second: Moments) -> Moments:
    """The moments of both sets of replicates together (Chan, Golub and LeVeque 1979)."""
    count = first.replicates + second.replicates
    gap = second.means - first.means
    between = gap[..., :, None] * gap[..., None, :] * (first.replicates * second.replicates / count)
    return Moments(count, first.means + gap * (second.replicates / count), first.products + second.products + between)
