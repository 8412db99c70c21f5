"""Reproducible random numbers for kernels, each addressed by (seed, replicate, stream, position).

A number depends only on its address. So results do not change with the size of blocks, the number of workers or the
order of events, and two policies that use the same address get the same number (common random numbers).

The generator is SplitMix64 (Steele, Lea and Flood 2014). NumPy's generators cannot be seeded or advanced inside a
kernel, and Numba's own keeps only 32 bits of a seed.
"""

import math

import numpy as np

from models.sampling.compiled import kernel

_STEP = np.uint64(0x9E3779B97F4A7C15)


@kernel
def random_bits(key: np.uint64, position: int | np.int64) -> np.uint64:
    """The 64 random bits at `position`, counted from 0, in the stream with this key."""
    bits = key + np.uint64(position + 1) * _STEP
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@kernel
def stream_key(seed: int, replicate: int, stream: int) -> np.uint64:
    """The key of one stream of one replicate, to pass to the other functions in this module."""
    return random_bits(random_bits(random_bits(np.uint64(seed), 0), replicate), stream)


@kernel
def uniform(key: np.uint64, position: int | np.int64) -> float:
    """The uniform random number in [0, 1) at `position` in the stream with this key."""
    return float(np.int64(random_bits(key, position) >> np.uint64(11))) * 2.0**-53


@kernel
def normal(key: np.uint64, position: int | np.int64) -> float:
    """The standard normal random number at `position` in the stream with this key, by the Box-Muller method.

    Each one uses two positions of the underlying stream, so do not draw other numbers from the same stream.
    """
    radius = math.sqrt(-2 * math.log(1.0 - uniform(key, 2 * position)))
    return radius * math.cos(2 * math.pi * uniform(key, 2 * position + 1))
