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


def typed_date(text: str) -> str:
    """The date as YYYY-MM-DD. Other text is passed on, for the scenario to refuse, and so is a day such as 30 February.

    Raises ValueError if either of the first two numbers could be the month.
    """
    if found := _YEAR_FIRST.fullmatch(text):
        return _iso(found[1], int(found[3]), int(found[4]))
    if found := _YEAR_LAST.fullmatch(text):
        first, second, year = int(found[1]), int(found[3]), found[4]
        orders = dict.fromkeys([(first, second), (second, first)])
        readings = [(month, day) for month, day in orders if 1 <= month <= 12 and day]
        if len(readings) > 1:
            both = (f"{_iso(year, month, day)} for {calendar.month_name[month]} {day}" for month, day in readings)
            raise ValueError(f"{quoted(text)} could have the month or the day first. Write {', or '.join(both)}.")
        return _iso(year, *readings[0]) if readings else text
    for pattern in _WITH_MONTH_NAME:
        if (found := pattern.fullmatch(text.lower())) and found["month"] in _MONTHS:
            return _iso(found["year"], _MONTHS[found["month"]], int(found["day"]))
    return text


def _iso(year: str, month: int, day: int) -> str:
    return f"{year}-{month:02}-{day:02}"
