"""The comparison with a release notices what breaks a script, and nothing else."""

import pytest
from compare_release import commands_of, same_output, still_callable

TABLE = "p,exact,float\n1,sqrt(1/2),0.7071067811865476\n"


@pytest.mark.parametrize(
    ("new", "is_same"),
    [
        ("p,exact,float\n1,sqrt(1/2),0.7071067811865475\n", True),
        ("p,exact,float,k\n1,sqrt(1/2),0.7071067811865476,0\n", True),
        ("p,exact,float\n1,sqrt(1/2),0.707106781186548\n", False),
        ("p,exact,float\n1,-sqrt(1/2),0.7071067811865476\n", False),
        ("exact,p,float\nsqrt(1/2),1,0.7071067811865476\n", False),
        ("p,exact,float\n", False),
        ("", False),
    ],
)
def test_output_may_only_gain_columns_and_round_otherwise(new, is_same):
    assert same_output(TABLE, new) == is_same


def test_a_function_may_only_gain_optional_parameters_at_its_end():
    a, b = ["a", "POSITIONAL_OR_KEYWORD", True], ["b", "POSITIONAL_OR_KEYWORD", False]
    assert still_callable([a], [a, b])
    assert not still_callable([a, b], [a])
    assert not still_callable([a, b], [b, a])
    assert not still_callable([a], [a, ["c", "KEYWORD_ONLY", True]])


def test_each_release_adds_commands():
    counts = [len(commands_of(x)) for x in [(1, 0, 0), (1, 1, 0), (1, 2, 1), (1, 3, 0)]]
    assert 0 < counts[0] < counts[1] < counts[2] < counts[3]
