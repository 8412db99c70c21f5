"""A count of one takes the singular."""

import pytest

from service.records.pending_write import notes_on_rows_not_applied


@pytest.mark.parametrize(
    ("outcome", "count", "start"),
    [
        ("still_void", 1, "1 row of tests was voided earlier, so it stays void. To apply it,"),
        ("still_void", 1200, "1,200 rows of tests were voided earlier, so they stay void. To apply one,"),
        ("superseded", 1, "1 row of tests repeats values that have since been corrected, so it was not applied."),
        ("superseded", 2, "2 rows of tests repeat values that have since been corrected, so they were not applied."),
    ],
)
def test_a_note_on_rows_that_were_not_applied_agrees_with_their_number(outcome, count, start):
    [note] = notes_on_rows_not_applied({"tests": {outcome: count, "added": 3}})
    assert note.startswith(start)
