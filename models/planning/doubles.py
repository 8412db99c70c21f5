"""Finding defects that may be recorded twice. Both records still count, because they may as well be two defects."""

import numpy as np

from models.days import days_of
from models.records import Defects, folded
from models.records.track_names import plain_track

_DAYS_APART = 7
_NEIGHBOURS = 3


def likely_doubles(defects: Defects) -> list[tuple[int, int]]:
    """Pairs of rows at one milepost of a line.

    Either they share a number but not their track or date, or they agree in those and only one has a number.
    """
    days = days_of(defects.date)
    order, pairs = np.lexsort((days, defects.milepost)), []
    mileposts, days = defects.milepost[order], days[order]
    for step in range(1, _NEIGHBOURS + 1):
        one, other = order[:-step], order[step:]
        near = (mileposts[:-step] == mileposts[step:]) & (days[step:] - days[:-step] <= _DAYS_APART)
        one, other = one[near], other[near]
        on_one_line = folded(defects.line[one]) == folded(defects.line[other])
        close = zip(one[on_one_line].tolist(), other[on_one_line].tolist(), strict=True)
        pairs += [pair for pair in close if _alike(defects, *pair)]
    return sorted(pairs)


def doubles_in_words(defects: Defects, pairs: list[tuple[int, int]]) -> str:
    """A sentence about some of those pairs, which names the latest."""
    row = max(
        (row for pair in pairs for row in pair if defects.defect_id[row]),
        key=lambda row: (defects.date[row], defects.defect_id[row]),
    )
    others = f", and so may {len(pairs) - 1:,} more" * (len(pairs) > 1)
    return (
        f"Defect {defects.defect_id[row]} of {defects.date[row]} may be recorded twice{others}: another record at its "
        "milepost has its number, or has its date and type but no number. Both count. If they are one, void the other."
    )


def _alike(defects: Defects, one: int, other: int) -> bool:
    def agree(*names: str) -> bool:
        return all(
            str(getattr(defects, name)[one]).casefold() == str(getattr(defects, name)[other]).casefold()
            for name in names
        )

    numbers = bool(defects.defect_id[one]), bool(defects.defect_id[other])
    if all(numbers) or not any(numbers):
        return all(numbers) and agree("defect_id")
    rails, same_track = (
        {defects.rail[one], defects.rail[other]} - {""},
        plain_track(defects.track[one]) == plain_track(defects.track[other]),
    )
    return agree("segment_id", "date", "type") and same_track and len(rails) < 2
