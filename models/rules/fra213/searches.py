"""How often a rule book requires track to be tested. 49 CFR 213.237(c) and 213.339."""

import math
from collections.abc import Sequence

from models.days import earliest, fewest_days_in
from models.rules.fra213.book import SearchRule
from models.rules.search import LastTest, SearchRequirement, StatedLimits


class BookRequirement(SearchRequirement):
    """One of a book's `searches`."""

    def __init__(self, rule: SearchRule) -> None:
        self._rule = rule
        self.paragraph, self.target_paragraph = rule.paragraph, rule.target_paragraph
        self.limits_tonnage, self.cap_mgt = rule.max_interval_mgt is not None, rule.cap_mgt
        self.service_failure_target = rule.service_failure_target
        self.counts_tests_by_year = bool(rule.min_tests_per_year)

    def last_lawful_day(self, last: LastTest) -> int | None:
        count = self._rule.min_tests_per_year
        by_count = last.start + 2 * last.twice_yearly_days // count if count else None
        return earliest(self._rule.last_lawful_day(last.start, last.tonnage_day), by_count)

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
        counted: list[int] = []
        for day in completed_days:
            if not counted or day - counted[-1] >= (self._rule.min_interval_days or 0):
                counted.append(day)
        return len(counted) >= (self._rule.min_tests_per_year or 0)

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


def _joined(separator: str, *parts: object) -> str:
    return separator.join(str(part) for part in parts if part)
