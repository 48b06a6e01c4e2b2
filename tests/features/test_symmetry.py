import json
import pickle
import re
from collections import Counter, defaultdict
from fractions import Fraction
from itertools import combinations, combinations_with_replacement, pairwise, permutations, product
from math import comb, factorial, prod

import numpy as np
import pandas
import pytest
import scipy.io
import scipy.sparse
from helpers import CONVENTIONS, irreps, program_after
from hypothesis import given
from hypothesis import strategies as st
from known import character, total_generator, weights

import su3cg
from su3cg import Exact, Irrep
from su3cg.engine import vectors
from su3cg.engine.permutations import characters
from su3cg.labels.partitions import groups_of


def hooks(rows):
    """Each box's content and hook length."""
    return [
        (k - i, length - k + sum(other > k for other in rows[i + 1 :]))
        for i, length in enumerate(rows)
        for k in range(length)
    ]


def tableaux(rows):
    return factorial(sum(rows)) // prod(hook for _, hook in hooks(rows))


def names(*factors, **options):
    return {term.irrep.name: term.multiplicity for term in su3cg.decompose(*factors, **options)}


def free(factors):
    return ["all"] * sum(count > 1 for count in Counter(map(Irrep, factors)).values())


def test_known_counts():
    both = dict.fromkeys(["1", "8", "10", "10bar", "27"], 1)
    assert names(8, power=3, symmetry="sym") == both | {"64": 1}
    assert names(8, 8, 8, symmetry="anti") == both
    assert names(3, 3, 3, symmetry="2,1") == {"8": 1}
    assert names(3, 3, "3bar", "3bar", symmetry=["anti", "anti"]) == {"1": 1, "8": 1}
    assert names(8, power=8, symmetry="anti") == {"1": 1}
    assert names(8, power=9, symmetry="anti") == {}


@pytest.mark.parametrize("n", [*range(2, 14), 30])
def test_symmetric_singlets_of_octets_are_products_of_the_two_casimirs(n):
    expected = sum((n - 3 * cubic) % 2 == 0 for cubic in range(n // 3 + 1))
    assert names(8, power=n, symmetry="sym")["1"] == expected


@given(irreps(2), st.integers(2, 4))
def test_the_characters_of_sym_and_anti_are_those_of_unordered_choices(a, n):
    for symmetry, choices in ("sym", combinations_with_replacement), ("anti", combinations):
        expected = Counter(tuple(map(sum, zip(*x, strict=True))) for x in choices(weights(a), n))
        assert character(x[:2] for x in su3cg.decompose(a, power=n, symmetry=symmetry)) == expected


@pytest.mark.parametrize(
    "factors",
    [[27] * 6, [3] * 9, [6] * 7, [1] * 4, [8, 3, 8, "6bar", 3, 8, 15], [1, "3bar", 1, "3bar"]],
)
def test_counts_against_the_hook_formulas_and_the_plain_product(factors):
    terms, total, sizes = su3cg.decompose(*factors, symmetry=free(factors)), Counter(), Counter()
    for irrep, count, symmetry in terms:
        total[irrep] += count * prod(map(tableaux, symmetry))
        sizes[symmetry] += count * irrep.dim
    assert total == {x.irrep: x.multiplicity for x in su3cg.decompose(*factors)}
    groups = Counter(map(Irrep, factors))
    alone = prod(irrep.dim for irrep, count in groups.items() if count == 1)
    for symmetry, size in sizes.items():
        pairs = zip((x for x in groups if groups[x] > 1), symmetry, strict=True)
        assert size == alone * prod(
            Fraction(irrep.dim + content, hook) for irrep, x in pairs for content, hook in hooks(x)
        )
        assert su3cg.decompose(*factors, symmetry=symmetry) == [
            term for term in terms if term.symmetry == symmetry
        ]


def assert_young_form(matrix):
    """Exactly: exchange the factors themselves, in every row of every column."""
    rows = list(product(*(range(state.irrep.dim) for state in matrix.rows[0])))
    elements = defaultdict(dict)
    for (i, k), value in matrix.entries.items():
        elements[k][rows[i]] = value
    vectors = {matrix.columns[k]: vector for k, vector in elements.items()}
    assert len(vectors) == len(matrix.columns)
    for column, vector in vectors.items():
        for number, tableau in enumerate(column.tableau):
            assert tuple(map(len, tableau)) == column.symmetry[number]
            content = {x: k - i for i, row in enumerate(tableau) for k, x in enumerate(row)}
            for x, y in pairwise(sorted(content)):
                swap, step = {x: y, y: x}, Fraction(1, content[y] - content[x])
                image = {
                    tuple(row[swap.get(i, i) - 1] for i in range(1, len(row) + 1)): value
                    for row, value in vector.items()
                }
                expected = {row: step * value for row, value in vector.items()}
                if abs(step) != 1:
                    other = list(column.tableau)
                    other[number] = tuple(tuple(swap.get(z, z) for z in row) for row in tableau)
                    size = Exact.sqrt(1 - step**2)
                    for row, value in vectors[column._replace(tableau=tuple(other))].items():
                        expected[row] = expected.get(row, 0) + size * value
                assert image == {row: value for row, value in expected.items() if value}


def assert_orthonormal(matrix):
    sparse = matrix.to_scipy()
    assert abs(sparse.T @ sparse - scipy.sparse.identity(sparse.shape[1])).max() < 1e-13


@pytest.mark.parametrize("convention", CONVENTIONS)
@pytest.mark.parametrize(
    ("factors", "irrep"),
    [
        ([3] * 5, None),
        ([15, 15], None),
        ([27, 27], 27),
        ([8] * 4, 8),
        ([15] * 3, 8),
        ([8, 3, 8, "3bar", 8], 1),
        ([3, "3bar", 3, "3bar", 3], None),
        ([3, 15, 15], 8),
        ([1, 8, 1, 8, 1], None),
    ],
)
def test_permutations_act_on_the_tableaux_alone(factors, irrep, convention):
    matrix = su3cg.matrix(*factors, irrep=irrep, symmetry=free(factors), convention=convention)
    assert_young_form(matrix)
    assert_orthonormal(matrix)
    assert Counter((x.state.irrep, x.symmetry) for x in matrix.columns) == {
        (c, symmetry): count * c.dim * prod(map(tableaux, symmetry))
        for c, count, symmetry in su3cg.decompose(*factors, symmetry=free(factors))
        if irrep is None or c == Irrep(irrep)
    }


@pytest.mark.parametrize("convention", CONVENTIONS)
@pytest.mark.parametrize("basis", ["canonical", "so3"])
def test_each_copy_is_a_mixture_of_the_plain_copies(convention, basis):
    options = {"irrep": 15, "convention": convention, "basis": basis}
    matrix = su3cg.matrix(8, 3, 8, 8, symmetry="all", **options)
    assert_young_form(matrix)
    overlaps = (su3cg.matrix(8, 3, 8, 8, **options).to_scipy().T @ matrix.to_scipy()).toarray()
    copies = overlaps[::15, ::15]
    assert np.abs(overlaps - np.kron(copies, np.eye(15))).max() < 1e-13
    assert np.abs(copies @ copies.T - np.eye(len(copies))).max() < 1e-13


def test_the_generators_act_on_the_states_alone():
    matrix = su3cg.matrix(6, 3, 6, symmetry="anti")
    copies = dict.fromkeys((x.state.irrep, x.copy) for x in matrix.columns)
    for pair in (1, 2), (3, 2):
        blocks = scipy.sparse.block_diag([su3cg.generator(c, *pair).to_numpy() for c, _ in copies])
        dense = matrix.to_numpy()
        assert np.abs(total_generator([6, 3, 6], *pair) @ dense - dense @ blocks).max() < 1e-13


@pytest.mark.parametrize(("rows", "fewer"), [((3, 1), (3,)), ((2, 1, 1), (2, 1)), ((4,), (3,))])
def test_copies_and_signs_follow_the_stated_rule(rows, fewer):
    """In the first tableau, each copy begins at a later parent, with a positive coefficient."""
    final, parents = Irrep(27), []
    before = su3cg.matrix(8, power=3, symmetry=fewer)
    first = [x for x in before.columns if x.tableau == before.columns[0].tableau]
    for a, copy in dict.fromkeys((x.state.irrep, x.copy) for x in first):
        if final in [term.irrep for term in su3cg.decompose(a, 8)]:
            own = [before.columns.index(x) for x in first if (x.state.irrep, x.copy) == (a, copy)]
            coupled = su3cg.matrix(a, 8, irrep=final).to_numpy()[:, :: final.dim]
            parents += list((np.kron(before.to_numpy()[:, own], np.eye(8)) @ coupled).T)
    matrix = su3cg.matrix(8, power=4, irrep=final, symmetry=rows)
    count = max(x.copy for x in matrix.columns)
    overlaps = (np.array(parents) @ matrix.to_numpy()[:, : count * final.dim : final.dim]).T
    leading = [np.flatnonzero(np.abs(row) > 1e-12)[0] for row in overlaps]
    assert count > 1
    assert np.allclose(overlaps @ overlaps.T, np.eye(count))
    assert leading == sorted(set(leading))
    assert all(row[k] > 0 for row, k in zip(overlaps, leading, strict=True))


def test_one_symmetry_has_the_columns_that_it_has_among_all():
    every = su3cg.matrix(6, power=4, symmetry="all")
    some = su3cg.matrix(6, power=4, symmetry=[2, 1, 1], irrep="15bar")
    places = list(map(every.columns.index, some.columns))
    assert places == sorted(places)
    assert (every.to_numpy()[:, places] == some.to_numpy()).all()


def test_three_gluons_give_f_and_d():
    """As traces of the octet's matrices, which are the columns of 3 x 3bar over its singlet."""
    singlet = su3cg.matrix(3, "3bar", irrep=1).to_numpy().reshape(3, 3)
    octet = su3cg.matrix(3, "3bar", irrep=8).to_numpy().T.reshape(8, 3, 3) @ np.linalg.inv(singlet)
    traces = np.einsum("aij,bjk,cki->abc", *[octet.transpose(0, 2, 1)] * 3)
    metric = np.linalg.inv(np.einsum("aij,bji->ab", octet, octet))
    traces = np.einsum("abc,ax,by,cz->xyz", traces, metric, metric, metric)
    for symmetry, sign in ("sym", 1), ("anti", -1):
        expected = (traces + sign * traces.transpose(1, 0, 2)).ravel()
        [found] = su3cg.matrix(8, power=3, irrep=1, symmetry=symmetry).to_numpy().T
        assert abs(found @ expected) == pytest.approx(np.linalg.norm(expected))


def test_the_symmetric_singlets_of_six_octets():
    matrix = su3cg.matrix(8, power=6, irrep=1, symmetry="sym")
    assert matrix.shape == (8**6, 2)
    assert_orthonormal(matrix)
    tensors = matrix.to_numpy().reshape(*[8] * 6, 2)
    for order in list(permutations(range(6)))[::97]:
        assert (tensors.transpose(*order, 6) == tensors).all()


def test_past_machine_integers(monkeypatch):
    expected = su3cg.matrix(8, 3, 8, 8, irrep=3, symmetry="2,1")
    monkeypatch.setattr(vectors, "_TERMS_AT_ONCE", 50)
    monkeypatch.setattr(vectors, "_LARGEST_KEY", 2**9)
    assert su3cg.matrix(8, 3, 8, 8, irrep=3, symmetry="2,1", cache=False) == expected


def test_the_proton_and_antiquarks_on_a_terminal(cli):
    text = cli("matrix 3 3 3 --irrep 8 --symmetry 2,1 --labels hypercharge --format table").out
    first, second = text.partition("tableau [1,2/3]")[2].split("tableau [1,3/2]")
    assert "|1,1/2,1/2> = \u221a(1/6) (2 uud - udu - duu)\n" in first
    assert "|1,1/2,1/2> = \u221a(1/2) (udu - duu)\n" in second
    text = cli("matrix 3 3bar --irrep 8 --labels hypercharge --format table").out
    for state, quarks in ("0,1,1", "u dbar"), ("1,1/2,1/2", "u sbar"), ("-1,1/2,-1/2", "s ubar"):
        assert re.search(rf"\|{state}> = (- )?{quarks}\n", text)


def test_a_terminal_shows_direct_sums(cli):
    def last(arguments):
        return cli(f"decompose {arguments} --format table").out.split("\n\n")[1].splitlines()

    assert last("8 8") == ["1 + 2\u00d78 + 10 + 10bar + 27".replace("+", "\u2295")]
    assert last("3 3 3 --symmetry all") == ["[3]: 10", "[2,1]: 8", "[1,1,1]: 1"]
    assert last("3 --power 4 --symmetry anti") == ["0"]
    assert su3cg.decompose(3, 3, symmetry="sym")._repr_latex_() == r"$\mathbf{6}_{(2,0)}^{[2]}$"


def test_the_columns_of_decompose(cli):
    assert cli("decompose 3 3bar 3 3bar --symmetry sym --symmetry 1,1").out == (
        'p,q,dim,name,multiplicity,symmetry\n1,1,8,8,1,"[2][1,1]"\n3,0,10,10,1,"[2][1,1]"\n'
    )
    assert json.loads(cli("decompose 3 --power 4 --symmetry anti --format json").out) == []
    assert cli("decompose 6 --power 2") == cli("decompose 6 6")
    assert cli("matrix 3 --power 3") == cli("matrix 3 3 3")


@pytest.mark.parametrize("symmetry", ["[2,1][2]", ["2, 1", "SYM"], [(2, 1), [2]], ["(2,1)", 2]])
def test_spellings(symmetry):
    terms = su3cg.decompose(3, 8, 3, 8, 3, symmetry=symmetry)
    assert {term.symmetry for term in terms} == {((2, 1), (2,))}


def test_files_and_frames_hold_the_same_labelled_matrix(cli):
    command = "matrix 3 3bar 3 3 3bar --irrep 3 --symmetry 2,1 --symmetry all"
    matrix = su3cg.matrix(3, "3bar", 3, 3, "3bar", irrep=3, symmetry=["2,1", "all"])
    assert pickle.loads(pickle.dumps(matrix)) == matrix
    for name in "m.npz", "m.mtx", "m.csv", "m.json":
        assert cli(command, "-o", name) == (0, "", "")
    for sparse in scipy.sparse.load_npz("m.npz"), scipy.io.mmread("m.mtx"):
        assert (sparse.toarray() == matrix.to_numpy()).all()
    with np.load("m.npz") as archive:
        assert archive["column_labels"][3] == "[1,4/3][2,5] 1,0#1:1,0,0,0"
    frame = pandas.read_csv("m.csv")
    pandas.testing.assert_frame_equal(matrix.to_pandas(), frame, check_dtype=False)
    assert set(frame.symmetry) == {"[2,1][2]", "[2,1][1,1]"}
    assert list(pandas.read_json("m.json").tableau) == list(frame.tableau)
    places = zip(frame.row, frame.column, strict=True)
    assert dict(zip(places, map(Exact, frame.exact), strict=True)) == matrix.entries


def test_counts_need_no_large_library(shell):
    program = program_after("import sys; sys.modules.update(numpy=None, sympy=None, rich=None)")
    assert len(shell("decompose 8 --power 3 --symmetry anti", program=program).rows) == 5


@pytest.mark.parametrize(
    ("line", "says"),
    [
        ("decompose 8 8 8 --symmetry 2,2", "partition of 4; for 3 factors 8 (1,1) use sym, anti"),
        ("matrix 8 8 8 --symmetry 21", "a partition of 3: 3 or 2,1 or 1,1,1\n"),
        ("decompose 8 8 8 --symmetry 1,2", "longer than the one before"),
        ("decompose 8 --power 90 --symmetry mixed", "is not a symmetry"),
        ("decompose 8 8 --symmetry ''", "is not a symmetry"),
        ("decompose 8 3 --symmetry sym", "needs equal factors"),
        ("matrix 8 --symmetry sym", "give --power"),
        ("decompose 3 3 8 8 8 --symmetry sym", "the 2 factors 3 (1,0), then the 3 factors 8"),
        ("decompose 3 3 8 --symmetry sym --symmetry sym", "given 2 times"),
        ("decompose 3 8 --power 2", "repeats one factor"),
        ("decompose 3 --power 0", "from 1 to"),
        ("decompose 3 --power 99999999999 --no-limits", "from 1 to"),
        ("matrix 3 --power 1", "two factors"),
        ("matrix 3 3 3 --irrep 8 --symmetry sym", "which holds 10 (3,0); 8 (1,1) has [2,1]\n"),
        ("matrix 3 3 3 --irrep 6 --symmetry sym", "does not occur in this product"),
        ("matrix 3 --power 4 --symmetry anti", "the product has [4], [3,1], [2,2], [2,1,1]\n"),
        ("decompose 1 --power 5000", "--no-limits"),
        ("decompose 27 --power 200 --symmetry all", "--no-limits"),
        ("decompose 999,999 --power 1000 --symmetry all", "--no-limits"),
        ("decompose 90,90 --power 50", "--no-limits"),
        ("matrix 8 --power 7 --symmetry all", "--no-limits"),
        ("matrix 8 --power 1000 --symmetry sym", "--no-limits"),
    ],
)
def test_bad_input(cli, line, says):
    status, out, err = cli(line)
    assert (status, out) == (2, "")
    assert says in err


@pytest.mark.parametrize("text", ["[2,1,1,0]", "(2 1 1)", "2,1^2", "[2 1²]"])
def test_other_spellings_of_a_partition(text):
    assert su3cg.decompose(8, power=4, symmetry=text)[0].symmetry == ((2, 1, 1),)


@pytest.mark.parametrize(
    "factors", [[3] * 7, ["3bar"] * 5, [8, 3, 3, 3, 3, 8], [3, 3, "3bar", "3bar", 6]]
)
def test_the_shortcut_for_quarks_agrees_with_the_characters(factors):
    irreps = list(map(su3cg.Irrep, factors))
    count = sum(irreps.count(x) > 1 for x in set(irreps))
    for symmetry in "all", "sym", "anti":
        groups = groups_of(irreps, [symmetry] * count)
        assert (
            characters.contents_by_symmetry(groups, False)[-1]
            == characters.contents_by_symmetry(groups)[-1]
        )


def test_symmetrised_cubes_of_a_large_irrep_have_the_right_dimensions():
    n, sizes = su3cg.Irrep(12, 9).dim, Counter()
    for term in su3cg.decompose((12, 9), power=3, symmetry="all"):
        sizes[term.symmetry[0]] += term.multiplicity * term.irrep.dim
    assert sizes == {(3,): comb(n + 2, 3), (2, 1): (n**3 - n) // 3, (1, 1, 1): comb(n, 3)}
