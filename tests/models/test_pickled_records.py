"""Records pass from the process that reads them to the one that plans."""

import pickle

import numpy as np
import pytest

from models.records import Defects, Records


@pytest.mark.parametrize("rows", [0, 1, 3, 5000])
def test_records_are_the_same_after_pickling(rows):
    rng = np.random.default_rng(1)
    defects = Defects.of(
        line=np.sort(rng.choice(["A", "a", "B"], rows)),
        rail=rng.choice(["left", ""], rows),
        defect_id=np.arange(rows).astype(str),
        external_id=[f"two\nlines {row}" for row in range(rows)],
        milepost=np.where(rng.random(rows) < 0.1, np.nan, rng.random(rows)),
        track="1",
    )
    sent = Records(defects=defects)
    received = pickle.loads(pickle.dumps(sent))
    for table, before in sent.tables().items():
        for name, column in vars(before).items():
            np.testing.assert_array_equal(getattr(getattr(received, table), name), column, strict=True)


def test_blank_columns_take_no_room_in_a_pickle_or_after_it():
    mileposts = np.arange(100_000.0)
    sent = pickle.dumps(Defects.of(milepost=mileposts))
    assert len(sent) < 1.01 * mileposts.nbytes
    assert pickle.loads(sent).size_pct.strides == (0,)
