"""The SO(3) basis, against its definition by the generators, and against the other basis."""

import json
import random
from collections import defaultdict
from contextlib import closing
from fractions import Fraction
from functools import cache
from itertools import product
from operator import mul
from pathlib import Path

import numpy as np
import pytest
import scipy.linalg
from faults import flipped, forbid
from helpers import CONVENTIONS, couplings, dot, irreps_up_to, values, vectors
from hypothesis import given, settings
from hypothesis import strategies as st

import su3cg
from su3cg import Exact, InputError, SO3Multiplet, SO3State
from su3cg.cache import database
from su3cg.cache.entries import Key
from su3cg.engine.conventions import Convention
from su3cg.engine.so3 import overlaps, projection
from su3cg.engine.su2 import clebsch, projections

SO3 = {"basis": "so3"}
IRREPS = [*irreps_up_to(3), (5, 4), (4, 5), (2, 6), (7, 2)]
L0, Q0 = {23: 1, 32: 1}, {11: 2, 22: -1, 33: -1}
RAISING, LOWERING = {12: 1, 13: -1, 21: -1, 31: -1}, {21: 1, 31: -1, 12: -1, 13: -1}


@cache
def so3_states(label):
    """Each SO(3) state as its components on the other basis."""
    matrix, found = su3cg.brackets(label, cache=False), defaultdict(dict)
    for (i, k), value in matrix.entries.items():
        found[matrix.columns[k]][matrix.rows[i]] = value
    return found


@cache
def generator(irrep, ij):
    matrix = su3cg.generator(irrep, *divmod(ij, 10))
    return [(matrix.rows[i], matrix.columns[k], x) for (i, k), x in matrix.entries.items()]


def applied(operator, irrep, vector):
    image = defaultdict(int)
    for ij, factor in operator.items():
        for bra, ket, element in generator(irrep, ij):
            if ket in vector:
                image[bra] += factor * element * vector[ket]
    return {state: x for state, x in image.items() if x}


def times(factor, vector):
    return {state: factor * x for state, x in vector.items() if factor}


@pytest.mark.parametrize("irrep", IRREPS, ids=str)
def test_the_states_are_those_of_the_definition(irrep):
    (p, q), states = irrep, so3_states(irrep)
    assert list(states) == su3cg.states(irrep, full=True, **SO3)
    assert len(states) == su3cg.Irrep(irrep).dim
    weight, sign = ((p + q, q, 0), 1) if p >= q else ((0, q, p + q), (-1) ** p)
    [intrinsic] = (x for x in su3cg.states(irrep, full=True) if x[1:4] == weight)
    for state, vector in states.items():
        _, kappa, L, M = state
        assert applied(L0, irrep, vector) == times(M, vector)
        for operator, to in (RAISING, M + 1), (LOWERING, M - 1):
            size = Exact.sqrt(L * (L + 1) - M * to)
            assert applied(operator, irrep, vector) == times(
                size, states.get((irrep, kappa, L, to), {})
            )
        for other in range(1, kappa + 1):
            assert dot(vector, states[irrep, other, L, M]) == (other == kappa)
            # Gram-Schmidt: the projection of band K has only the kappa up to its own.
            if SO3Multiplet(irrep, other, L).K == M:
                assert (sign * vector.get(intrinsic, Exact(0))).sign == (other == kappa)


def test_the_content_of_an_irrep(cli):
    bands = defaultdict(list)
    for row in cli("states 8,4 --basis so3").rows:
        assert list(row) == ["p", "q", "kappa", "L", "K", "label"]
        assert SO3Multiplet(row["label"]) == ((8, 4), int(row["kappa"]), int(row["L"]))
        bands[int(row["K"])].append(int(row["L"]))
    assert bands == {0: [0, 2, 4, 6, 8], 2: list(range(2, 11)), 4: list(range(4, 13))}
    assert cli("states 8,4 --basis so3 --plot bands.png") == cli("states 8,4 --basis so3")
    levels = su3cg.plot_states((8, 4), **SO3).axes[0].collections[0].get_segments()
    assert sorted(x[0][1] for x in levels) == sorted(L * (L + 1) for x in bands.values() for L in x)


def assert_orthonormal(lines):
    for i, first in enumerate(lines):
        assert [dot(first, second) for second in lines[: i + 1]] == [0] * i + [1]


def transposed(columns):
    rows = defaultdict(dict)
    for k, column in enumerate(columns):
        for i, value in column.items():
            rows[i][k] = value
    return list(rows.values())


@pytest.mark.parametrize(
    ("a", "b", "L", "convention"),
    [
        ((2, 2), (2, 1), 3, "paper"),
        ((1, 3), (3, 2), 2, "deswart"),
        ((40, 12), (2, 0), 14, "draayer"),
        ((11, 39), (1, 1), 37, "draayer"),
        ((40, 38), (1, 0), 5, "paper"),
    ],
)
def test_orthonormal_in_both_directions(a, b, L, convention):
    columns = [
        vector
        for term in su3cg.decompose(a, b)
        for c in su3cg.states(term.irrep, **SO3)
        if c.L == L
        for vector in vectors(a, b, c, convention=convention, **SO3).values()
    ]
    assert len(columns) == len(transposed(columns)) > 5
    assert_orthonormal(columns)
    assert_orthonormal(transposed(columns))


def test_brackets_are_orthogonal_and_serve_parts():
    states = so3_states((2, 3))
    assert_orthonormal(transposed(states.values()))
    assert so3_states("2,3:2,3") == {x: y for x, y in states.items() if x[1:3] == (2, 3)}
    for label in "2,3:L=5,M=-2", "2,3:1,5,-2", SO3State((2, 3), 1, 5, -2), "2,3:L=5,-2":
        assert so3_states(label) == {((2, 3), 1, 5, -2): states[(2, 3), 1, 5, -2]}
    assert_orthonormal([*so3_states("40,9:1,20,3").values(), *so3_states("40,9:5,20,3").values()])


@settings(max_examples=25)
@given(couplings(2), st.sampled_from(CONVENTIONS))
def test_full_coefficients_are_the_other_basis_transformed(coupling, convention):
    options = {"full": True, "convention": convention}
    canonical, (a, b, c) = vectors(*coupling, **options), map(so3_states, coupling)
    found = values(*coupling, zeros=True, **options, **SO3)
    assert [x for x in found.items() if x[1]] == list(values(*coupling, **options, **SO3).items())
    for key in random.Random(0).sample(list(found), min(len(found), 25)):
        x, y, z, rho = key
        terms = (
            a[x][s] * b[y][t] * bracket * value
            for state, bracket in c[z].items()
            for (s, t), value in canonical[state, rho].items()
            if s in a[x] and t in b[y]
        )
        assert sum(terms) == found[key] == su3cg.cg(*key, convention=convention, **SO3)


@pytest.mark.parametrize("irrep", [*IRREPS, (4, 4), (5, 5)], ids=str)
def test_conjugate_brackets_are_the_overlaps_seen_from_the_lowest_multiplet(irrep):
    (p, q), own = irrep, overlaps.parse_brackets(irrep, overlaps.heads_text(irrep, None))
    conjugate = overlaps.conjugate_brackets(own)
    for m, n in product(range(p + 1), range(q + 1)):
        for M in projections(j := q + m - n):
            signs = {
                i: (-1) ** (p + q + m + (j - M) // 2 + L - M)
                for i, (_, L) in enumerate(own.multiplets)
                if abs(M) <= L
            }
            mirrored = conjugate.overlaps((q - n, p - m), -M, signs).exact()
            expected = list(map(mul, signs.values(), mirrored))
            assert list(own.overlaps((m, n), M, signs).exact()) == expected


@pytest.mark.parametrize("convention", CONVENTIONS)
def test_crossing_changes_no_coefficient(monkeypatch, convention):
    chance, options = random.Random(convention), {"convention": convention, "cache": False, **SO3}
    for _ in range(12):
        a, b = ((chance.randint(0, 4), chance.randint(0, 4)) for _ in "ab")
        c = chance.choice([term.irrep for term in su3cg.decompose(a, b)])
        part, found = chance.choice(su3cg.states(c, **SO3)), []
        for rule in (lambda _: False), (lambda _: True):
            monkeypatch.setattr(projection, "is_worth_crossing", rule)
            found.append([list(su3cg.table(a, b, x, **options)) for x in (c, part)])
        assert found[0] == found[1] != [[], []]


@pytest.mark.parametrize("irrep", [(14, 9), (4, 21), (30, 0)], ids=str)
def test_the_singlet_pairs_each_multiplet_with_its_conjugate(irrep):
    rows, size = list(su3cg.table(irrep, irrep[::-1], 1, **SO3)), su3cg.Irrep(irrep).dim
    multiplets = [x[1:] for x in su3cg.states(irrep, **SO3)]
    assert [row.a[1:] for row in rows] == [row.b[1:] for row in rows] == multiplets
    # The conjugate of |L M> is (-1)**(L-M) |L -M>, as in the SO(3) coefficient, up to one sign.
    sign = rows[0].value.sign
    for row in rows:
        assert row.value == sign * Exact.sqrt(Fraction(2 * row.a.L + 1, size))


def test_damaged_brackets_are_not_read():
    lines = overlaps.heads_text((4, 2), 2).splitlines()
    for line in lines[0] + b" 1", lines[0].rpartition(b" ")[0], b"2 0 1 1 1", b"2 1 0 1 1":
        with pytest.raises(ValueError, match="one Z for each M"):
            overlaps.parse_brackets((4, 2), line)


@pytest.mark.parametrize("irrep", [*IRREPS, (8, 0), (0, 8)], ids=str)
def test_the_quadrupole_operator(irrep):
    (p, q), states, matrix = irrep, so3_states(irrep), su3cg.rme(irrep, **SO3)
    for k, ket in enumerate(matrix.columns):
        squares = sum(matrix[i, k] ** 2 for i in range(len(matrix.rows))) / Fraction(2 * ket.L + 1)
        assert squares == 4 * (p * p + q * q + p * q + 3 * p + 3 * q) - 3 * ket.L * (ket.L + 1)
        for i, bra in enumerate(matrix.rows):
            M = min(bra.L, ket.L)
            factor = clebsch(2 * ket.L, 2 * M, 4, 0, 2 * bra.L, 2 * M) / Exact.sqrt(2 * bra.L + 1)
            image = applied(Q0, irrep, states[(*ket, M)])
            assert dot(states[(*bra, M)], image) == factor * matrix[i, k]
    assert su3cg.rme(matrix.rows[0], matrix.rows[-1], **SO3) == matrix[0, -1]


@pytest.mark.parametrize(
    ("labels", "expected"),
    [
        ("8,0:L=0 8,0:L=2", "sqrt(352)"),
        ("8,0:1,2 8,0:1,2", "-sqrt(3610/7)"),
        ("8,0:1,2 8,0:1,4", "sqrt(5616/7)"),
        ("0,8:1,0 0,8:1,2", "-sqrt(352)"),
        ("8,2:1,0 8,2:2,2", "sqrt(2112/97)"),
        ("8,0:1,0 8,0:1,4", "0"),
        ("8,0:1,2 6,0:1,2", "0"),
    ],
)
def test_known_quadrupole_elements(cli, labels, expected):
    """The first is Elliott's sqrt(4 p (p+3)); the others were checked against ndsu3lib."""
    assert Exact(cli(f"rme {labels} --basis so3").out) == Exact(expected)


def test_a_value_quoted_from_ndsu3lib_in_quadruple_precision(cli):
    command = "reduced 30,12:3,10 2,2:1,4 30,12:1,14 --basis so3 --convention draayer --rho 1"
    assert float(cli(command, "--values=float").out) == pytest.approx(0.0040594834647456, abs=1e-16)
    assert {entry.part for entry in su3cg.Cache().list() if entry.kind == "brackets"} == {
        "10",
        "4",
        "14",
    }


def test_parts_zeros_and_formats(cli):
    whole = cli("table 3,2 2,2 --basis so3").rows
    assert ",".join(whole[0]).endswith("rho,kappa_a,L_a,kappa_b,L_b,kappa_c,L_c,exact,float")
    names = "p_c", "q_c", "rho", "L_c", "kappa_c", "L_a", "kappa_a", "L_b", "kappa_b"
    order = [[int(row[name]) for name in names] for row in whole]
    assert order == sorted(order)
    part = [row for row, key in zip(whole, order, strict=True) if key[:5] == [3, 2, 2, 3, 2]]
    assert cli("table 3,2 2,2 3,2:2,3 --rho 2 --basis so3").rows == part != []
    zeros = cli("table 3,2 2,2 --basis so3 --zeros").rows
    assert [row for row in zeros if row["exact"] != "0"] == whole != zeros
    assert su3cg.batch(["3,2 2,2"], **SO3).estimate().rows == len(zeros)
    typed = json.loads(cli("table 3,2 2,2 --basis so3 --format json").out)
    assert su3cg.table((3, 2), (2, 2), **SO3).to_pandas().to_dict("records") == typed
    assert "c: \u03ba,L" in cli("table 8 8 8 --basis so3 --format table").out
    assert cli("reduced 8:L=1 8:L=1 27:L=4 --basis so3") == (0, "0\n", "")
    frame = su3cg.brackets(8, labels="elliott").to_pandas()
    assert list(frame)[:6] == ["epsilon", "Lambda", "M_Lambda", "kappa", "L", "M"]


def test_a_matrix_couples_angular_momenta():
    matrix = su3cg.matrix(8, 3, 6, **SO3)
    b = [su3cg.brackets(irrep).to_numpy() for irrep in (8, 3, 6)]
    other = su3cg.matrix(8, 3, 6)
    paths = dict.fromkeys(column.path for column in other.columns)
    final = scipy.linalg.block_diag(*(su3cg.brackets(path[-1][0]).to_numpy() for path in paths))
    expected = np.kron(np.kron(*b[:2]), b[2]).T @ other.to_numpy() @ final
    assert matrix.to_numpy() == pytest.approx(expected, abs=1e-14)
    assert all(
        sum(x.M for x in matrix.rows[i]) == matrix.columns[k].state.M for i, k in matrix.entries
    )


def test_seeds_brackets_and_coefficients_are_cached(cli, shell, cache_dir, monkeypatch):
    command = "table 3,2 2,1 --basis so3"
    expected = cli(command, "--no-cache")
    cli("table 3,2 2,1")
    released = (cache_dir / database.FILE_NAME).stat().st_size
    forbid(monkeypatch, Convention, "seed_texts")
    assert shell(command, "--jobs=2") == expected
    assert (cache_dir / database.FILE_NAME).stat().st_size == released
    forbid(monkeypatch, overlaps, "heads_text")
    assert (
        cli(command, "--zeros", "--rho=2", "--format=tsv").status == cli("brackets 3,2").status == 0
    )
    forbid(monkeypatch, projection, "copy_rows")
    assert cli(command) == expected
    monkeypatch.undo()
    own, merged = su3cg.Cache(cache_dir), su3cg.Cache(cache_dir.parent / "merged")
    assert own.info()["so3_reuses"] > 0 < own.info()["brackets_reuses"]
    assert merged.merge(own, recompute=True) == (len(own.list()), len(own.list()), [])
    assert own.clear() == len(merged.list())


def test_the_two_files_share_one_cap(cli, cache_dir, monkeypatch):
    monkeypatch.setenv("SU3CG_CACHE_MAX_SIZE", "600kB")
    for command in "table 3,3 3,3", "table 3,3 3,2 --basis so3", "table 4,3 3,2":
        assert cli(command).err == ""
        assert 300_000 < sum(path.stat().st_size for path in cache_dir.iterdir()) <= 600_000
    cli("cache prune --max-size 300kB")
    assert su3cg.Cache().info()["bytes"] <= 300_000


def test_batches_resume(cli):
    command = "batch --up-to 1 --basis so3 --output-dir out"
    assert ["wrote 16" in cli(command).err, "wrote 0" in cli(command).err] == [True, True]
    assert Path("out/1.1x1.0.csv").read_text() == cli("table 8 3 --basis so3").out
    assert "wrote 16" in cli("batch --up-to 1 --output-dir out").err


@pytest.mark.parametrize("convention", CONVENTIONS)
def test_verify(cli, convention):
    rows = cli(f"verify 2,1 1,2 --basis so3 --convention {convention}").rows
    assert [row["check"] for row in rows] == ["orthonormality", "generators", "brackets", "cache"]
    assert all(row["result"] == "passed" and int(row["count"]) for row in rows)


@pytest.mark.parametrize("number", range(0, 14, 2))
def test_verify_finds_a_wrong_sign(cli, cache_dir, number):
    cli("table 8 8 --basis so3")
    key = Key("so3", "paper", "1,1 1,1 2,2", 1, "")
    with closing(database.Database(str(cache_dir / database.SO3_FILE_NAME))) as db, db.writing():
        text = db.read(key).decode()
        db.write({key: flipped(text, number % text.count("\n")).encode()})
    assert {x.name for x in su3cg.verify(8, 8, **SO3) if not x.passed} >= {"generators", "cache"}
    assert "dropped 1" in cli("cache verify --recompute --drop").out


@pytest.mark.parametrize(
    ("command", "says"),
    [
        ("reduced 8,0:1,3 1:L=0 8,0:1,2 --basis so3", "L can be 0, 2, 4, 6, 8"),
        ("rme 5,2:1,0 5,2:1,1 --basis so3", "L can be 1, 2, 3, ..., 7"),
        ("rme 4,2:1,1 4,2:1,2 --basis so3", "L can be 0, 2, 3, 4, 5, 6"),
        ("table 8 8 27:3,2 --basis so3", "kappa can be 1, 2"),
        ("table 8 8 27:L=2 --basis so3", "2 multiplets with L = 2"),
        ("cg 8:1,1,2 1:1,0,0 8:1,1,1 --basis so3", "it can be -1, 0, 1"),
        ("cg 8:1,1 1:1,0,0 8:1,1,1 --basis so3", "IRREP:kappa,L,M"),
        ("table 8 8 8:hw --basis so3", "leave out --basis so3"),
        ("reduced 8:2,1/2 1:1,0 8:2,1/2 --basis so3", "leave out --basis so3"),
        ("reduced 8:1,2 1:hw 8:1,2", "give --basis so3"),
        ("table 8 8 8:L=2", "give --basis so3"),
        ("rme 8,0", "--basis so3"),
        ("table 8 8 --basis so3 --labels elliott", "--labels belongs"),
        ("matrix 3 3 --basis so3 --labels elliott", "--labels belongs"),
        ("batch --up-to 1 --basis so3 --highest-weight", "--highest-weight belongs"),
        ("cg 8:1,1,0 1:1,0,0 8:1,1,0 --basis so3 --via-weyl", "--via-weyl belongs"),
        ("scan 8:1,1 8:1,1 --basis so3", "`scan` belongs"),
        ("generator 8 12 --basis so3", "`generator` belongs"),
        ("table 30,30 30,30 --basis so3", "--no-limits"),
        ("brackets 100,100", "--no-limits"),
        ("rme 1000,1000 --basis so3", "--no-limits"),
        ("reduced 900,900:1,900 900,900:1,900 900,900:1,900 --basis so3", "--no-limits"),
    ],
)
def test_bad_input(cli, command, says):
    status, out, err = cli(command)
    assert (status, out) == (2, "")
    assert says in err


def test_a_label_of_one_basis_is_never_read_in_the_other():
    for label, basis in (SO3Multiplet("8:1,1"), "canonical"), (su3cg.Multiplet("8:1,1"), "so3"):
        with pytest.raises(InputError, match="--basis so3"):
            su3cg.rme(label, label, basis=basis)
        with pytest.raises(InputError, match="--basis so3"):
            su3cg.table(8, 8, label, basis=basis)


def test_labels_meant_otherwise_get_advice(cli):
    assert "give --basis so3" in cli("rme 8,4:L=2 8,4:L=0").err
    with pytest.raises(su3cg.InputError, match="give rows as"):
        su3cg.brackets((2, 1, 0))
