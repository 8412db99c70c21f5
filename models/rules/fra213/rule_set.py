"""A rule book in the shape of 49 CFR part 213, behind the interface that all rule sets share."""

import math
from dataclasses import replace
from typing import get_args

from models.days import FIRST_DAY, day_of
from models.records import DEFECT_TYPES
from models.rules.fra213 import remedial
from models.rules.fra213.book import Rules
from models.rules.fra213.classes import CLASS_SPELLINGS, DERAILMENT_DAMAGE_USD, TrackClass
from models.rules.fra213.searches import BookRequirement
from models.rules.remedy import ClassNotCoveredError, FoundDefect, RemedyOption, UnmeasuredError
from models.rules.rule_set import MissedTargetPenalty, Provision, ReportDuty, RuleSet
from models.rules.search import SearchRequirement, TrackUse
from models.rules.suspects_and_plugs import PlugLimit, VerificationLimit


class BookRuleSet(RuleSet):
    """The federal rules, or a railroad's own book in their format."""

    name = "fra213"
    track_classes = get_args(TrackClass)
    class_spellings = CLASS_SPELLINGS
    annual_report_paragraph = "49 CFR 213.240(g)"

    def __init__(self, book: Rules) -> None:
        self._book, failures = book, book.failures
        self._requirements: dict[TrackUse, SearchRequirement] = {}  # a plan asks for the same few many times
        self._penalised: dict[TrackUse, SearchRequirement] = {}
        self.edition, self.remedial_paragraph = book.edition, book.remedial_paragraph
        self._amended_day = day_of(book.amended_on) if book.amended_on else None
        self.targets_began, self.protecting_speed_mph = self._amended_day or FIRST_DAY, book.gap_speed_mph
        self.untested_stretch = Provision(book.gap_remedy, book.gap_paragraph)
        self.segment_change = Provision("A new or changed segment needs the FRA's approval", book.segment_paragraph)
        self.missed_target_report = ReportDuty(failures.report_within_days, failures.report_paragraph)
        self.missed_target_penalty = MissedTargetPenalty(
            failures.penalty_after_periods,
            failures.penalty_interval_mgt,
            failures.penalty_paragraph,
            alternative="reduce it to class 2",
        )

    def search_requirement(self, track: TrackUse) -> SearchRequirement:
        if track not in self._requirements:
            self._requirements[track] = BookRequirement(self._book.search_rule(*track), self._amended_day)
        return self._requirements[track]

    def penalised_requirement(self, track: TrackUse) -> SearchRequirement:
        if track not in self._penalised:
            rule, failures = self._book.search_rule(*track), self._book.failures
            cap_mgt = min(failures.penalty_interval_mgt, rule.cap_mgt or math.inf)
            rule = replace(rule, max_interval_mgt=cap_mgt, whichever_is="shorter", paragraph=failures.penalty_paragraph)
            self._penalised[track] = BookRequirement(rule, amended_day=None)
        return self._penalised[track]

    def verification_limit(self, method: str, suspected: FoundDefect, *, meets_rule: bool) -> VerificationLimit | None:
        rule = self._book.verification
        if self.remedies_are_advice(suspected.track_class) or (method == "continuous" and not meets_rule):
            return None
        try:
            notes = {note for option in remedial.options_for(self._book, suspected) for note in option.notes}
            urgent = suspected.type not in DEFECT_TYPES or not notes.isdisjoint(rule.urgent_notes)
        except UnmeasuredError:
            urgent = True
        if method != "continuous":
            return VerificationLimit(
                rule.stopped_urgent_hours if urgent else rule.stopped_hours, rule.stopped_paragraph
            )
        if urgent:
            return VerificationLimit(
                rule.continuous_urgent_hours, rule.continuous_urgent_paragraph, rule.protection_paragraph
            )
        return VerificationLimit(rule.continuous_hours, rule.continuous_paragraph, rule.protection_paragraph)

    def plug_limit(self, track: TrackUse) -> PlugLimit | None:
        rule, requirement = self._book.plugs, self.requirement_if_known(track)
        if requirement and not requirement.requires_tests:
            return None
        # A railroad's own book may lack the class, and then the speed that protects an untested stretch holds.
        freight, passenger = self._book.class_speeds_mph.get(rule.slowed_to_class, (self._book.gap_speed_mph,) * 2)
        is_binding = track.track_class in rule.classes
        return PlugLimit(rule.max_mgt, rule.paragraph, freight, passenger if track.passenger else None, is_binding)

    def is_service_failure(self, defect_type: str) -> bool:
        return defect_type in self._book.failures.counted_types or defect_type not in DEFECT_TYPES

    def failures_allowed(self, target_per_mile: float, track_miles: float) -> int:
        return max(self._book.failures.always_allowed, super().failures_allowed(target_per_mile, track_miles))

    def derailment_damage_usd(self, track_class: str) -> float | None:
        return DERAILMENT_DAMAGE_USD.get(track_class, max(DERAILMENT_DAMAGE_USD.values()))

    def remedy_options(self, defect: FoundDefect) -> list[RemedyOption]:
        if defect.track_class not in self._book.class_speeds_mph:
            raise ClassNotCoveredError(
                f"The remedial table of {self.remedial_paragraph} does not cover class {defect.track_class}. "
                "Classes 6 to 9 have their own table, in 49 CFR 213.337, which railcadence does not hold."
            )
        return remedial.options_for(self._book, defect)

    def remedies_are_advice(self, track_class: str) -> bool:
        return track_class in self._book.advisory_classes

    def note_asks_for_bars(self, note: str) -> bool:
        return self._book.notes[note].bars_before_use or self._book.notes[note].bars_within_days is not None

    def note_in_words(self, note: str) -> str:
        return self._book.notes[note].asks

    def track_speed_mph(self, track_class: str, *, passenger: bool) -> float | None:
        covered = track_class in self._book.class_speeds_mph
        return remedial.class_speed_mph(self._book, track_class, passenger=passenger) if covered else None

    def allows_passenger_trains(self, track_class: str) -> bool:
        speed_mph = self.track_speed_mph(track_class, passenger=True)
        return speed_mph is None or speed_mph > 0

    def remedy_caveat(self, track_class: str) -> tuple[str, str] | None:
        if not self.remedies_are_advice(track_class):
            return None
        message = "The remedial table does not bind this class of track (49 CFR 213.5(b)), so this is only advice."
        return "excepted_track", message

    def longest_wait_days(self, defect_type: str, up_to_pct: float) -> int | None:
        return remedial.longest_wait_days(self._book, defect_type, up_to_pct)
