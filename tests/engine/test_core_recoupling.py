"""U, Z and nine-irrep symbols in the compiled core, against their twins in Python."""

import random
from itertools import chain

import pytest
from helpers import CONVENTIONS, seed_texts

import su3cg
from su3cg.engine import conventions
from su3cg.engine.core import plain
from su3cg.engine.series import Coupling, series
from su3cg.features.recoupling.labels import Symbols


def request_for(chance, kind, factors, ways):
    """Some ways of both schemes to a random total."""
    total = tuple(chance.choice(su3cg.decompose(*factors)).irrep)
    [group] = Symbols(kind, (*factors, *[None] * (2 * len(factors) - 4), total)).groups()
    return tuple(chance.choices(group.ways(side), k=ways) for side in (0, 1))


def seeds_for(requests, convention):
    couplings = chain.from_iterable(chain.from_iterable(chain.from_iterable(requests)))
    return {x: seed_texts(Coupling(*x), convention) for x in couplings}


def assert_same(compiled, kind, requests, convention):
    seeds = seeds_for(requests, convention)
    found = compiled.recouple(kind, seeds, requests)
    assert found == plain.recouple(kind, seeds, requests)
    assert b"sqrt" in b"".join(found)
    repeated = {coupling: texts for coupling, texts in seeds.items() if texts[1:]}
    is_negated = conventions.CONVENTIONS[convention].is_negated
    negated = [x for x in seeds if x not in repeated and is_negated(*x)]
    assert compiled.recouple(kind, repeated, requests, negated) == found
    assert plain.recouple(kind, repeated, requests, negated) == found


@pytest.mark.parametrize("convention", CONVENTIONS)
@pytest.mark.parametrize(
    ("kind", "largest", "count"),
    [
        ("u", [(2, 2)] * 3, 40),
        ("z", [(2, 2)] * 3, 40),
        ("u", [(12, 6), (4, 4), (4, 4)], 10),
        ("z", [(4, 4), (12, 6), (4, 4)], 10),
        ("u", [(2, 3), (150, 150), (3, 2)], 4),  # binomials past the table
        ("z", [(40, 1), (1, 40), (30, 0)], 3),
        ("nine", [(2, 2)] * 4, 6),
        ("nine", [(1, 1), (8, 4), (2, 1), (5, 1)], 3),
    ],
)
def test_random_requests(compiled, kind, largest, count, convention):
    chance, requests = random.Random(f"{kind} {largest} {convention}"), []
    for _ in range(count):
        factors = [tuple(chance.randint(0, most) for most in irrep) for irrep in largest]
        requests.append(request_for(chance, kind, factors, chance.randint(1, 2)))
    assert_same(compiled, kind, requests + requests[:1], convention)


@pytest.mark.parametrize("place", range(4))
def test_the_large_factor_of_four_may_stand_anywhere(compiled, place):
    chance, factors = random.Random(place), [(1, 1), (2, 1), (1, 1)]
    factors.insert(place, (7, 5))
    requests = [request_for(chance, "nine", factors, 2) for _ in range(2)]
    assert_same(compiled, "nine", requests, CONVENTIONS[place])


@pytest.mark.parametrize("label", [2040, 2047, 2048, 70_000])
@pytest.mark.parametrize("kind", ["u", "z"])
def test_the_largest_labels_of_the_core_and_beyond(compiled, kind, label):
    large, octet = (label, min(label, 2047)), (1, 1)
    [group] = Symbols(
        kind, (large, octet, octet, large, octet if kind == "u" else large, large)
    ).groups()
    assert_same(compiled, kind, [(group.ways(0), group.ways(1))], "draayer")


@pytest.mark.parametrize("convention", CONVENTIONS)
def test_many_seeds_at_once_are_those_of_each(compiled, convention):
    couplings = [*series((3, 2), (2, 2)), *series((0, 0), (1, 2)), *series((4, 0), (1, 5))]
    found = conventions.CONVENTIONS[convention].many_seed_texts(couplings)
    assert found == [seed_texts(coupling, convention) for coupling in couplings]


@pytest.mark.parametrize("kind", ["u", "z", "nine"])
def test_wrong_seeds_give_values_or_an_error_and_never_a_crash(compiled, kind):
    chance, errors = random.Random(kind), 0
    requests = [
        request_for(chance, kind, [(2, 1), (1, 2), (1, 1), (1, 1)][: 3 + (kind == "nine")], 2)
    ]
    for _ in range(200):
        seeds = seeds_for(requests, "paper")
        texts = seeds[chance.choice(list(seeds))]
        lines = texts[0].splitlines(True)
        lines[chance.randrange(len(lines))] = chance.choice([b"", b"", b"0 0 0 0 1\n", b"0 1\n"])
        texts[0] = b"".join(lines)
        try:
            [values] = compiled.recouple(kind, seeds, requests)
        except (ValueError, ArithmeticError):
            errors += 1
        else:
            assert plain.doubles(values)
    assert 0 < errors < 200
