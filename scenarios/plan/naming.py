"""How the plan's sentences name places, defects, times and counts."""

import math
from collections.abc import Sequence
from datetime import datetime, tzinfo
from typing import Any

from models.days import date_of, day_of
from models.planning.remedies import SpeedDrop
from models.records.sizes import may_be_a_fraction
from models.track.numbering import Post
from scenarios.plan.field_schema import OpenSuspect
from scenarios.plan.posts import Ends, HasEnds, as_ends, ends_in_row, ends_of, post_of
from scenarios.plan.segment_schema import OpenDefect

TOO_SMALL = "The remedial table has no entry for a defect this small."
LOWER_SPEED_FIELDS = ("lower_speed_from", "lower_speed_mph", "lower_passenger_speed_mph", "lower_speed_unless")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(items: Sequence[str]) -> str:
    """Such as "a, b and c"."""
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def first_few(names: Sequence[str], most: int) -> str:
    """Up to `most` of the names, and how many more there are."""
    return ", ".join(names[:most]) + f" and {len(names) - most:,} more" * (len(names) > most)


def table_words(table: str) -> str:
    """A table's name in a sentence. To many railroads "relay rail" means secondhand rail."""
    return "rail laid" if table == "relays" else table.replace("_", " ")


def mileposts(ends: Ends | None) -> str:
    """Such as "MP 110 to 110.09", or "" if there is no milepost."""
    return "MP " + " to ".join(dict.fromkeys(post.text() for post in ends)) if ends else ""


def place(segment_id: str | None, line: str, track: str, ends: Ends | None = None) -> str:
    """A segment, or else a line and track, with any mileposts."""
    names = [segment_id] if segment_id else [line and f"line {line}", track and f"track {track}"]
    return ", ".join(filter(None, [*names, mileposts(ends)])) or "no stated place"


def place_in_row(posted: Any, row: int) -> str:
    """The place of one row of a table of records, as it was written."""
    return place(posted.segment_id[row], posted.line[row], posted.track[row], ends_in_row(posted, row))


def brief(post: Post) -> str:
    """A milepost for a title or a narrow table, in at most six figures."""
    return post._replace(number=float(f"{post.number:g}")).text()


def brief_ends(stretch: HasEnds) -> list[str]:
    return [brief(post) for post in ends_of(stretch) or ()]


def defect_name(defect: OpenDefect) -> str:
    """Such as "defect D1 (detail fracture, 45%HA, right rail) at K1, MP 112.2"."""
    return flaw_name(f"defect {defect.defect_id}", defect, f"found {defect.found_on}")


def flaw_name(title: str, flaw: OpenDefect | OpenSuspect, when: str) -> str:
    """A defect or a suspect, with what is known of it and its place."""
    where = place(flaw.segment_id, flaw.line, flaw.track, as_ends(post_of(flaw)))
    return f"{title.strip()} ({', '.join([*flaw_facts(flaw), when])}) at {where}"


def flaw_facts(flaw: OpenDefect | OpenSuspect) -> list[str]:
    facts = [
        flaw.broken and "broken rail",
        flaw.type.replace("_", " "),
        flaw.size_pct is not None and f"{flaw.size_pct:g}%HA",
        flaw.length_in is not None and f"{flaw.length_in:g} in",
        flaw.rail and f"{flaw.rail} rail",
    ]
    return [str(fact) for fact in facts if fact]


def suspected_size_doubt(size_pct: float | None) -> str:
    if not (size_pct and may_be_a_fraction(size_pct)):
        return ""
    return f"Its size of {size_pct:g}% may have been meant as {100 * size_pct:g}%, so it is taken as that."


def too_fast(slow_order_mph: float) -> str:
    return f"Its slow order, of {slow_order_mph:g} mph, is too fast."


def speed_limits(freight_mph: float, passenger_mph: float | None) -> str:
    passenger = f", and passenger trains to {passenger_mph:g} mph" if passenger_mph else ""
    return f"Today, limit freight trains to {freight_mph:g} mph{passenger}."


def lower_speed_fields(drops: Sequence[SpeedDrop]) -> dict[str, Any]:
    """The fields of a defect or a suspect that give the first of its lower speeds."""
    if not drops:
        return {}
    first_day, freight_mph, passenger_mph, unless = drops[0]
    return dict(zip(LOWER_SPEED_FIELDS, (date_of(first_day), freight_mph, passenger_mph, unless), strict=True))


def lower_speed(flaw: OpenDefect | OpenSuspect) -> str:
    """Such as "30 mph from 2027-01-02 unless barred", or "" if no lower speed is to come."""
    if not (flaw.lower_speed_from and flaw.lower_speed_unless) or flaw.lower_speed_mph is None:
        return ""
    speeds = flaw.lower_speed_mph, flaw.lower_passenger_speed_mph
    return _drop_in_words(SpeedDrop(day_of(flaw.lower_speed_from), *speeds, flaw.lower_speed_unless))


def falling_limit(drops: Sequence[SpeedDrop]) -> str:
    """A sentence that gives every lower speed that is to come, or "" if there is none."""
    return f"The limit falls to {', and to '.join(map(_drop_in_words, drops))}." * bool(drops)


def _drop_in_words(drop: SpeedDrop) -> str:
    passenger = f" ({mph:g} for passenger trains)" if (mph := drop.passenger_speed_mph) else ""
    return f"{drop.speed_mph:g} mph{passenger} from {date_of(drop.first_day)} unless {drop.unless}"


def was_late(first_day: int, last_day: int, *, lasting: bool) -> str:
    if lasting:
        return f"has been late since {date_of(first_day)}"
    return f"was late for {counted(last_day - first_day + 1, 'day')}, until {date_of(last_day)}"


def moment(timestamp: float, zone: tzinfo) -> str:
    """Such as "2026-09-15 14:30 CDT"."""
    return f"{datetime.fromtimestamp(timestamp, zone):%Y-%m-%d %H:%M %Z}"


def duration(seconds: float) -> str:
    """Such as "2 hours 5 minutes", rounded up to a minute."""
    hours, minutes = divmod(math.ceil(seconds / 60), 60)
    return " ".join(counted(count, unit) for count, unit in ((hours, "hour"), (minutes, "minute")) if count)


def sentence(text: str) -> str:
    """The text with its first letter in capitals, and the rest as it is."""
    return text[:1].upper() + text[1:]


def notes_named(letters: list[str]) -> str:
    """Notes of the remedial table, such as "note B" or "notes E and H"."""
    return f"note{'s' * (len(letters) > 1)} {' and '.join(letters)}"
