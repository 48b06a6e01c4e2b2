"""The cache never changes a result."""

import os
import random
import sqlite3
import subprocess
import sys
from contextlib import closing, suppress

import pytest
from faults import forbid, rewrite
from helpers import PROGRAM, ROOT, program_after
from hypothesis import given, settings
from hypothesis import strategies as st

import su3cg
from su3cg.cache import database
from su3cg.cache.entries import Key
from su3cg.engine import core
from su3cg.engine.canonical import lowering
from su3cg.engine.conventions import Convention
from su3cg.features import cache_checks

TABLE = "table 2,2 2,1"


@pytest.fixture
def right(cli):
    return cli(TABLE, "--no-cache").out


@pytest.fixture
def file(cache_dir):
    return cache_dir / "su3cg.sqlite3"


def sql(file, statement, *parameters):
    with closing(sqlite3.connect(file)) as connection, connection:
        return connection.execute(statement, parameters).fetchall()


def assert_one_warning(outcome, right, says):
    assert (outcome.status, outcome.out) == (0, right)
    assert outcome.err.count("\n") == 1
    assert says in outcome.err


def test_the_default_place_is_the_users_cache_folder(cli, monkeypatch):
    import platformdirs

    monkeypatch.delenv("SU3CG_CACHE_DIR")
    folder = platformdirs.user_cache_dir("su3cg", appauthor=False)
    assert su3cg.Cache().folder == folder
    if sys.platform == "linux":  # elsewhere that is the user's real cache
        cli("table 3 3")
        assert (su3cg.Cache().folder, os.listdir(folder)) == (folder, ["su3cg.sqlite3"])


def test_no_cache_and_looking_write_nothing(cli, cache_dir):
    for command in TABLE + " --no-cache", "cache info", "cache list", "cache verify", "cache clear":
        assert cli(command).status == 0
    assert not cache_dir.exists()


def test_seeds_of_a_coefficient_serve_a_table_and_the_table_the_next(cli, monkeypatch):
    expected = cli("table 8 8 8 --no-cache").out
    cli("reduced 8:1,1 8:hw 8:hw --rho 1")
    assert [(row["kind"], row["reuses"]) for row in cli("cache list").rows] == [("seeds", "0")] * 2
    forbid(monkeypatch, Convention, "seed_texts")
    assert cli("table 8 8 8") == (0, expected, "")
    forbid(monkeypatch, lowering, "step")
    forbid(monkeypatch, core.in_use(), "lower")
    assert cli("table 8 8 8") == (0, expected, "")
    info = {row["name"]: row["value"] for row in cli("cache info").rows}
    assert [info[f"{k}_{n}"] for k in ("seeds", "reduced") for n in ("entries", "reuses")] == [
        "2"
    ] * 4


def test_a_costly_coefficient_is_read_and_not_computed(cli, monkeypatch):
    command = "reduced 9,9:9,4 9,9:9,4 9,9:9,4 --rho 3"
    first = cli(command)
    forbid(monkeypatch, lowering, "step")
    forbid(monkeypatch, core.in_use(), "lower")
    assert cli(command) == first == (0, first.out, "")


def test_conventions_are_kept_apart(cli):
    commands = [
        f"table 8 2,1 --labels occupation --convention {c}" for c in ("paper", "draayer", "deswart")
    ]
    fresh = [cli(command, "--no-cache").out for command in commands]
    assert len(set(fresh)) == 3
    assert [cli(command).out for command in commands * 2] == fresh * 2


def test_concurrent_first_runs(cli):
    expected = cli("table 8 8 --no-cache").out.encode()
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    runs = [subprocess.Popen([*PROGRAM, "table", "8", "8"], **pipes) for _ in range(6)]
    assert [run.communicate() for run in runs] == [(expected, b"")] * 6
    assert su3cg.Cache().verify(recompute=True) == (12, 0, [])


def test_a_run_killed_in_the_middle_of_a_transaction(cli, shell, right, file):
    cli("table 8 8")
    setup = (
        "import os\nfrom su3cg.cache.database import Database as D\n"
        "def write(self, texts, real=D.write):\n"
        "    real(self, {key: x + b' ' * 9_000_000 for key, x in texts.items()})\n"
        "    os.kill(os.getpid(), 9)\n"
        "D.write = write"
    )
    assert shell(TABLE, program=program_after(setup)).status == -9
    assert file.with_name(file.name + "-journal").exists()
    assert file.stat().st_size > 10**6
    assert cli(TABLE) == (0, right, "")
    assert cli("cache verify --recompute").status == 0


@pytest.mark.parametrize("seed", range(40))
def test_a_damaged_or_truncated_file(cli, right, file, seed):
    cli(TABLE)
    data, chance = bytearray(file.read_bytes()), random.Random(seed)
    if seed % 4 == 0:
        del data[chance.randrange(len(data)) :]
    else:
        used = [i for i, byte in enumerate(data) if byte]
        for i in chance.sample(used[: 3000 if seed % 4 == 1 else None], chance.choice([1, 5, 200])):
            data[i] = chance.randrange(256)
    file.write_bytes(data)
    for command in "cache verify", "cache list", "cache info":
        assert "a fault in su3cg" not in cli(command).err
    for _ in range(2):
        status, out, err = cli(TABLE)
        assert (status, out) == (0, right)
        assert err.count("\n") <= 1


def test_a_file_that_is_no_database_is_set_aside(cli, right, file):
    file.parent.mkdir()
    file.write_text("not a database\n" * 100)
    assert_one_warning(cli(TABLE), right, "set aside")
    assert cli(TABLE) == (0, right, "")
    assert file.with_name(file.name + ".damaged").read_text() == "not a database\n" * 100


def test_entries_with_wrong_checksums_are_replaced(cli, right, file):
    cli(TABLE)
    sql(file, "UPDATE payloads SET data = CAST(replace(data, '-', '') AS BLOB)")
    assert cli("cache verify").status == 1
    assert_one_warning(cli(TABLE), right, "damaged entry")
    assert cli(TABLE) == (0, right, "")


def test_an_entry_under_another_key_is_not_believed(cli, file):
    cli("table 8 8 8")
    sql(file, "UPDATE entries SET convention = 'deswart'")
    command = "table 8 8 8 --convention deswart"
    assert_one_warning(cli(command), cli(command, "--no-cache").out, "damaged entry")


@pytest.mark.parametrize("pragma", ["user_version = 2", "application_id = 7"])
def test_a_newer_or_foreign_file_is_left_untouched(cli, right, file, pragma):
    cli("table 8 8")
    sql(file, f"PRAGMA {pragma}")
    before = file.read_bytes()
    assert_one_warning(cli(TABLE), right, "cannot be used")
    assert [cli(f"cache {command}").status for command in ("clear", "prune", "info")] == [1, 1, 1]
    assert file.read_bytes() == before
    assert os.listdir(file.parent) == [file.name]


def test_a_folder_that_cannot_be_made(cli, right, tmp_path):
    (tmp_path / "file").touch()
    assert_one_warning(
        cli(TABLE, "--cache-dir", tmp_path / "file" / "below"), right, "cannot be used"
    )


def test_a_read_only_cache_is_still_read(cli, right, file, monkeypatch):
    octets = cli("table 8 8").out
    connect = sqlite3.connect  # permissions do not bind root, so SQLite is told
    monkeypatch.setattr(
        sqlite3,
        "connect",
        lambda path, **options: connect(f"file:{path}?mode=ro", **options | {"uri": True}),
    )
    assert_one_warning(cli(TABLE), right, "readonly")
    forbid(monkeypatch, Convention, "seed_texts")
    assert cli("table 8 8") == (0, octets, "")


@pytest.mark.parametrize("room", [0, 20_000, 90_000])
def test_a_full_disk(cli, shell, room):
    setup = f"import resource as r; r.setrlimit(r.RLIMIT_FSIZE, ({room}, {room}))"
    right = cli("table 3,3 2,2 --no-cache").out
    assert_one_warning(
        shell("table 3,3 2,2", program=program_after(setup)), right, "cannot be used"
    )
    assert cli("table 3,3 2,2") == (0, right, "")


def test_locks_that_never_come_free_as_on_a_bad_network_mount(cli, right, file, monkeypatch):
    cli("table 8 8")
    assert sql(file, "PRAGMA journal_mode") == [("delete",)]
    monkeypatch.setattr(database, "PATIENCE", 0.05)
    with closing(sqlite3.connect(file, isolation_level=None)) as other:
        other.execute("BEGIN EXCLUSIVE")
        assert_one_warning(cli(TABLE), right, "locked")


def test_the_cap_evicts_the_least_recently_used(cli, file, monkeypatch):
    monkeypatch.setenv("SU3CG_CACHE_MAX_SIZE", "600kB")
    cli("table 8 8 1")
    cli("table 8 8 27")
    for b in "3,2", "2,3", "3,3", "2,2":
        cli("table 8 8 1")
        assert cli(f"table 3,2 {b}") == cli(f"table 3,2 {b} --no-cache")
        assert file.stat().st_size <= 600_000
    kept = {entry.irreps for entry in su3cg.Cache().list() if entry.kind == "reduced"}
    assert "1,1 1,1 0,0" in kept
    assert "1,1 1,1 2,2" not in kept


TABLES_IN_TWO_BASES = ["table 3,3 3,2 --basis so3", "table 3,3 3,3"]


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("automatic", [False, True])
def test_the_older_file_gives_way(cli, monkeypatch, order, automatic):
    older, newer = TABLES_IN_TWO_BASES[::order]
    cli(newer, "--cache-dir", "alone")
    alone = su3cg.Cache("alone")
    cap = (alone.info()["bytes"] + 120_000) * 10 // 9
    cli(older)
    old = {entry[:5] for entry in su3cg.Cache().list()}
    if automatic:
        monkeypatch.setenv("SU3CG_CACHE_MAX_SIZE", str(cap))
    assert cli(newer).err == ""
    if not automatic:
        assert cli("cache prune --max-size", cap).status == 0
    kept = {entry[:5] for entry in su3cg.Cache().list()}
    assert {entry[:5] for entry in alone.list()} <= kept
    assert old - kept
    assert su3cg.Cache().info()["bytes"] <= cap


def test_prune_follows_uses_that_alternate_between_the_files(cli, cache_dir):
    for command in TABLES_IN_TWO_BASES:
        cli(command)
    files = [cache_dir / name for name in database.FILE_NAMES]
    for number, file in enumerate(files):
        sql(file, "UPDATE entries SET used = id * 37 % 101 * 2 + ?", number)
    before = sorted(entry.last_used for entry in su3cg.Cache().list())
    deleted = su3cg.Cache().prune(su3cg.Cache().info()["bytes"] * 2 // 3)
    assert 0 < deleted < len(before)
    assert sorted(entry.last_used for entry in su3cg.Cache().list()) == before[deleted:]


def test_prune_and_clear(cli, file):
    cli("table 3,3 3,3")
    assert cli("cache prune").out == "deleted 0 entries\n"
    assert cli("cache prune --max-size 300kB").status == 0
    assert 100_000 < file.stat().st_size <= 300_000
    assert cli("cache prune --max-size lots").status == 2
    cli("cache clear")
    assert cli("cache list").rows == []
    file.write_bytes(b"rubbish" * 999)
    assert cli("cache clear").status == 0
    assert not file.exists()


def test_merge_takes_sound_entries_only(cli, tmp_path, monkeypatch):
    other = tmp_path / "other"
    expected = cli("table 8 8 --cache-dir", other).out
    cli("table 8 8 27")
    rewrite(other, Key("reduced", "paper", "1,1 1,1 0,0", 1, ""), lambda t: t.replace("3/8", "5/8"))
    before = (other / "su3cg.sqlite3").read_bytes()
    status, out, err = cli("cache merge", other)
    assert (status, out) == (1, "added 9 entries; 2 were there already\n")
    assert "squares do not sum to 1" in err
    assert (other / "su3cg.sqlite3").read_bytes() == before
    forbid(monkeypatch, Convention, "seed_texts")
    assert cli("table 8 8").out == expected
    assert cli("cache merge nowhere").status == 2


def test_only_recomputing_shows_a_forged_sign(cli, cache_dir):
    cli("table 8 8 1")
    rewrite(
        cache_dir, Key("reduced", "paper", "1,1 1,1 0,0", 1, ""), lambda t: t.replace("-", "", 1)
    )
    assert cli("cache verify").status == 0
    assert "differs from a fresh computation" in cli("cache verify --recompute").err


def test_format_1_as_first_written_opens_whole(cli, file, monkeypatch):
    """The dump is never regenerated: it stands for the caches that users have."""
    file.parent.mkdir()
    with closing(sqlite3.connect(file)) as connection:
        connection.executescript((ROOT / "tests" / "cache" / "cache_format_1.sql").read_text())
    commands = [
        line[9:]
        for line in (ROOT / "tests" / "cache" / "cache_format_1.sql").read_text().splitlines()
        if line.startswith("-- su3cg ")
    ]
    fresh = [cli(command, "--no-cache") for command in commands]
    assert [outcome.status for outcome in fresh] == [0] * 6
    count = len(su3cg.Cache().list())
    assert count > 10
    assert su3cg.Cache().verify(recompute=True) == (count, 0, [])
    forbid(monkeypatch, Convention, "seed_texts")
    forbid(monkeypatch, lowering, "step")
    forbid(monkeypatch, core.in_use(), "lower")
    assert [cli(command) for command in commands] == fresh
    assert len(su3cg.Cache().list()) == count


def test_both_files_of_version_1_1_0_open_whole(cli, cache_dir):
    cache_dir.mkdir()
    for name, dump in zip(database.FILE_NAMES, ["1_1_0", "1_1_0_so3"], strict=True):
        script = (ROOT / "tests" / "cache" / f"cache_{dump}.sql").read_text()
        with closing(sqlite3.connect(cache_dir / name)) as connection:
            connection.executescript(script)
    before = su3cg.Cache().list()
    assert {entry.kind for entry in before} == {"seeds", "reduced", "z", "so3", "brackets"}
    assert su3cg.Cache().verify(recompute=True) == (len(before), 0, [])
    commands = [line[9:] for line in script.splitlines() if line.startswith("-- su3cg ")]
    assert len(commands) == 6
    for command in commands:
        assert cli(command) == (0, cli(command, "--no-cache").out, "")
    for old, new in zip(before, su3cg.Cache().list(), strict=True):
        assert new[:6] == old[:6]
        assert new.reuses > old.reuses or new.kind in ("seeds", "brackets")


ENTRIES = [
    (Key("seeds", "paper", "1,0 0,1 0,0", 1, ""), "1 6\n0 0 0 1 -1\n1 0 0 0 -1\n"),
    (
        Key("reduced", "paper", "1,0 0,1 0,0", 1, ""),
        "0,0.5,1,0.5,0,0,-sqrt(2/3)\n1,0,0,0,0,0,sqrt(1/3)\n",
    ),
    (Key("reduced", "paper", "1,0 0,1 0,0", 1, "0,0;0,0,0,1"), "1,0,0,0,0,0,sqrt(1/3)\n"),
]


@settings(max_examples=500)
@given(
    st.sampled_from(ENTRIES),
    st.integers(0, 5),
    st.integers(0, 60),
    st.integers(0, 3),
    st.text("0123456789-,;/ \n()f\u0663", max_size=4),
)
def test_a_mangled_entry_is_right_or_refused(entry, field, place, length, insert):
    key, text = entry
    cache_checks.check(key, text.encode(), recompute=True)
    fields = [*key, text]
    old = fields[field]
    fields[field] = (
        place - 3
        if field == 3
        else old[: place % (len(old) + 1)] + insert + old[place % (len(old) + 1) + length :]
    )
    with suppress(ValueError):
        cache_checks.check(Key(*fields[:5]), fields[5].encode(), recompute=True)
        assert fields[5].split() == text.split() or key.kind == "seeds"


def test_entries_are_found_after_many_misses(cli, monkeypatch):
    """The store then answers from a list of the keys, which must follow its own writes."""
    expected = cli("batch --up-to 2 --no-cache")
    cli("table 2,2 2,1")
    before = len(su3cg.Cache().list())
    assert cli("batch --up-to 2 --jobs 1") == expected
    assert sum(entry.reuses for entry in su3cg.Cache().list()) == before // 2
    forbid(monkeypatch, core.in_use(), "lower")
    assert cli("batch --up-to 2 --jobs 1") == expected
