"""Walker's alias method, with which a kernel draws from a table of weights in constant time."""

import numpy as np
from numpy.typing import NDArray

from models.numerics import Floats, Ints
from models.sampling.compiled import kernel
from models.sampling.streams import random_bits

_HALF = np.uint64(32)


@kernel
def alias_table(weights: Floats) -> Ints:
    """Build the alias table for up to 65,536 non-negative weights. If all are zero, the slots are equally likely.

    Each entry packs two numbers. Its low 16 bits are the slot's alias. The bits above them are the probability, out of
    2^32, of keeping the slot instead of taking its alias.
    """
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
    """Fill `slots` with independent draws from an alias table. Element i uses position i of the stream `key`."""
    for position in range(len(slots)):
        bits = random_bits(key, position)
        row = ((bits >> _HALF) * np.uint64(len(table))) >> _HALF
        entry, own = table[row], np.int64(row)
        # Arithmetic is faster here than a branch, which the processor could not predict.
        slots[position] = own + ((entry & 0xFFFF) - own) * (np.int64(np.uint32(bits)) >= entry >> 16)
