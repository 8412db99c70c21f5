"""Every expected value that no source prints is recomputed here from its inputs, by the oracles.

To add such a value, yield it from the module for its source in this folder, under the case's `where` and `what`.
"""

import ast
import inspect
from functools import cache
from pathlib import Path

import pytest

from scenarios.validation import cases
from scenarios.validation.crack_growth import ASTM_E1049
from tests.validation import broek_1981, innotrack, liu_2014, orringer_1990, orringer_1999

ROOT = Path(__file__).parents[2]
MODULES = {
    cases.ORRINGER_1990: orringer_1990,
    cases.ORRINGER_1999: orringer_1999,
    cases.LIU_2014: liu_2014,
    cases.BROEK_1981: broek_1981,
    ASTM_E1049: broek_1981,
    cases.INNOTRACK: innotrack,
}
OURS = [case for case in cases.every_case() if case.basis != "printed"]
STANDARD_ERRORS = 3


@cache
def recomputed(module):
    """The value and its standard error for each (where, what), from all the generators in a module."""
    return {
        (where, what): (value, error[0] if error else 0)
        for _, generator in inspect.getmembers(module, inspect.isgeneratorfunction)
        if generator.__module__ == module.__name__
        for where, what, value, *error in generator()
    }


def faults(ours):
    for case in ours:
        known = recomputed(MODULES[case.source]) if case.source in MODULES else {}
        if (case.where, case.what) not in known:
            yield f"{case.where}, {case.what}: no oracle"
            continue
        value, error = known[case.where, case.what]
        if not abs(value - case.expected) <= case.tolerance + STANDARD_ERRORS * error:
            yield f"{case.where}, {case.what}: expected {case.expected}, but the oracle gives {value}"


@pytest.mark.parametrize("source", sorted({case.source for case in OURS}))
def test_an_oracle_recomputes_each_value_of_ours(source):
    assert list(faults(case for case in OURS if case.source == source)) == []


def test_a_value_with_no_oracle_or_a_wrong_one_is_a_fault():
    case = next(case for case in OURS if case.source == cases.LIU_2014)
    wrong = case._replace(expected=case.expected + 3 * case.tolerance)
    renamed, elsewhere, moved = faults([case, case._replace(what="New"), case._replace(source="New"), wrong])
    assert renamed.endswith("no oracle")
    assert elsewhere.endswith("no oracle")
    assert "but the oracle gives" in moved


def test_sampling_error_is_small_enough_for_agreement_to_mean_something():
    assert all(STANDARD_ERRORS * error <= 0.1 * abs(value) for value, error in recomputed(orringer_1999).values())


def test_no_two_values_of_ours_share_a_name():
    assert len({(case.source, case.where, case.what) for case in OURS}) == len(OURS)


def test_these_oracles_import_nothing_from_the_product():
    waiting, seen = {module.__name__ for module in MODULES.values()}, set()
    while waiting:
        seen.add(name := waiting.pop())
        for node in ast.walk(ast.parse((ROOT / f"{name.replace('.', '/')}.py").read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                waiting |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                waiting |= {node.module, *(f"{node.module}.{alias.name}" for alias in node.names)}
        assert not {each.partition(".")[0] for each in waiting} & {"models", "scenarios", "service", "workers"}, name
        waiting = {each for each in waiting - seen if (ROOT / f"{each.replace('.', '/')}.py").exists()}
    assert "tests.oracles.fracture" in seen
