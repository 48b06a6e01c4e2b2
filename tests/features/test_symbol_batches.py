"""Job files of recoupling symbols, on the road of other tables."""

import random
from itertools import product
from pathlib import Path

import pytest

import su3cg
from su3cg import recouple
from su3cg.engine import core
from su3cg.features.batches import batch as batches

JOBS = "u 8 8 8 all all 8\nu 2,1 (1,1) 3 2,1 3 all  # every total\nU 3 3 3 6 '*' 8\n"


@pytest.fixture
def jobs():
    Path("jobs.txt").write_text(JOBS)


def test_rows_carry_all_their_labels(cli, jobs):
    rows, table = cli("batch jobs.txt").rows, su3cg.batch("jobs.txt")
    assert ",".join(rows[0]) == (
        "p_a,q_a,p_b,q_b,p_c,q_c,p_total,q_total,"
        "p_ab,q_ab,rho_ab,rho_ab_c,p_bc,q_bc,rho_bc,rho_a_bc,exact,float"
    )
    assert [dict(list(row.items())[8:]) for row in rows[:64]] == cli(
        "recouple u 8 8 8 all all 8"
    ).rows
    assert table.to_pandas().to_csv(index=False) == cli("batch jobs.txt").out
    assert table.to_numpy()["float"].tolist() == [float(row["float"]) for row in rows]
    assert table.estimate().rows == len(rows) == len(list(table))
    for kind, irreps, (r1, r2, r3, r4), value in table:
        matrix = recouple.u(*irreps)
        place = matrix.rows.index((irreps[3], r1, r2)), matrix.columns.index((irreps[4], r3, r4))
        assert (kind, value) == ("u", matrix[place])
    assert "<table>" in table._repr_html_()
    assert "total" in cli("batch jobs.txt --format table").out


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("recouple z 2,1 8 3 2,1 all 3,1", ""),
        ("z (1,1) (2,1) (3,1) (1,0) (2,1) *", "--order draayer"),
        ('a,b,c,ab,ac,total\n"2,1",8,3,15,all,"3,1"', ""),
        ("Total;Kind;A;B;C;AB;BC;AC\n3,1;z;2,1;8;3;15;;*", ""),
        ("pa qa pb qb pc qc pab qab pac qac ptotal qtotal\n2 1 1 1 1 0 2 1 all all 3 1", ""),
    ],
)
def test_ways_to_write_a_symbol(cli, text, options):
    Path("jobs.txt").write_text(text)
    su3cg.batch([("z", 15, 8, 3, 15, "all", "3,1")]).write("expected.csv")
    assert cli("batch jobs.txt " + options) == (0, Path("expected.csv").read_text(), "")


def test_workers_and_the_cache(cli, shell, monkeypatch):
    Path("jobs.txt").write_text(
        "u 90,2 8 8 all all 90,2\nu 90,0 8 8 90,0 8 90,0\nu 90,2 8 3 90,2 3 all\n"
    )
    expected = cli("batch jobs.txt --no-cache --convention deswart")
    assert shell("batch jobs.txt --jobs 2 --convention deswart") == expected
    assert su3cg.Cache().verify(recompute=True).faults == []
    monkeypatch.setattr(core.in_use(), "recouple", None)
    assert cli("batch jobs.txt --convention deswart") == expected


def test_a_folder_holds_all_kinds_and_resumes(cli):
    Path("jobs.txt").write_text("u 8 8 8 all all all\nnine 3 3 3 3 all all 6 6 15\nz 3 3 3 6 6 8\n")
    assert "wrote 3 files" in cli("batch jobs.txt --output-dir out").err
    names = sorted(path.name for path in Path("out").glob("*.csv"))
    assert names[1:] == ["u-1.1-1.1-1.1-all-all-all.csv", "z-1.0-1.0-1.0-2.0-2.0-1.1.csv"]
    whole = Path("out", names[1]).read_text()
    assert whole.count("\n") == 145 + 1
    Path("out", names[1]).write_text(whole[:-30])
    assert "wrote 1 file " in cli("batch jobs.txt --output-dir out").err
    assert Path("out", names[1]).read_text() == whole


@pytest.mark.parametrize(
    ("text", "options", "says"),
    [
        ("u 3 3 3 6 6", "", "line 1, 'u 3 3 3 6 6': u takes A B C AB BC TOTAL, but got 5"),
        ("u 3 3 3 6 6 8\nu 3 3 8 3 6 6", "", "--order draayer"),
        ("u 3 3 3 six 6 8", "", "not a symbol"),
        ("u 3 3 3 6 6 8\nz 3 3 3 6 6 8", "", "--output-dir"),
        ("u 3 3 3 6 6 8\n8 8", "", "cannot share a batch"),
        ("u 3 3 3 6 6 8", "--full", "for products"),
        ("8 8", "--order draayer", "only products"),
        ("a,b,c,ab,bc,total\n3,3,3,6,,8", "", "fit no symbol"),
        ("kind,a,b,c,ab,bc,total\nz,3,3,3,6,6,8", "", "fit no symbol"),
        ("u 3 3 3 6 6 8\na,b,c,ab,bc,total\n3,3,3,6,6,8", "", "above the header"),
        ("u 1,0 1,0 1,0 1,1 2,0 1,1", "", "A x B -> AB fails"),
        ("u 1,0 1,0 1,0 2,0 2,0", "", "but got 5"),
        ("nine" + " 99,99" * 9, "", "--no-limits"),
        ("exchange 3 3", "", "line 1, 'exchange 3 3': exchange takes A B C"),
        ("exchange 3 3 8", "", "holds only"),
        ("exchange 3 3 six", "", "write it like exchange"),
        ("exchange 3 3 6\nconjugation 3 3 6", "", "--output-dir"),
        ("u 3 3 3 6 6 8", "--symbols u", "needs a set of irreps"),
        ("8 8", "--max-dim 8", "only one of a job file and --max-dim"),
        ("u 40,40 40,40 40,40 all all 40,40", "", "--no-limits"),
    ],
)
def test_bad_input(cli, text, options, says):
    Path("jobs.txt").write_text(text)
    status, out, err = cli("batch jobs.txt " + options)
    assert (status, out) == (2, "")
    assert says in err


@pytest.mark.parametrize(("kind", "factors"), [("u", "8 2,1 8"), ("nine", "8 3 3bar 8")])
def test_neighbouring_symbols_share_their_work_and_keep_their_order(kind, factors):
    stars = ["all"] * (2 * len(factors.split()) - 4)
    whole = list(
        su3cg.batch([(kind, *factors.split(), *stars, "15" if kind == "u" else "8")], cache=False)
    )
    symbols = random.Random(1).sample(sorted({row.irreps for row in whole}), 12)
    expected = [row for irreps in symbols for row in whole if row.irreps == irreps]
    for _ in "cold", "warm":
        assert list(su3cg.batch([(kind, *irreps) for irreps in symbols])) == expected


def test_a_notebook_computes_only_the_first_rows(monkeypatch):
    table, lefts, whole = (
        su3cg.batch(["u 2,2 2,2 2,2 all all 2,2"], cache=False),
        [],
        core.in_use().recouple,
    )
    assert [row for x in table._job.split_for_head() for row in su3cg.Table(x)] == list(table)
    monkeypatch.setattr(
        core.in_use(),
        "recouple",
        lambda *x: lefts.extend(way for ways, _ in x[2] for way in ways) or whole(*x),
    )
    assert "the first 20" in table._repr_html_()
    assert len(lefts) == 1


def test_a_batch_of_several_kinds_can_be_shown():
    mixed = su3cg.batch(["u 8 8 8 8 8 8", "z 8 8 8 8 8 8"])
    assert "32 rows" in repr(mixed)
    assert "different columns" in mixed._repr_html_()


def test_a_header_without_a_total_is_told_of_it(cli):
    Path("jobs.csv").write_text("a,b,c,ab,bc,abc\n8,8,8,8,8,8\n")
    assert "a column named total" in cli("batch jobs.csv").err


def lines_of_a_set(kind, names):
    """Try every choice of labels, with multiplicities from `decompose`."""
    irreps = list(map(su3cg.Irrep, names.split()))
    holds = {x: {y.irrep for y in su3cg.decompose(*x)} for x in product(irreps, repeat=2)}
    triangles = {
        "exchange": "012",
        "u": "013 325 124 045",
        "z": "013 325 024 415",
        "nine": "014 235 458 026 137 678",
    }[kind]
    places = [list(map(int, triangle)) for triangle in triangles.split()]
    return [
        (kind, *x)
        for x in product(irreps, repeat=max(map(max, places)) + 1)
        if all(x[c] in holds[x[a], x[b]] for a, b, c in places)
    ]


@pytest.mark.parametrize(
    ("kind", "names"),
    [("u", "8 1 3 6bar 15"), ("z", "8 1 3 3bar 10"), ("nine", "1 3 8"), ("exchange", "8 3 6 15")],
)
def test_a_set_has_every_symbol_in_it_once(cli, kind, names):
    lines = lines_of_a_set(kind, names)
    found, expected = su3cg.batch(irreps=names, symbols=kind), su3cg.batch(lines, cache=False)
    assert sorted(found) == sorted(expected)
    assert found.estimate()[1:3] == (len(lines), len(list(expected)))
    options = " ".join(f"--irreps {name}" for name in names.split())
    assert cli(f"batch --symbols {kind} {options}").out == found.to_pandas().to_csv(index=False)
    assert list(found.to_pandas()) == list(expected.to_pandas())
    assert "<table>" in found._repr_html_()


def test_the_counts_of_a_truncation():
    assert su3cg.batch(max_dim=27, symbols="u").estimate()[1:3] == (76_853, 135_805)
    assert su3cg.batch(max_dim=27, symbols="exchange").estimate().couplings == 731


def test_sets_of_products(cli):
    names = "1 3bar 6bar 3 8 6"
    expected = list(su3cg.batch(list(product(names.split(), repeat=2))))
    assert list(su3cg.batch(max_dim=9)) == expected
    assert list(su3cg.batch(irreps=["1 3bar", "(0, 2)", 3, (1, 1), "6 3"])) == expected
    assert cli("batch --irreps '1 3bar' --irreps '3 8'") == cli("batch --up-to 1")
    assert cli("batch --max-dim 3 --symbols z") == cli("batch --irreps '1 3bar 3' --symbols z")


@pytest.mark.parametrize("kind", ["u", "exchange"])
def test_a_set_in_a_folder_and_on_workers(cli, shell, kind):
    command = f"batch --symbols {kind} --irreps '3 3bar 8'"
    whole = cli(command)
    assert shell(command + " --jobs 2") == whole
    assert "wrote 9 files" in shell(command + " --output-dir out --jobs 2").err
    files = sorted(Path("out").glob("*.csv"))
    rows = [line for path in files for line in path.read_text().splitlines()[1:]]
    assert sorted(rows) == sorted(whole.out.splitlines()[1:])
    files[3].unlink()
    assert "wrote 1 file " in cli(command + " --output-dir out").err
    assert "(9 over files" in cli(command + " --irreps 1 --output-dir out").err


@pytest.mark.parametrize(
    ("options", "says"),
    [
        ("--max-dim 0", "not a number from 1 to"),
        ("--max-dim 8 --up-to 1", "only one of --up-to and --max-dim"),
        ("--irreps ''", "names no irrep"),
        ("--irreps '3 seven'", "'seven' is not an irrep"),
        ("--irreps '3 all'", "'all' is not an irrep"),
        ("--irreps 2000,0", "--no-limits"),
        ("--symbols u", "needs a set of irreps"),
        ("--symbols u --irreps 3", "no symbol of the kind u"),
        ("--symbols nine --up-to 9", "at most 50"),
        ("--symbols u --up-to 12", "--no-limits"),
        ("--symbols u --max-dim 8 --full", "for products"),
        ("--symbols u --max-dim 8 --order draayer", "--symbols reads none"),
    ],
)
def test_bad_sets(cli, options, says):
    status, out, err = cli("batch " + options)
    assert (status, out) == (2, "")
    assert says in err


@pytest.mark.parametrize(
    ("kind", "copies"), [("exchange", "rho_ab,rho_ba"), ("conjugation", "rho,rho_conjugate")]
)
def test_lines_for_exchange_and_conjugation(cli, kind, copies):
    Path("jobs.txt").write_text(f"{kind} 8 15 15\n{kind} 1,0 1,0 2,0\nrecouple {kind} 8 8 all\n")
    assert cli("batch jobs.txt").out.startswith(f"p_a,q_a,p_b,q_b,p_c,q_c,{copies},exact,float\n")
    rows = list(su3cg.batch("jobs.txt"))
    assert len(rows) == 4 + 1 + 8
    for own, irreps, (row, column), value in rows:
        assert (own, value) == (kind, getattr(recouple, kind)(*irreps)[row - 1, column - 1])


def test_a_batch_stores_only_symbols_that_are_slower_to_compute(compiled):
    lines = ["u 8 8 8 all all 8", "u 8 8 8 8 8 8", "u 1 90,1 8 90,1 90,1 90,1"]
    assert len(list(su3cg.batch(lines))) == 64 + 16 + 4
    assert su3cg.Cache().verify().sound == 0
    assert len(list(su3cg.batch(["u 90,1 8 8 90,1 8 90,1"]))) == 16
    assert su3cg.Cache().verify().sound == 1
    assert len(list(su3cg.batch(["u 8 8 8 8 8 8"], convention="sunrep"))) == 16
    assert su3cg.Cache().verify().sound == 1


def test_stored_and_computed_symbols_keep_their_order():
    lines = [
        "u 8 8 8 all 8 8",
        "u 90,1 8 8 90,1 all 90,1",
        "u 1 8 8 8 8 8",
        "u 90,1 8 8 all all 90,1",
    ]
    expected = [row for line in lines for row in su3cg.batch([line], cache=False)]
    assert list(su3cg.batch(["u 90,1 8 8 90,1 8 90,1"]))
    for _ in "partly cached", "warm":
        assert list(su3cg.batch(lines)) == expected


BARE = "u 1,1 1,1 1,1 1,1 2,2 1,1\nu 2,1 1,1 1,0 2,1 2,1 1,2\nu 0,0 1,0 0,1 1,0 1,1 1,1\n"


@pytest.mark.parametrize("options", ["", "--dry-run", "--order draayer", "--format table"])
@pytest.mark.parametrize(
    ("text", "is_quick"),
    [
        (BARE, True),
        (BARE.replace("u", "z").replace("2,1 2,1", "2,1 3,1").replace("1,0 1,1", "1,0 0,1"), True),
        ("nine" + " 1,1" * 9, True),
        (f"# a list\n\n{BARE}#\n".replace("\n", "\r\n"), True),
        (BARE + BARE, True),
        (BARE + "u 1,0 1,0 1,0 1,1 2,0 1,1", True),
        (BARE + "u" + " 99,99" * 6, True),
        (BARE + "u 1,0 1,0 1,0 2,0 2,0\nu 1,0 1,0 1,0 2,0 2,0 1,1 1,1", False),
        (BARE + "z 1,0 1,0 1,0 2,0 2,0 1,1", False),
        (BARE + "#REF!", False),
        (BARE + "# one\ru 8 8 8 8 8 8", False),
        ("# a,b,c,ab,bc,total\n" + BARE, False),
        ("exchange 1,0 1,0 2,0", False),
    ],
)
def test_a_file_of_bare_symbols_is_read_like_any_other(cli, monkeypatch, text, is_quick, options):
    Path("jobs.txt").write_bytes(text.encode())
    assert (batches.read_bare_symbols(text) is not None) == is_quick
    found = cli("batch jobs.txt " + options)
    monkeypatch.setattr(batches, "read_bare_symbols", lambda _: None)
    expected = cli("batch jobs.txt " + options)
    if options == "--dry-run" and found.status == 0:  # The estimates come from different samples.
        found, expected = ([*x.rows[0].values()][:3] for x in (found, expected))
    assert found == expected


def test_a_file_of_bare_symbols_in_a_folder_and_on_workers(cli, shell):
    Path("jobs.txt").write_text(BARE)
    whole = cli("batch jobs.txt")
    assert shell("batch jobs.txt --jobs 2") == whole
    assert "wrote 3 files" in shell("batch jobs.txt --output-dir out --jobs 2").err
    files = sorted(Path("out").glob("*.csv"))
    rows = [line for path in files for line in path.read_text().splitlines()[1:]]
    assert sorted(rows) == sorted(whole.out.splitlines()[1:])
    files[1].unlink()
    assert "wrote 1 file " in cli("batch jobs.txt --output-dir out").err
    assert "<table>" in su3cg.batch("jobs.txt")._repr_html_()
