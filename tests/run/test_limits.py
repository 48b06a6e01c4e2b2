"""What is refused and what is not. `make bench` holds the estimates against the clock."""

from itertools import islice, product
from pathlib import Path

import pytest
from faults import forbid
from helpers import irreps_up_to, on_terminal

import su3cg
from su3cg.engine import costs
from su3cg.engine.series import series, strips
from su3cg.features.coefficients.table import Product
from su3cg.features.matrices import interaction, matrix


def seconds(cli, line):
    return float(cli(line, "--dry-run").rows[0]["seconds"])


@pytest.mark.parametrize(
    ("line", "advice"),
    [
        ("table 12,12 12,12 --format table", "-o FILE"),
        ("table 6,5 5,4 --digits 100000", "fewer digits"),
        ("batch --up-to 9 --digits 100000 --output-dir out", "fewer digits"),
        ("matrix 3,3 3,3 --digits 100000", "fewer digits"),
        ("matrix 8 --power 9 --symmetry all", "one irrep or one symmetry"),
        ("table 60,60 60,60", "one irrep or one multiplet"),
        ("table 300,300 300,300 --rho 301", "one irrep or one multiplet"),
        ("table 90,90 90,90 90,90", "ask for one multiplet"),
        ("formula p,q 1000,0 p+1000,q", "ask for the highest weights"),
    ],
)
def test_the_format_and_the_digits_count_and_advice_is_given(cli, line, advice):
    status, out, err = cli(line)
    assert (status, out) == (2, "")
    assert advice in " ".join(err.split())
    assert not Path("out").exists()


@pytest.mark.parametrize(
    "line",
    [
        "formula p,q 300,300 p,q --highest-weight",
        "table 900,900 900,900 900,900:hw",
        "verify 90,90 90,90 90,90",
        "matrix 8 --power 9 --irrep 1 --symmetry 3,3,3 -o m.npz",
    ],
)
def test_no_advice_names_what_was_given(cli, line):
    status, _, err = cli(line)
    assert (status, "--no-limits" in err, "ask for" in err) == (2, True, False)


@pytest.mark.parametrize(
    "line",
    [
        "interaction 17,17 17,17 17,17",
        "interaction 39,39 39,39 39,39 --pair 2,3",
        "matrix 300,300 3 --irrep 301,300",
        "interaction 8 --power 30",
        "matrix 150,150 8",
        "matrix 200,200 3 --digits 1000",
    ],
)
def test_a_refusal_comes_before_any_long_list_is_made(cli, monkeypatch, line):
    forbid(monkeypatch, interaction, "checked_steps")
    forbid(monkeypatch, matrix, "indexing")
    status, _, err = cli(line)
    assert (status, "--no-limits" in err) == (2, True)


def test_a_large_table_is_accepted_as_csv_and_streams():
    assert len(list(islice(su3cg.table((12, 12), (12, 12), cache=False), 3))) == 3


def test_a_sparse_matrix_is_not_counted_as_dense():
    singlet = su3cg.matrix((30, 30), (30, 30), irrep=1, cache=False)
    assert singlet.shape == (29791**2, 1)


def test_digits_and_format_count_in_a_dry_run(cli):
    plain = seconds(cli, "batch --up-to 3")
    assert seconds(cli, "batch --up-to 3 --digits 100000") > 300 * plain
    assert seconds(cli, "batch --up-to 3 --digits 100000 --values exact") <= plain


@pytest.mark.parametrize(
    ("line", "products"),
    [
        ("batch --up-to 17", 18**4),
        ("batch --up-to 41", 42**4),
        ("table 60,60 60,60", 1),
        ("table 1000000000,1000000000 1000000000,1000000000", 1),
        ("table 100000,100000 100000,100000 --rho 2", 1),
        ("table 5000,0 5000,0 --basis so3 --digits 100000", 1),
    ],
)
def test_a_dry_run_is_never_refused(cli, line, products):
    [report] = cli(line, "--dry-run").rows
    assert int(report["products"]) == products
    assert float(report["seconds"]) > 3600


@pytest.mark.parametrize(
    "arguments",
    ["2,1 8", "2,2 2,2 --rho 2", "2,2 8 2,2:hw", "8 6 --full", "2,2 8 --basis so3 --rho 2"],
)
def test_the_dry_run_of_a_table_counts_its_rows_and_writes_nothing(cli, arguments):
    [report] = cli(f"table {arguments} --dry-run -o t.csv").rows
    rows = cli(f"table {arguments} --zeros").rows
    assert int(report["rows"]) == len(rows)
    assert int(report["couplings"]) == len({(row["p_c"], row["q_c"]) for row in rows})
    assert not Path("t.csv").exists()


def test_one_copy_of_a_product_has_every_irrep_that_occurs_so_often():
    for a, b in product(irreps_up_to(6), repeat=2):
        for rho in range(1, min(*a, *b) + 2):
            expected = [x for x in series(a, b) if x.multiplicity >= rho]
            assert list(Product(a, b, rho=rho).couplings()) == expected


@pytest.mark.parametrize("a", [(50_000, 0), (0, 50_000), (30_000, 41_000)])
def test_the_irreps_of_a_huge_product_are_counted_closely(a):
    exact = sum(len(depths) for _, depths in strips(a, a))
    assert costs.couplings(a, a) == pytest.approx(exact, rel=1e-3)


def test_the_estimate_of_a_scan_counts_its_rows():
    scan = su3cg.scan("2,2:2,1", "2,2:2,1")
    assert scan.estimate().rows == len(list(scan))


def test_all_pairs_are_in_order_and_a_sample_stands_for_them():
    pairs = [job.product[:2] for job in su3cg.batch(up_to=2)._job.jobs]
    assert pairs == [(a, b) for a in irreps_up_to(2) for b in irreps_up_to(2)]
    sampled = su3cg.batch(up_to=9).estimate().couplings
    exact = sum(len(list(series(a, b))) for a, b in product(irreps_up_to(9), repeat=2))
    assert sampled == pytest.approx(exact, rel=0.03)


def test_a_terminal_is_told_of_files_before_a_flood():
    shown = on_terminal("table 3,3 3,3 --full --format csv --values exact --no-cache")
    assert 0 < shown.index("-o FILE") < shown.index("p_a,")
    assert "-o FILE" not in on_terminal("table 8 8")


def test_the_note_counts_the_rows_and_precedes_the_progress_bar():
    shown = on_terminal("table 4,4 4,4 --format csv --values exact --no-cache --jobs 1")
    assert shown.startswith("su3cg: note: roughly 100,000 rows")


def test_small_work_with_large_labels_is_not_refused(cli):
    assert len(cli("table 500,500 500,500 1000,1000:hw").rows) == 1
    assert cli("table 500,500 500,500 1000,1000:hw --dry-run").rows[0]["rows"] == "1"
    [singlet] = cli("decompose 3 --power 900 --symmetry 300,300,300").rows
    assert singlet["name"] == "1"
    assert su3cg.batch(["nine" + " 130,0" * 4 + " 130,65" * 4 + " 130,0"]).estimate().seconds < 100


def test_limits_hold_with_any_click(cli):
    assert cli("decompose 1001,0 3")[:2] == (2, "")
    assert len(cli("decompose 1001,0 3 --no-limits").rows) == 2
