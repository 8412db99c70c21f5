"""How often a rule book requires track to be tested. 49 CFR 213.237(c) and 213.339."""

import math
from collections.abc import Sequence
from dataclasses import replace

from models.days import FIRST_DAY, date_of, earliest, fewest_days_in, year_end
from models.rules.fra213.book import SearchRule
from models.rules.search import LastTest, Provision, SafeInterval, SearchRequirement, StatedLimits

_SHORTEST_MONTH_DAYS = 28


class BookRequirement(SearchRequirement):
    """One of a book's `searches`."""

    def __init__(self, rule: SearchRule, amended_day: int | None) -> None:
        self._rule = rule
        self._amended_day = amended_day if rule.earlier_max_interval_mgt and amended_day is not None else FIRST_DAY
        self._earlier = replace(rule, max_interval_mgt=rule.earlier_max_interval_mgt)
        self.paragraph, self.target_paragraph = rule.paragraph, rule.target_paragraph
        self.limits_tonnage, self.cap_mgt = rule.max_interval_mgt is not None, rule.cap_mgt
        self.service_failure_target = rule.service_failure_target
        self.counts_tests_by_year = bool(rule.min_tests_per_year)
        self.gap_provision = Provision(rule.gap_remedy, rule.gap_paragraph) if rule.gap_remedy else None
        self.safe_interval = None if self.counts_tests_by_year else _within_every_limit(rule)

    def cap_mgt_on(self, day: int) -> float | None:
        return self._earlier.cap_mgt if day < self._amended_day else self.cap_mgt

    def last_lawful_day(self, last: LastTest) -> int | None:
        day = self._rule.last_lawful_day(last.start, last.tonnage_day)
        if day is not None and day < self._amended_day:
            # The earlier limit held up to the day before the amendment, when the present one had already run out.
            day = earliest(self._earlier.last_lawful_day(last.start, last.tonnage_day), self._amended_day - 1)
        return earliest(day, self._last_day_to_meet_the_count(last)) if self.counts_tests_by_year else day

    def _last_day_to_meet_the_count(self, last: LastTest) -> int:
        """The last day for the next test from which the calendar year's tests can still be far enough apart.

        If the year of the last test can no longer have enough, this is the day on which that became so.
        """
        needed, apart = self._rule.min_tests_per_year or 0, self._rule.min_interval_days or 0
        year = date_of(last.start).year
        if last.earlier_days is not None:
            new_year = year_end(year - 1)
            counted = self._counted([day for day in (*last.earlier_days, last.start) if day > new_year])
            for done in range(needed):
                latest = year_end(year) - (needed - done - 1) * apart
                if done == len(counted) or counted[done] > latest:
                    return latest
        return year_end(year + 1) - (needed - 1) * apart

    def _counted(self, days: Sequence[int]) -> list[int]:
        """Those of one year's tests that are far enough apart to count."""
        counted: list[int] = []
        for day in days:
            if not counted or day - counted[-1] >= (self._rule.min_interval_days or 0):
                counted.append(day)
        return counted

    def last_day_before_certain_breach(self, last: LastTest) -> int | None:
        if last.tonnage_day is None and self._rule.whichever_is == "longer":
            # The unknown traffic might be so light that the tonnage limit is never reached.
            return self._rule.last_lawful_day(last.start, lambda mgt: None)
        return self.last_lawful_day(last)

    def tests_per_year(self, annual_mgt: float | None) -> float:
        if annual_mgt is None:  # only the time limits can be applied, whichever way they combine with the tonnage
            annual_mgt = math.inf if self._rule.whichever_is == "longer" else 0.0
        return self._rule.tests_per_year(annual_mgt)

    def has_enough_tests(self, completed_days: Sequence[int]) -> bool:
        return len(self._counted(completed_days)) >= (self._rule.min_tests_per_year or 0)

    def stated_limits(self) -> StatedLimits:
        rule, months = self._rule, self._rule.max_interval_months
        days = earliest(rule.max_interval_days, months and fewest_days_in(months))
        return StatedLimits(
            max_interval_mgt=rule.max_interval_mgt,
            max_interval_days=days,
            whichever_is=rule.whichever_is if days and rule.max_interval_mgt else None,
            max_interval_months=months,
            each_calendar_year=rule.each_calendar_year,
            never_over_years=rule.never_over_years,
            min_tests_per_year=rule.min_tests_per_year,
            min_interval_days=rule.min_interval_days,
        )

    def in_words(self) -> str:
        rule = self._rule
        calendar = _joined(
            " and ",
            rule.each_calendar_year and "each calendar year",
            rule.max_interval_months and f"within {rule.max_interval_months} months",
            rule.max_interval_days and f"within {rule.max_interval_days} days",
        )
        tonnage = rule.max_interval_mgt and f"within {rule.max_interval_mgt:g} MGT"
        both = f"{calendar}, or {tonnage}, whichever is {rule.whichever_is}"
        limits = _joined(
            "; ",
            both if calendar and tonnage else calendar or tonnage,
            rule.never_over_years and f"never over {rule.never_over_years} years apart",
            rule.min_tests_per_year and f"{rule.min_tests_per_year} times a year",
            rule.min_interval_days and f"not less than {rule.min_interval_days} days apart",
        )
        return f"Test {limits}." if limits else "No internal rail test is required."


def _within_every_limit(rule: SearchRule) -> SafeInterval:
    months = rule.max_interval_months, 12 * (rule.never_over_years or 0), 12 * rule.each_calendar_year
    days = rule.max_interval_days, *(_SHORTEST_MONTH_DAYS * (each or 0) for each in months)
    tonnages = (each for each in (rule.max_interval_mgt, rule.earlier_max_interval_mgt) if each is not None)
    return SafeInterval(min(filter(None, days), default=math.inf), min(tonnages, default=math.inf))


def _joined(separator: str, *parts: object) -> str:
    return separator.join(str(part) for part in parts if part)
