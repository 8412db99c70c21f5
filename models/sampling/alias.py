"""Walker's alias method: a draw from a table of weights in constant time, for compiled kernels."""

import numpy as np
from numpy.typing import NDArray

from models.numerics import Floats, Ints
from models.sampling.compiled import kernel
from models.sampling.streams import random_bits

_HALF = np.uint64(32)


@kernel
def alias_table(weights: Floats) -> Ints:
    """For each slot, the chance of keeping it, out of 2^32; and in the low 16 bits, the slot to take otherwise."""
    count, total = len(weights), weights.sum()
    table = np.empty(count, np.int64)
    shares = np.empty(count)
    short, spare = [], []
    for slot in range(count):
        table[slot] = 1 << 32 << 16 | slot
        shares[slot] = weights[slot] / total * count if total > 0 else 1.0
        if shares[slot] < 1:
            short.append(slot)
        else:
            spare.append(slot)
    while short and spare:
        slot, donor = short.pop(), spare[-1]
        table[slot] = int(shares[slot] * 2.0**32) << 16 | donor
        shares[donor] -= 1 - shares[slot]
        if shares[donor] < 1:
            short.append(spare.pop())
    return table


@kernel
def fill_with_draws(table: Ints, key: np.uint64, slots: NDArray[np.uint16]) -> None:
    """Slot i is drawn from position i of the stream."""
    for position in range(len(slots)):
        bits = random_bits(key, position)
        row = ((bits >> _HALF) * np.uint64(len(table))) >> _HALF
        entry, own = table[row], np.int64(row)
        # Arithmetic in place of a branch, which the processor could only guess at.
        slots[position] = own + ((entry & 0xFFFF) - own) * (np.int64(np.uint32(bits)) >= entry >> 16)
