"""Each segment's runs of the test car."""

from functools import partial
from itertools import compress

from models.numerics import Ints
from models.records import NO, YES, Runs
from models.track.coverage import Run
from models.track.placement import Placed

_as_run = partial(tuple.__new__, Run)  # quicker than `Run._make`, and a plan makes very many


class RunsOnSegments:
    """Hands out the runs of one segment row at a time. `days` are by row of `table`."""

    def __init__(self, table: Runs, placed: Placed, days: Ints) -> None:
        record, self._placed = placed.record, placed
        valid, retest = (table.valid != NO)[record], (table.same_day_retest == YES)[record]
        self._columns = days[record], placed.from_mp, placed.to_mp, valid, table.method[record], retest
        self._meets_rule = (table.meets_rule != NO)[record]

    def on(self, row: int) -> tuple[list[Run], list[Run]]:
        """All the runs, and those that were meant to meet the rule. Any other can only find defects."""
        these = self._placed.on(row)
        runs = list(map(_as_run, zip(*[column[these].tolist() for column in self._columns], strict=True)))
        return runs, list(compress(runs, self._meets_rule[these].tolist()))
