"""The published cases, from the same table that `railcadence validate` prints."""

import pytest

from scenarios.validation.cases import check, every_case
from tests.asking import ask


@pytest.mark.parametrize("source", sorted({case.source for case in every_case()}))
def test_every_case_of_a_source_is_met(source):
    verdicts = check((case for case in every_case() if case.source == source), ask)
    assert [(each.case.where, each.case.what, each.case.expected, each.ours) for each in verdicts if not each.met] == []
