"""Reading tables between their entries."""

import math

import numpy as np

from models.numerics import Floats, Ints


class TablePoints:
    """Fractional indices, one for each axis, at which any table of this shape can be read. They broadcast together.

    Finding the entries around each point is much of the work, so tables that are read at the same points share it.
    """

    def __init__(self, shape: tuple[int, ...], *places: Floats | Ints | float) -> None:
        self._shape = shape
        self._between: list[tuple[int, Floats]] = []  # for each axis, its stride and the share of the way along it
        starts = []
        for axis, (size, place) in enumerate(zip(shape, places, strict=True)):
            stride, place = math.prod(shape[axis + 1 :]), np.asarray(place)
            if place.dtype.kind == "f":
                within = place.clip(0.0, size - 1.0)
                below = np.floor(np.fmin(within, max(size - 2.0, 0.0)))  # `fmin` gives even a NaN an entry
                self._between.append((stride * (size > 1), within - below))
            else:
                below = np.minimum(np.maximum(place, 0), size - 1)
            starts.append(below if stride == 1 else below * stride)
        self._first: Ints = np.asarray(sum(starts[1:], starts[0]), dtype=np.int64)

    def read(self, table: Floats) -> Floats:
        """Interpolate linearly. Beyond an edge, the edge's value holds. A NaN index gives NaN."""
        if table.shape != self._shape:
            raise ValueError(f"These points are for a table of shape {self._shape}, not {table.shape}")
        return np.asarray(self._blend(np.asarray(table, dtype=float).ravel(), 0))

    def _blend(self, entries: Floats, axis: int) -> Floats:
        if axis == len(self._between):
            return entries.take(self._first)
        stride, share = self._between[axis]
        low, blend = self._blend(entries, axis + 1), self._blend(entries[stride:], axis + 1)
        blend -= low
        blend *= share
        blend += low
        return blend


def read_table(table: Floats, *places: Floats | Ints | float) -> Floats:
    """Interpolate linearly at these fractional indices, one for each axis. Beyond an edge, the edge's value holds."""
    return TablePoints(table.shape, *places).read(table)


def place_among(values: Floats, nodes: Floats | Ints) -> Floats:
    """The fractional index of each value among ascending nodes."""
    return np.asarray(np.interp(values, nodes, np.arange(len(nodes))))
