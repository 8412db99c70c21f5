"""A record's identity: which rows are the same record, both among the files of one import and in the database.

Keys are stored. If the key of an existing record changed, the next import would store that record a second time. So
never change a key's columns. To add a column to a key, name it in `optional`, or add a `KeyVariant`.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from models.numerics import Mask
from models.records.arrays import YES, Fields, is_missing

SEPARATOR = "\x1f"  # ASCII's unit separator


class KeyVariant(NamedTuple):
    """The key's columns for the rows that have a value in every one of `when_given`."""

    when_given: tuple[str, ...]
    columns: tuple[str, ...]


@dataclass(frozen=True)
class RecordKey:
    """Two rows are the same record if they agree in the key's columns, ignoring letter case."""

    columns: tuple[str, ...]
    variants: tuple[KeyVariant, ...] = ()  # the first that fits a row is used in place of `columns`
    optional: tuple[str, ...] = ()  # each joins the key of the rows that give it, and a flag only where it is yes
    defaults: Mapping[str, str] = field(default_factory=dict)  # what a missing text counts as
    # Equal rows that fit no variant are separate records, whose keys end in a count. `pairing.py` tells which is which.
    numbered: bool = False
    told_apart_by: tuple[str, ...] = ()  # such rows are never the same record if they differ in one of these
    measurements: tuple[str, ...] = ()  # and if they differ in one of these, only a full export corrects the record
    advice: str = "Keep the correct row."  # for two rows of one file that have the same key and different values

    @property
    def all_columns(self) -> list[str]:
        """Every column that is part of some row's key."""
        of_variants = (name for each in self.variants for name in each.columns)
        return list(dict.fromkeys([*self.columns, *of_variants, *self.optional]))

    @property
    def description(self) -> tuple[str, ...]:
        """The columns that tell alike records apart. A file's row that leaves one blank does not erase its value."""
        return *self.told_apart_by, *self.measurements

    def variant_for(self, fields: Fields) -> KeyVariant | None:
        """The variant that applies to one record, or None if `columns` does."""
        for variant in self.variants:
            if all(map(fields.__contains__, variant.when_given)):
                return variant
        return None

    def is_counted(self, fields: Fields) -> bool:
        """Whether other records may have all the same values in the key's columns."""
        return self.numbered and not self.variant_for(fields)

    def stored(self, rows: Iterable[Fields]) -> list[str]:
        """Each record's key as the database holds it. The database adds a count to the key of one that `is_counted`."""
        keys = []
        for fields in rows:
            variant = self.variant_for(fields) if self.variants else None
            if self.defaults:
                fields = {**self.defaults, **fields}
            names = variant.columns if variant else self.columns
            key = SEPARATOR.join([str(fields.get(name, "")) for name in names]).casefold()
            for name in self.optional:
                if value := fields.get(name):
                    key += f"{SEPARATOR}{name}={value}".casefold()
            keys.append(key)
        return keys

    def rows_by_variant(self, columns: Mapping[str, NDArray[Any]]) -> list[tuple[tuple[str, ...], Mask]]:
        """`variant_for` on whole arrays: each variant's columns with its rows, and last `columns` with the rest."""
        remaining, found = np.ones(len(columns[self.columns[0]]), dtype=bool), []
        for variant in self.variants:
            fits = remaining & ~np.any([is_missing(columns[name]) for name in variant.when_given], axis=0)
            remaining &= ~fits
            found.append((variant.columns, fits))
        return [*found, (self.columns, remaining)]

    def rows_using(self, columns: Mapping[str, NDArray[Any]]) -> tuple[dict[str, Mask], Mask]:
        """For each column the rows whose key has it, and the rows with no variant."""
        by_variant = self.rows_by_variant(columns)
        remaining = by_variant[-1][1]
        using = {name: np.zeros_like(remaining) for name in self.all_columns}
        for names, rows in by_variant:
            for name in names:
                using[name] |= rows
        for name in self.optional:
            using[name] = columns[name] == YES if columns[name].dtype == np.int8 else ~is_missing(columns[name])
        return using, remaining


def external_key(external_id: str) -> str:
    """The stored key of a record that the caller identifies by an id of its own."""
    return f"external{SEPARATOR}{external_id}"
