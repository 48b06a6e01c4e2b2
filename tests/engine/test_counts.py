"""Both ways to count rows, against the tables themselves."""

import pytest

import su3cg
from su3cg.engine import counts


@pytest.mark.parametrize("worth_numpy", [0, 10**9], ids=["arrays", "loops"])
@pytest.mark.parametrize("basis", ["canonical", "so3"])
@pytest.mark.parametrize("full", [False, True])
@pytest.mark.parametrize(
    "arguments",
    [
        ("2,1", "1,2"),
        ("5,0", "0,2"),
        ("0,0", "3,1"),
        (27, 8, 27),
        (27, 8, None, 2),
        (8, 8, "8:1,1"),
    ],
    ids=str,
)
def test_the_count_is_that_of_the_table(monkeypatch, arguments, full, basis, worth_numpy):
    monkeypatch.setattr(counts, "_WORTH_NUMPY", worth_numpy)
    table = su3cg.table(*arguments, full=full, basis=basis, zeros=True, cache=False)
    assert table.estimate().rows == len(table.to_numpy())
