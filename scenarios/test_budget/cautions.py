"""The warnings on a `test-budget` result."""

import numpy as np

from models.numerics import Ints
from models.planning import knapsack
from scenarios.core.faults import quoted
from scenarios.core.messages import Message
from scenarios.core.schemas import Notice
from scenarios.inputs.formation import formation_warnings
from scenarios.inputs.miss_model import miss_model_warnings
from scenarios.test_budget.schema import BudgetInputs


def model_warnings(inputs: BudgetInputs, tests: Ints) -> list[Notice]:
    """The models' own warnings, each for the segment that lies furthest outside the model's range."""
    mgt = inputs.column("annual_mgt")
    final_ages = np.nan_to_num(inputs.column("rail_age_mgt") + mgt)
    warnings = miss_model_warnings(inputs.misses()[0], (mgt / tests).tolist())
    for index, notices in (
        (final_ages.argmax(), formation_warnings(inputs.formation, final_ages.max())),
        (mgt.argmax(), inputs.price_warnings(mgt.max())),
    ):
        warnings += [each.model_copy(update={"pointer": f"/segments/{index}{each.pointer}"}) for each in notices]
    return warnings


def limit_warnings(inputs: BudgetInputs, tests: Ints, fewest: Ints, gap: float) -> list[Notice]:
    today, by_rule = inputs.column("tests_per_year"), np.array([segment.rule_tests() for segment in inputs.segments])
    at_most = (tests == inputs.max_tests_per_year) & (tests > fewest)
    warnings = []
    for code, concerned, field, fault in (
        ("minimum_below_rule", fewest < by_rule, "/min_tests_per_year", "the minimum is below the federal rule's"),
        (
            "tests_at_maximum",
            at_most,
            "",
            Message("the tests reach {field:max_tests_per_year}, and more might be better"),
        ),
        ("today_below_minimum", today < fewest, "/tests_per_year", "today's tests are below the minimum"),
        (
            "today_unknown",
            np.isnan(today),
            "/tests_per_year",
            Message("{field:tests_per_year} is not known, so there are no totals for today"),
        ),
    ):
        if count := np.count_nonzero(concerned):
            first = int(concerned.argmax())
            where = f"segment {quoted(inputs.segments[first].segment_id)}" + f" and {count - 1:,} more" * int(count > 1)
            message: str = Message("On {}, {}.", where, fault)
            warnings.append(Notice(code=code, message=message, pointer=f"/segments/{first}{field}"))
    if gap > knapsack.PROMISED_GAP:
        message = f"The search reached its limit of effort. A better allocation may exist, by up to {gap:.2%}."
        warnings.append(Notice(code="gap_not_closed", message=message, pointer="/segments"))
    return warnings
