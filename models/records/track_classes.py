"""The track classes that a segment may have. The file reader, the JSON rows and the forms all ask this module."""

from collections.abc import Iterable
from typing import Literal

from models.records.spellings import spelt

TrackClass = Literal["excepted", "1", "2", "3", "4", "5", "6", "7", "8", "9"]

_ROMAN = ("i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix")

_of_rule_sets: list[str] = []


def accept_track_classes(names: Iterable[str]) -> None:
    """Accept the classes of the installed rule sets too. They are passed in because this package cannot import them."""
    _of_rule_sets[:] = names


def track_class_spellings() -> dict[str, str]:
    """Every accepted spelling of a track class, with the class that it means.

    This is first called when the service builds its schemas or reads a file, never while `models.records` is imported.
    """
    numbered = {
        str(number): f"0{number} class{number} fra{number} fraclass{number} {roman} class{roman}"
        for number, roman in enumerate(_ROMAN, 1)
    }
    federal = numbered | {"excepted": "ex exc exceptedtrack"}
    if not _of_rule_sets:
        raise RuntimeError("Import service.records, which calls accept_track_classes, before reading track classes.")
    return spelt(federal | {name: "" for name in _of_rule_sets if name not in federal})
