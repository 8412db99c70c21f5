"""The one interface through which the plan, the calculators and the pages consult the rules.

No code outside a rule set reads its tables or names a class of track. To add a set, see `scenarios/rule_sets`.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import NamedTuple

from models.days import FIRST_DAY
from models.numerics import TOLERANCE
from models.rules.remedy import FoundDefect, RemedyOption
from models.rules.search import Provision as Provision
from models.rules.search import SearchRequirement, TrackUse
from models.rules.suspects_and_plugs import PlugLimit, VerificationLimit


class ReportDuty(NamedTuple):
    """The duty to report a missed service failure target."""

    within_days: int  # of the end of the period. The count of its failures is settled then
    paragraph: str


class MissedTargetPenalty(NamedTuple):
    """The shorter test interval that follows from missing the service failure target in consecutive periods."""

    after_periods: int
    interval_mgt: float
    paragraph: str
    alternative: str = ""  # what may be done instead to the stretch with most of the failures, such as "slow it"

    def in_words(self) -> str:
        """Why the interval is shorter, as one sentence."""
        missed = f"in {self.after_periods} consecutive 12-month periods" if self.after_periods > 1 else "last period"
        return (
            f"This segment missed its service failure target {missed}, "
            f"so it must be tested every {self.interval_mgt:g} MGT."
        )


class RuleSet(ABC):
    """A regulator's or a railroad's rules for testing rail and for dealing with its defects.

    A subclass gives the attributes that have no default, and the abstract methods. The defaults describe a rule set
    that has no service failure targets, no reports, no approvals, and no limits on suspects or plugs.
    """

    name: str  # the value of the `rule_set` input that chooses it
    edition: str  # shown with every result that used it
    track_classes: tuple[str, ...]  # as they are stored in the segments table
    untested_stretch: Provision  # what must be done about a stretch that a test left out
    remedial_paragraph: str

    # By class, the other ways in which files write it. Case, spaces and punctuation are ignored.
    class_spellings: Mapping[str, tuple[str, ...]] = {}
    segment_change: Provision | None = None  # what is needed before a segment's limits are set or changed
    missed_target_report: ReportDuty | None = None
    missed_target_penalty: MissedTargetPenalty | None = None
    annual_report_paragraph: str = ""
    protecting_speed_mph: float | None = None  # a slow order at this speed or less makes an untested stretch lawful
    targets_began: int = FIRST_DAY  # a period that ended before this day had no service failure target

    @abstractmethod
    def search_requirement(self, track: TrackUse) -> SearchRequirement:
        """How often this track must be tested. Its class is one of `track_classes`."""

    @abstractmethod
    def remedy_options(self, defect: FoundDefect) -> list[RemedyOption]:
        """The lawful alternatives for a defect, which are none if it is too small for the rules to mention.

        Raises `UnmeasuredError` or `ClassNotCoveredError` if the rules cannot be applied to it.
        """

    @abstractmethod
    def note_in_words(self, note: str) -> str:
        """What one of a remedy's `notes` asks for, as a sentence."""

    def requirement_if_known(self, track: TrackUse) -> SearchRequirement | None:
        """Like `search_requirement`, but None if the class is blank or belongs to some other rule set."""
        return self.search_requirement(track) if track.track_class in self.track_classes else None

    def penalised_requirement(self, track: TrackUse) -> SearchRequirement:
        """The requirement while `missed_target_penalty` applies. A rule set that has a penalty overrides this."""
        raise NotImplementedError(f"The rule set {self.name} has a penalty, so it must define penalised_requirement.")

    def verification_limit(self, method: str, suspected: FoundDefect, *, meets_rule: bool) -> VerificationLimit | None:
        """How soon an indication must be verified, or None if there is no limit. Its type or size may be unknown.

        `method` is "stop_and_verify" or "continuous". `meets_rule` is whether the test was meant to meet the rules.
        """
        return None

    def track_speed_mph(self, track_class: str, *, passenger: bool) -> float | None:
        """The highest speed that a class of track allows such trains, or None if the rules do not say."""
        return None

    def plug_limit(self, track: TrackUse) -> PlugLimit | None:
        """The limit on a used plug rail in this track, whose class may be unknown. None if there is no limit."""
        return None

    def is_service_failure(self, defect_type: str) -> bool:
        """Whether a broken rail of this type counts against the target. An unknown type does, since it may be one."""
        return True

    def failures_allowed(self, target_per_mile: float, track_miles: float) -> int:
        """The most service failures that a segment of this length may have in a period and still meet the target."""
        return math.floor(target_per_mile * track_miles + TOLERANCE)

    def derailment_damage_usd(self, track_class: str) -> float | None:
        """The mean reported damage of a derailment from rail on this class, which may be unknown. None if none is."""
        return None

    def allows_passenger_trains(self, track_class: str) -> bool:
        """Whether passenger trains may run on this class of track."""
        return True

    def remedies_are_advice(self, track_class: str) -> bool:
        """Whether this class is exempt from the remedies, so that they are only advice and nothing is overdue."""
        return False

    def note_asks_for_bars(self, note: str) -> bool:
        """Whether fitting joint bars is what this note asks for, so that it need not be asked again."""
        return False

    def remedy_caveat(self, track_class: str) -> tuple[str, str] | None:
        """The code and message of a warning, if the remedies apply to this class only with a reservation."""
        return None

    @abstractmethod
    def longest_wait_days(self, defect_type: str, up_to_pct: float) -> int | None:
        """The days that every defect of this type up to this size (percent of head area) may wait for joint bars.

        It is 0 if any of them must be dealt with at once, and None if the rules do not mention defects so small.
        """
