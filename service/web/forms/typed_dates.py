"""Reading a date as people type it. A date that has two readings is refused, and never guessed."""

import calendar
import re

from scenarios.core.faults import quoted

_MONTHS = {
    spelling.lower(): number
    for names in (calendar.month_name, calendar.month_abbr)
    for number, spelling in enumerate(names)
    if spelling
} | {"sept": 9}
_YEAR_FIRST = re.compile(r"(\d{4})([-/.])(\d\d?)\2(\d\d?)", re.ASCII)
_YEAR_LAST = re.compile(r"(\d\d?)([-/.])(\d\d?)\2(\d{4})", re.ASCII)
_DAY, _MONTH, _GAP = r"(?P<day>\d\d?)(?:st|nd|rd|th)?", r"(?P<month>[a-z]{3,9})", r"[-/., ]{1,3}"
_WITH_MONTH_NAME = [
    re.compile(rf"{first}{_GAP}{second}{_GAP}(?P<year>\d{{4}})", re.ASCII)
    for first, second in ((_DAY, _MONTH), (_MONTH, _DAY))
]
_SHORT_YEAR = re.compile(rf"(\d\d?{_GAP}(\d\d?|[a-z]{{3,9}})|[a-z]{{3,9}}{_GAP}\d\d?){_GAP}\d\d", re.ASCII)
_EXAMPLES = "11/17/2026, 2026-11-17 or Nov 17, 2026"


def typed_date(text: str) -> str:
    """The date as YYYY-MM-DD. Raises ValueError, with a sentence for the user, unless the text is exactly one day."""
    if found := _YEAR_FIRST.fullmatch(text):
        if not 1 <= int(found[3]) <= 12:
            raise ValueError(f"There is no such day as {text}. After a year comes the month, and then the day.")
        return _real_day(text, found[1], int(found[3]), int(found[4]))
    if found := _YEAR_LAST.fullmatch(text):
        first, second, year = int(found[1]), int(found[3]), found[4]
        orders = dict.fromkeys([(first, second), (second, first)])
        readings = [(month, day) for month, day in orders if 1 <= month <= 12 and day]
        if len(readings) > 1:
            both = (f"{_iso(year, month, day)} for {calendar.month_name[month]} {day}" for month, day in readings)
            raise ValueError(f"{quoted(text)} could have the month or the day first. Write {', or '.join(both)}.")
        if not readings:
            raise ValueError(f"There is no such day as {text}, whether the month or the day is first.")
        return _real_day(text, year, *readings[0])
    for pattern in _WITH_MONTH_NAME:
        if (found := pattern.fullmatch(text.lower())) and found["month"] in _MONTHS:
            return _real_day(text, found["year"], _MONTHS[found["month"]], int(found["day"]))
    if _SHORT_YEAR.fullmatch(text.lower()):
        raise ValueError(f"Write the year of {quoted(text)} with four digits, as in {_EXAMPLES}.")
    raise ValueError(f"Must be a date such as {_EXAMPLES}, not {quoted(text)}.")


def _real_day(text: str, year: str, month: int, day: int) -> str:
    if not 1 <= day <= (days := calendar.monthrange(int(year), month)[1]):
        length = f"{calendar.month_name[month]} {year} has {days} days"
        raise ValueError(f"There is no such day as {text}. {length}.")
    return _iso(year, month, day)


def _iso(year: str, month: int, day: int) -> str:
    return f"{year}-{month:02}-{day:02}"
