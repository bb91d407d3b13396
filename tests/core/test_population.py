import numpy as np
import pytest

import auditwidgets as aw


def test_lines_add_up_in_whole_cents():
    claims = aw.Population.from_lines(["007", "7", "007"], [0.1, 0.3, 0.2])
    assert claims.amounts.tolist() == [0.3, 0.3]
    assert claims.ids.tolist() == ["007", "7"]
    assert aw.Population([0.1] * 1_000_001).total == 100_000.1


def test_a_frame_does_not_change_with_the_array_it_came_from():
    amounts = np.array([1.0, 2.0])
    claims = aw.Population(amounts)
    amounts[0] = 9
    assert claims.amounts.tolist() == [1, 2]
    with pytest.raises(ValueError, match="read-only"):
        claims.amounts[0] = 9


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: aw.Population([]), "empty"),
        (lambda: aw.Population([1, float("nan")]), r"amounts\[1\] is nan"),
        (lambda: aw.Population([1, float("inf")]), r"amounts\[1\] is inf"),
        (lambda: aw.Population([5, -2]), r"amounts\[1\] is -2"),
        (lambda: aw.Population([0, 0]), "above zero"),
        (lambda: aw.Population([[1, 2]]), "flat"),
        (lambda: aw.Population(["x"]), "numbers"),
        (lambda: aw.Population([1, 2], ids=["a", "a"]), "repeats 'a'"),
        (lambda: aw.Population.from_lines(["a"], [1, 2]), "1 value for 2 amounts"),
        (lambda: aw.Population.from_lines(["a", None], [1, 2]), r"claim_ids\[1\]"),
        (lambda: aw.Population.from_lines([1, np.nan], [1, 2]), r"claim_ids\[1\]"),
        (lambda: aw.Population.from_lines("a", [1], [2]), r"probable_errors\[0\] is 2"),
    ],
)
def test_bad_frames_are_named(make, message):
    with pytest.raises(aw.AuditError, match=message):
        make()
