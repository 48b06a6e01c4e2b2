import random
from collections import Counter, defaultdict
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from functools import cache
from itertools import product

import numpy as np
import plain_recoupling
import pytest
from helpers import CONVENTIONS, couplings, irreps, values
from hypothesis import given, settings
from hypothesis import strategies as st

import su3cg
from su3cg import State, recouple
from su3cg.engine import core
from su3cg.engine.series import Coupling, series
from su3cg.features.recoupling.labels import Symbols
from su3cg.features.recoupling.symbols import SymbolJob
from su3cg.run.settings import Settings


def elements(matrix):
    return {(matrix.rows[i], matrix.columns[k]): x for (i, k), x in matrix.entries.items()}


def assert_orthogonal(matrix):
    size = len(matrix.rows)
    assert matrix.shape == (size, size)
    for i, k in product(range(size), repeat=2):
        assert sum(matrix[i, n] * matrix[k, n] for n in range(size)) == int(i == k)
        assert sum(matrix[n, i] * matrix[n, k] for n in range(size)) == int(i == k)


@settings(max_examples=25)
@given(irreps(2), irreps(2), irreps(2), st.sampled_from(CONVENTIONS), st.data())
def test_u_and_z_are_orthogonal(a, b, c, convention, data):
    total = data.draw(st.sampled_from(su3cg.decompose(a, b, c)))
    for function in recouple.u, recouple.z:
        matrix = function(a, b, c, "*", "*", total.irrep, convention=convention, cache=False)
        assert len(matrix.rows) == total.multiplicity
        assert_orthogonal(matrix)


def moves(convention):
    """U and exchange as maps from a basis label to its image."""

    @cache
    def u(a, b, c, total):
        found = defaultdict(dict)
        for (row, column), x in elements(
            recouple.u(a, b, c, "*", "*", total, convention=convention)
        ).items():
            found[row][column] = x
        return found

    @cache
    def x(a, b, c, rho):
        found = elements(recouple.exchange(a, b, c, convention=convention))
        return {other: value for (own, other), value in found.items() if own == rho}

    return u, x


def paths(a, b, c, total):
    return recouple.u(a, b, c, "*", "*", total).rows


@pytest.mark.parametrize("convention", CONVENTIONS)
@pytest.mark.parametrize(
    "labels",
    [("8", "8", "8", "8", "8"), ("3", "15", "8", "3bar", "15"), ("6", "8", "15bar", "3", "15bar")],
)
def test_pentagon(labels, convention):
    """From ((ab)c)d to a(b(cd)), in two moves and in three."""
    (a, b, c, d, total), (u, _) = map(su3cg.Irrep, labels), moves(convention)
    starts = [
        (ab, r1, r2, k.c, r3)
        for k in {k.c: k for ab in series(a, b) for k in series(ab.c, c)}.values()
        for r3 in range(1, Coupling(k.c, d, total).multiplicity + 1)
        for ab, r1, r2 in paths(a, b, c, k.c)
    ]
    assert len(starts) > 5
    for ab, r1, r2, abc, r3 in starts:
        difference = defaultdict(int)
        for (cd, s1, s2), first in u(ab, c, d, total)[abc, r2, r3].items():
            for (bcd, t1, t2), second in u(a, b, cd, total)[ab, r1, s2].items():
                difference[cd, s1, bcd, t1, t2] += first * second
        for (bc, s1, s2), first in u(a, b, c, abc)[ab, r1, r2].items():
            for (bcd, t1, t2), second in u(a, bc, d, total)[abc, s2, r3].items():
                for (cd, v1, v2), third in u(b, c, d, bcd)[bc, s1, t1].items():
                    difference[cd, v1, bcd, v2, t2] -= first * second * third
        assert difference
        assert not any(difference.values())


@pytest.mark.parametrize("convention", CONVENTIONS)
@pytest.mark.parametrize(
    "labels", [("8", "8", "8", "8"), ("15", "8", "15bar", "27"), ("15", "15", "15bar", "15")]
)
def test_hexagon_and_z(labels, convention):
    """From (ab)c to b(ca), moving a past both at once or in turn; and Z from U and exchange."""
    (a, b, c, total), (u, x) = map(su3cg.Irrep, labels), moves(convention)
    z = elements(recouple.z(a, b, c, "*", "*", total, convention=convention))
    for ab, r1, r2 in paths(a, b, c, total):
        difference, by_u = defaultdict(int), defaultdict(int)
        for (bc, s1, s2), first in u(a, b, c, total)[ab, r1, r2].items():
            for t2, second in x(a, bc, total, s2).items():
                for label, third in u(b, c, a, total)[bc, s1, t2].items():
                    difference[label] += first * second * third
        for s1, first in x(a, b, ab, r1).items():
            for (ac, t1, t2), second in u(b, a, c, total)[ab, s1, r2].items():
                for v1, third in x(a, c, ac, t1).items():
                    difference[ac, v1, t2] -= first * second * third
                for v2, third in x(b, ac, total, t2).items():
                    by_u[ac, t1, v2] += first * second * third
        assert difference
        assert not any(difference.values())
        assert {k: v for k, v in by_u.items() if v} == {
            k[1]: v for k, v in z.items() if k[0] == (ab, r1, r2)
        }


@pytest.mark.parametrize("convention", CONVENTIONS)
def test_nine_against_a_contraction_of_full_tensors(convention):
    def tensor(a, b, c):
        found = su3cg.matrix(a, b, irrep=c, convention=convention).to_numpy()
        return found.reshape(su3cg.Irrep(a).dim, su3cg.Irrep(b).dim, -1, su3cg.Irrep(c).dim)

    a, b, c, d, ab, cd, ac, bd, total = labels = ["8", "8", "15", "8", "8", "15", "15", "27", "15"]
    expected = np.einsum(
        "abre,cdsf,eft,acug,bdvh,ghw->rstuvw",
        tensor(a, b, ab), tensor(c, d, cd), tensor(ab, cd, total)[..., 0],
        tensor(a, c, ac), tensor(b, d, bd), tensor(ac, bd, total)[..., 0],
        optimize=("greedy", 10**7),
    )  # fmt: skip
    found = recouple.nine(*labels, convention=convention).to_numpy()
    assert found.shape == (8, 4)
    assert found == pytest.approx(expected.reshape(found.shape), abs=1e-13)


def test_nine_is_orthogonal():
    pairs = list(product(["1", "8"], repeat=2))[1:]
    blocks = [
        [recouple.nine(3, "3bar", "3bar", 3, *row, *column, 8).to_numpy() for column in pairs]
        for row in pairs
    ]
    whole = np.block(blocks)
    assert whole @ whole.T == pytest.approx(np.eye(4), abs=1e-15)


def conjugate(state):
    (p, q), *nu, spin = state
    return State((q, p), *(p + q - n for n in nu), spin), (-1) ** ((nu[1] - q) % 2)


@settings(max_examples=30)
@given(couplings(2) | st.just(Coupling((2, 1), (2, 1), (3, 1))), st.sampled_from(CONVENTIONS))
def test_exchange_and_conjugation_relate_every_full_coefficient(coupling, convention):
    options = {"full": True, "convention": convention}
    swapped, mirrored = values(*coupling.swapped, **options), values(*coupling.conjugate, **options)
    x, k = (
        f(*coupling, convention=convention, cache=False)
        for f in (recouple.exchange, recouple.conjugation)
    )
    assert_orthogonal(x)
    assert_orthogonal(k)
    for (a, b, c, rho), value in values(*coupling, **options).items():
        assert value == sum(x[rho - 1, r - 1] * swapped.get((b, a, c, r), 0) for r in x.columns)
        images, signs = zip(*map(conjugate, (a, b, c)), strict=True)
        assert value * int(np.prod(signs)) == sum(
            k[rho - 1, r - 1] * mirrored.get((*images, r), 0) for r in k.columns
        )


def test_a_value_quoted_from_ndsu3lib(cli):
    rows = cli("recouple u 9,3 1,1 2,2 9,3 3,3 6,6 --convention draayer").rows
    assert list(rows[0]) == ["rho_ab", "rho_ab_c", "rho_bc", "rho_a_bc", "exact", "float"]
    expected = [0.43643578047198, 0, 0.13907069907302, 0.59168020930691]
    assert [float(row["float"]) for row in rows] == pytest.approx(expected, abs=1e-13)


def test_stars_and_single_numbers(cli):
    whole = cli("recouple u 8 8 8 '*' all 8").rows
    assert len(whole) == 64
    assert cli("recouple u 8 8 8 27 '*' 8").rows == [row for row in whole if row["p_ab"] == "2"]
    assert cli("recouple z 3 3 3 6 6 8").out == "-1/2\n"


def test_recoupling_is_cached_for_each_convention(cli, monkeypatch):
    commands = [
        f"recouple {labels} --convention {convention}"
        for labels in ("u 8 8 15 '*' '*' 15", "z 8 8 15 8 15 15", "nine 8 8 8 8 8 8 8 8 8")
        for convention in CONVENTIONS[1:]
    ]
    fresh = [cli(command, "--no-cache") for command in commands]
    assert len(set(fresh)) == len(fresh)
    assert [cli(command) for command in commands] == fresh
    assert su3cg.Cache().verify(recompute=True).faults == []
    monkeypatch.setattr(core.in_use(), "recouple", None)
    assert [cli(command) for command in commands] == fresh


@pytest.mark.parametrize(
    ("arguments", "says"),
    [
        (
            "u 3 3 3 8 6 8",
            "A x B -> AB fails: 8 (1,1) does not occur in 3 (1,0) x 3 (1,0), which holds only",
        ),
        ("u 3 3 3 3bar 6 1", "A x BC -> TOTAL fails"),
        ("z 3 3 8 6 3bar 6", "A x C -> AC fails"),
        ("nine 8 8 8 8 8 8 8 64 8", "B x D -> BD fails"),
        ("u 3 3 3 '*' '*' 3", "does not occur in 3 (1,0) x 3 (1,0) x 3 (1,0)"),
        ("u 3 3 3 a.txt b.txt a.txt b.txt 8", "in quotes"),
        ("exchange 3 3 8", "holds only"),
        ("exchange 3 3", "takes A B C"),
        ("exchange all 3 6", "no factor"),
        ("conjugation 900,900 900,900 all", "--no-limits"),
        ("u 3 3 8 3 6 6", "They couple as A B TOTAL C AB BC, which is --order draayer"),
        ("z 3 3 3 6 6 8 --order draayer", "which is --order su3cg"),
        ("u all 3 3 6 6 8", "no factor"),
        ("u 3 3 3 6 all 1", "AB x C -> TOTAL fails"),
        ("nine 3 3 3 3 all all all all 8", "does not occur in"),
        ("u 900,900 900,900 900,900 all all all", "--no-limits"),
        ("nine" + " 30,30" * 4 + " all" * 5, "--no-limits"),
        ("u 40,40 40,40 40,40 '*' '*' 40,40", "--no-limits"),
        ("nine" + " 99,99" * 9, "--no-limits"),
    ],
)
def test_bad_input(cli, arguments, says):
    status, out, err = cli("recouple " + arguments)
    assert (status, out) == (2, "")
    assert says in err


def by_copies(matrix):
    return {
        tuple(x for x in row + column if isinstance(x, int)): matrix[i, k]
        for i, row in enumerate(matrix.rows)
        for k, column in enumerate(matrix.columns)
    }


def random_symbol(kind, seed, labels):
    """Of a few that couple, the one with the most copies."""
    chance, found = random.Random(seed), []
    while len(found) < 4:
        factors = [tuple(chance.choices(labels, k=2)) for _ in range(3 + (kind == "nine"))]
        total = chance.choice(su3cg.decompose(*factors)).irrep
        stars = Symbols(kind, (*factors, *[None] * (len(factors) * 2 - 4), total))
        [group] = stars.groups()
        middles = chance.choice(group.lefts) + chance.choice(group.rights)
        found.append(Symbols(kind, (*factors, *middles, total)))
    return max(found, key=lambda x: SymbolJob(x, Settings()).count()).irreps


@pytest.mark.parametrize("seed", range(24))
@pytest.mark.parametrize("kind", ["u", "z"])
def test_u_and_z_against_the_plain_route(kind, seed):
    irreps, convention = random_symbol(kind, seed, [0, 1, 2, 2, 3, 4]), CONVENTIONS[seed % 3]
    found = getattr(recouple, kind)(*irreps, convention=convention)
    assert by_copies(found) == plain_recoupling.three(kind, *irreps, convention)


@pytest.mark.parametrize("seed", range(12))
def test_nine_against_the_plain_route(seed):
    irreps, convention = random_symbol("nine", seed, [0, 1, 1, 1, 2]), CONVENTIONS[seed % 3]
    found = recouple.nine(*irreps, convention=convention)
    assert by_copies(found) == plain_recoupling.nine(*irreps, convention)


@pytest.mark.parametrize("convention", CONVENTIONS)
@pytest.mark.parametrize(
    ("kind", "factors"), [("u", (8, 6, 8)), ("z", (8, 8, 3)), ("nine", (8, 3, 3, 8))]
)
def test_stars_for_all_but_the_factors_give_an_orthogonal_matrix(kind, factors, convention):
    function, stars = getattr(recouple, kind), ["all"] * (2 * len(factors) - 3)
    matrix = function(*factors, *stars, convention=convention)
    assert_orthogonal(matrix)
    assert Counter(row[-1] for row in matrix.rows) == {
        x[0]: x[1] for x in su3cg.decompose(*factors)
    }
    for (row, column), value in list(elements(matrix).items())[::7]:
        middles = [x for x in row[:-1] + column[:-1] if not isinstance(x, int)]
        one = by_copies(function(*factors, *middles, row[-1], convention=convention))
        assert one[tuple(x for x in row + column if isinstance(x, int))] == value


def test_the_order_of_nuclear_papers(cli):
    assert cli("recouple u 8 8 27 8 8 27").rows[0]["exact"] == "sqrt(16/81)"
    assert cli("recouple u 8 8 27 8 8 27 --order draayer").rows[0]["exact"] == "sqrt(2/3)"
    for kind, ours, theirs in [
        ("u", "3 6 8 10 24 27", "3 6 27 8 10 24"),
        ("z", "3 6 8 8 all 10", "6 3 10 8 8 all"),
        ("nine", "3 6 8 3bar 10 6 15 all 24", "3 6 10 8 3bar 6 15 all 24"),
    ]:
        assert (
            cli(f"recouple {kind} {ours}").rows
            == cli(f"recouple {kind} {theirs} --order draayer").rows
        )
        function = getattr(recouple, kind)
        assert function(*ours.split()) == function(*theirs.split(), order="draayer")


def test_u_is_the_colour_factor_of_a_vertex_correction():
    """t^a t^b t^a = -t^b / (2 N), against t^a t^a = C_F: a ratio of -1/8."""
    assert recouple.z(3, 8, 8, 3, 3, 3)[0, 0] == Fraction(-1, 8)


def test_a_data_frame_has_the_labels_and_the_zeros(cli):
    for labels in (
        "u 8 8 8 all all all",
        "z 8 8 8 8 27 27",
        "nine 8 8 8 8 all 8 8 8 8",
        "exchange 8 8 8",
    ):
        kind, *irreps = labels.split()
        assert (
            getattr(recouple, kind)(*irreps).to_pandas().to_csv(index=False)
            == cli("recouple " + labels).out
        )


@pytest.mark.parametrize(
    ("function", "labels"),
    [
        (recouple.u, "8 8 3 * * *"),
        (recouple.z, "8 8 3 * * *"),
        (recouple.nine, "8 3 3 8 * * * * 6"),
    ],
)
def test_symbols_take_the_keywords_for_workers(function, labels):
    expected = function(*labels.split(), cache=False)
    assert function(*labels.split(), cache=False, jobs=2) == expected
    with ThreadPoolExecutor(2) as executor:
        assert function(*labels.split(), cache=False, executor=executor) == expected
    with pytest.raises(su3cg.Su3Error, match="after shutdown"):
        function(*labels.split(), cache=False, executor=executor)
    with pytest.raises(su3cg.InputError, match="not both"):
        function(*labels.split(), executor=executor, scheduler="tcp://127.0.0.1:1")


@pytest.mark.parametrize("convention", CONVENTIONS)
@pytest.mark.parametrize("kind", ["u", "z"])
@pytest.mark.parametrize("singlet", range(3))
def test_a_singlet_factor_against_the_plain_route(kind, singlet, convention):
    for others in [(2, 1), (1, 1)], [(0, 2), (1, 0)], [(1, 1), (1, 2)]:
        factors = [*others[:singlet], (0, 0), *others[singlet:]]
        for group in Symbols(kind, (*factors, None, None, None)).groups():
            irreps = *factors, *group.lefts[0], *group.rights[0], group.total
            found = getattr(recouple, kind)(*irreps, convention=convention)
            assert by_copies(found) == plain_recoupling.three(kind, *irreps, convention)


@pytest.mark.parametrize("convention", CONVENTIONS)
@pytest.mark.parametrize("factors", ["8 8 8 3", "8 8 3 8", "8 3 8 8", "3 8 8 8"])
def test_nine_with_any_factor_in_the_last_place_of_its_sum(factors, convention):
    a, b, c, d = map(su3cg.Irrep, factors.split())
    pairs = (a, b), (c, d), (a, c), (b, d)
    irreps = a, b, c, d, *((2, 1) if (1, 0) in pair else (1, 1) for pair in pairs), (2, 1)
    found = recouple.nine(*irreps, convention=convention)
    assert found.shape == (4, 4)
    assert by_copies(found) == plain_recoupling.nine(*irreps, convention)


def test_nine_with_many_copies_to_sum_over_is_orthogonal():
    matrix = recouple.nine(27, 15, "1,2", 8, *["all"] * 4, 27, cache=False).to_numpy()
    assert len(matrix) > 100
    assert matrix @ matrix.T == pytest.approx(np.eye(len(matrix)), abs=1e-14)


def test_many_rows_stay_orthogonal():
    matrix = recouple.z("3,2", "3,3", "2,3", "*", "*", "3,3", cache=False).to_numpy()
    assert len(matrix) > 48
    assert matrix @ matrix.T == pytest.approx(np.eye(len(matrix)), abs=1e-14)


@pytest.mark.parametrize("command", ["exchange", "conjugation", "conjugation --zeta"])
@pytest.mark.parametrize("a", ["2,1", "20,1"])
def test_every_exchange_or_conjugation_of_a_product(cli, command, a):
    expected = [
        {"p_c": str(c.p), "q_c": str(c.q), **row}
        for c in sorted(x.irrep for x in su3cg.decompose(a, 8))
        for row in cli(f"recouple {command} {a} 8 {c.p},{c.q} --format csv").rows
    ]
    assert cli(f"recouple {command} {a} 8 all").rows == expected
    kind, *zeta = command.split()
    matrix = getattr(recouple, kind)(a, 8, "*", **({"zeta": True} if zeta else {}))
    assert_orthogonal(matrix)
    assert matrix.to_pandas().to_csv(index=False) == cli(f"recouple {command} {a} 8 all").out
    assert (2, su3cg.Irrep(a)) in matrix.rows


@pytest.mark.parametrize("singlet", range(4))
def test_nine_with_a_singlet_factor_against_the_plain_route(singlet):
    factors = [(1, 1), (2, 1), (1, 1)]
    factors.insert(singlet, (0, 0))
    [group] = Symbols("nine", (*factors, None, None, None, None, (2, 1))).groups()
    for left, right in list(product(group.lefts, group.rights))[::3]:
        irreps, convention = (*factors, *left, *right, (2, 1)), CONVENTIONS[singlet]
        found = recouple.nine(*irreps, convention=convention)
        assert by_copies(found) == plain_recoupling.nine(*irreps, convention)
