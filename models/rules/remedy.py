"""What a rule set requires once a defect has been found. Days are whole numbers, as in `models.days`."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import NamedTuple

from models.days import earliest

# Our own cap for rail that must be watched. The federal note A names no speed, and a high one reads as permission.
SUPERVISED_SPEED_MPH = 10.0


class UnmeasuredError(ValueError):
    """The remedy depends on the measurement `field` of `FoundDefect`, which was not given."""

    def __init__(self, field: str) -> None:
        self.field = field
        super().__init__(field)


class ClassNotCoveredError(ValueError):
    """The rule set has no remedies for this class of track. The message says so to the user."""


@dataclass(frozen=True)
class FoundDefect:
    """A defect, the track that it is in, and what has been done about it. A measurement not taken is None."""

    type: str
    track_class: str
    found_day: int
    found_by_test: bool
    inspected_day: int  # the day of its latest inspection, which at first is the day found
    barred: bool = False  # joint bars have been fitted
    size_pct: float | None = None  # percent of the area of the rail head
    length_in: float | None = None
    depth_in: float | None = None
    breakout: bool = False
    moon_shaped: bool = False
    broken: bool = False  # the rail has parted, whatever the size of its flaw


class Stage(NamedTuple):
    """A period in which one speed limit holds. `last_day` is None if no date ends it."""

    name: str
    speed_mph: float
    last_day: int | None


class RemedyOption(ABC):
    """One lawful way of dealing with one defect. A subclass gives `notes` and `speed_mph`."""

    notes: tuple[str, ...]  # the rule's names for the measures that apply together; see `RuleSet.note_in_words`
    supervised: bool = False  # every train movement must be watched
    urgent: bool = False  # trains may pass only while the rail is watched or inspected daily
    needs_bars_first: bool = False  # the option is open only once joint bars are on
    bars_due: int | None = None  # the last day for fitting joint bars
    inspection_due: int | None = None  # the last day for the next inspection

    @abstractmethod
    def speed_mph(self, day: int, *, passenger: bool) -> float:
        """The highest speed allowed over the defect on that day, for passenger or for freight trains."""

    def restricts_speed(self, day: int, *, passenger: bool) -> bool:
        """Whether `speed_mph` is below the speed that the track allows anyway."""
        return True

    def stages(self, found_day: int, *, passenger: bool) -> list[Stage]:
        """Each speed limit that a defect found on that day can come under. Override this if the speed changes."""
        until = earliest(self.bars_due, self.inspection_due)
        return [Stage("at_once", self.speed_mph(found_day, passenger=passenger), until)]


def option_in_effect(options: list[RemedyOption], *, barred: bool) -> RemedyOption:
    """The option that a defect is under: the first that needs joint bars if it has them, else the first that does not.

    If there is no such option, it is the first of all.
    """
    return next((option for option in options if option.needs_bars_first == barred), options[0])
