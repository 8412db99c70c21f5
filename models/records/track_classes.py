"""The track classes that a segment may have. The file reader, the JSON rows and the forms all ask this module."""

from typing import Literal

from models.records.spellings import spelt

TrackClass = Literal["excepted", "1", "2", "3", "4", "5", "6", "7", "8", "9"]

_ROMAN = ("i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix")


def track_class_spellings() -> dict[str, str]:
    """Every accepted spelling of a track class, with the class that it means.

    This is first called when the service builds its schemas or reads a file, never while `models.records` is imported.
    """
    numbered = {
        str(number): f"0{number} class{number} fra{number} fraclass{number} {roman} class{roman}"
        for number, roman in enumerate(_ROMAN, 1)
    }
    return spelt(numbered | {"excepted": "ex exc exceptedtrack"})
