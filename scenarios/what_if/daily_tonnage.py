"""One segment's expected tonnage, by stretch and by day, as a what-if changes it."""

from collections.abc import Iterator
from itertools import groupby

import numpy as np

from models.days import month_ends
from models.numerics import DAYS_PER_YEAR
from models.records.arrays import Fields
from models.track.history import Period
from scenarios.core.faults import InputError
from scenarios.plan.posts import stretch_fields
from scenarios.what_if.schema import TONNAGE_FIELDS, TrafficChange

FORECAST_YEARS = 3  # of rows, after the latest change

_MOST_ANNUAL_MGT = 500


class DailyTonnage:
    """It runs in whole months, from that of the first change. A segment with no known traffic starts from none."""

    def __init__(self, now: Period, first_change_day: int, last_change_day: int) -> None:
        first, last = np.array([first_change_day, last_change_day], "datetime64[D]").astype("datetime64[M]").astype(int)
        self._now, self.months = now, np.arange(first, last + 12 * FORECAST_YEARS)
        self._month_ends = month_ends(np.append(first - 1, self.months))
        days = np.arange(self._month_ends[0], self._month_ends[-1] + 1)
        odometers = now.stretches.odometers if now.stretches else []
        self._edges = np.array(now.stretches.edges if now.stretches else now.limits)
        self._mgt = np.diff([np.interp(days, each.days, each.mgt) for each in odometers] or [np.zeros(len(days))])
        self._shares = np.diff(self._edges) / now.miles

    def differs_from_today(self, as_of: int) -> bool:
        """Whether other traffic than today's is expected on any later day."""
        to_come = self._shares @ self._mgt[:, self._from(as_of + 1)] * DAYS_PER_YEAR
        return self._now.traffic is not None and not np.allclose(to_come, self._now.traffic.annual_mgt, rtol=0.02)

    def year_mgt(self, first_day: int) -> float:
        """The segment's mean in the year from that day."""
        return float(self._shares @ self._mgt[:, self._from(first_day)][:, :DAYS_PER_YEAR].sum(axis=1))

    def apply(self, change: TrafficChange) -> None:
        """Raises InputError, with a message that is to follow the segment's name."""
        mgt, added = self._mgt[:, self._from(change.day)], change.added_mgt or 0
        pointer = next(f"/{name}" for name in TONNAGE_FIELDS if getattr(change, name) is not None)
        if 1.01 * (had := float((self._shares @ mgt).max()) * DAYS_PER_YEAR) < -added:
            raise InputError(pointer, f"has only {had:,.1f} MGT a year to lose.")
        if change.annual_mgt is None:
            factor = 1 if change.tonnage_factor is None else change.tonnage_factor
            mgt[:] = np.maximum(mgt * factor + added / DAYS_PER_YEAR, 0)
        else:  # a heavier stretch stays heavier in proportion
            usual = mgt.mean(axis=1, keepdims=True)
            mean = float(self._shares @ usual[:, 0])
            mgt[:] = change.annual_mgt / DAYS_PER_YEAR * (usual / mean if mean > 0 else 1)
        if mgt.max() * DAYS_PER_YEAR > _MOST_ANNUAL_MGT * (1 + 1e-9):
            raise InputError(pointer, f"would carry over {_MOST_ANNUAL_MGT} MGT a year, which no track does.")

    def forecast_rows(self) -> Iterator[Fields]:
        """A row for each month of each stretch that differs from the next. A whole segment needs no mileposts."""
        monthly = np.add.reduceat(self._mgt, self._month_ends[:-1] - self._month_ends[0], axis=1).round(6).tolist()
        stretches = [(mgt, list(pieces)) for mgt, pieces in groupby(range(len(monthly)), monthly.__getitem__)]
        for by_month, pieces in stretches:
            ends = self._now.numbering.ends_of(*self._edges[[pieces[0], pieces[-1] + 1]].tolist())
            posted = stretch_fields(ends) if len(stretches) > 1 else {}
            place = {name: value for name, value in posted.items() if value != "" and not name.endswith("_miles")}
            for month, mgt in zip(self.months.tolist(), by_month, strict=True):
                yield place | {"year": 1970 + month // 12, "month": month % 12 + 1, "mgt": mgt, "forecast": True}

    def _from(self, day: int) -> slice:
        return slice(max(day - int(self._month_ends[0]) - 1, 0), None)
