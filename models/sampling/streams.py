"""Random numbers addressed by (seed, replicate, stream, position), for compiled kernels.

A draw depends on its address alone, so neither blocks, workers nor the order of events can change it, and two
policies that ask for the same address get the same number. NumPy's generators cannot be seeded or jumped
inside a kernel, and Numba's own keeps 32 bits of a seed. This is SplitMix64 (Steele, Lea and Flood 2014).
"""

import math

import numpy as np

from models.sampling.compiled import kernel

_STEP = np.uint64(0x9E3779B97F4A7C15)


@kernel
def random_bits(key: np.uint64, position: int | np.int64) -> np.uint64:
    """The 64 bits at `position`, counted from 0, of the stream that `key` starts."""
    bits = key + np.uint64(position + 1) * _STEP
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@kernel
def stream_key(seed: int, replicate: int, stream: int) -> np.uint64:
    return random_bits(random_bits(random_bits(np.uint64(seed), 0), replicate), stream)


@kernel
def uniform(key: np.uint64, position: int | np.int64) -> float:
    """In [0, 1)."""
    return float(np.int64(random_bits(key, position) >> np.uint64(11))) * 2.0**-53


@kernel
def normal(key: np.uint64, position: int | np.int64) -> float:
    """Standard normal, by Box and Muller's method. It takes two of the stream's places, so give it its own stream."""
    radius = math.sqrt(-2 * math.log(1.0 - uniform(key, 2 * position)))
    return radius * math.cos(2 * math.pi * uniform(key, 2 * position + 1))
