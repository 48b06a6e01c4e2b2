"""Lines from arrays against lines from lists, and both against the numbers."""

import random
from decimal import Context, Decimal

import numpy as np
import pytest

from su3cg.cache import sheets
from su3cg.digits import root_decimal, root_text, to_text
from su3cg.engine import roots
from su3cg.engine.columns import Columns, from_rows
from su3cg.exact import exact_parts, signed_root
from su3cg.output.fields import Column, Field, alone
from su3cg.output.formats import ENCODERS
from su3cg.output.style import Style
from su3cg.text import arrays
from su3cg.text.lines import lines
from su3cg.text.plain import Form

TWOS = [2**k + d for k in range(2, 66) for d in (-1, 0)]
POWERS = [10**k + d for k in [*range(1, 42), 620, 700, 5000] for d in (-1, 0, 1)]
VALUES = [
    *(signed_root(1 - n, n) for n in POWERS + TWOS),
    *(signed_root(1, n) for n in POWERS),
    *(signed_root(-n, 7) for n in POWERS[:-9]),
    *(signed_root(n) for n in (0, 1, -1, 2, 4)),
    *(signed_root(2**53 + k, 2**53 + k + 2) for k in range(-4, 4)),
]
COLUMNS = from_rows([(i % 3, value) for i, value in enumerate(VALUES)])


def test_digits_of_every_length():
    expected = [f"x,{root_text(*exact_parts(value))}" for value in VALUES]
    assert lines(roots.on_arrays(COLUMNS), [lambda _: "x,"], Form()).split() == expected


@pytest.mark.parametrize("format", ENCODERS)
@pytest.mark.parametrize("style", [(None, None), ("exact", None), ("float", None), ("both", 5)])
def test_arrays_and_lists_give_the_same_text(format, style):
    encoder = ENCODERS[format]([Field([Column("I", "spin")], alone)], "", Style(format, *style))
    assert encoder.lines(roots.on_arrays(COLUMNS)) == encoder.lines(COLUMNS)


def test_doubles_are_those_of_single_values_with_or_without_orjson(monkeypatch):
    chance = random.Random(1)
    bottoms = [chance.getrandbits(chance.randrange(1, 90)) + 1 for _ in range(5000)]
    values = [signed_root(chance.randrange(-d, d) >> chance.randrange(40), d) for d in bottoms]
    columns, form = roots.on_arrays(from_rows([[x] for x in values])), Form(None, "\n")
    assert roots.floats(columns.values).tolist() == list(map(float, values))
    assert lines(columns, [], form).split() == [repr(float(x)) for x in values]
    monkeypatch.setattr(arrays, "orjson", None)
    assert lines(columns, [], form).split() == [repr(float(x)) for x in values]


@pytest.mark.parametrize("digits", [1, 2, 6, 14, 15, 1001, 2500])
def test_few_digits_are_rounded_as_many_are(digits):
    """Also next to a tie, where the double cannot decide."""
    tie = (2 * 10 ** (digits - 1) + 1) ** 2 * 10**40
    for n, d in [(tie + k, 4 * 10**s) for k in (-1, 0, 1) for s in (40, 54, 80)] + [
        (2, 3),
        (1, 1),
        (1, 4),
        (10**900, 7),
        (7, 10**901),
    ]:
        true = Context(3 * digits + 99).sqrt(Context(3 * digits + 99).divide(n, d))
        assert Decimal(root_decimal(1, n, d, digits)) == Context(digits, "ROUND_HALF_UP").plus(true)


@pytest.mark.parametrize("count", [1, 24, 54, 57, 72, 123, len(POWERS)])
def test_integers_of_every_length_are_read_and_written_again(count):
    numbers = [POWERS[:count], POWERS[:count][::-1]]
    data = bytes(8) + "".join(to_text(n) + "," for row in numbers for n in row).encode()
    ends = np.flatnonzero(np.frombuffer(data, np.uint8) == ord(","))
    starts, signs = np.append(8, ends[:-1] + 1), np.ones(count, dtype=np.int8)
    values = arrays.read_values(data, signs, starts.reshape(2, -1), ends.reshape(2, -1))
    assert values.lists()[1:] == numbers
    expected = [f"sqrt({to_text(n)}/{to_text(d)})" for n, d in zip(*numbers, strict=True)]
    assert lines(Columns((), values), [], Form()).split() == expected


def test_a_long_entry_is_read_in_pieces_of_whole_blocks(cli, monkeypatch):
    commands = ["table 3,2 2,2 3,2 --full --zeros", "table 3,2 2,2 3,2 --values exact"]
    expected = [cli(command) for command in commands]
    monkeypatch.setattr(sheets, "_PIECE", 100)
    assert [cli(command) for command in commands] == expected
