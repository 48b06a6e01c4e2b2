"""Full disks, killed runs, locks and wrong entries cost neither a healthy cache nor a wait."""

import os
import shutil
import signal
import sqlite3
import subprocess
import sys
import zlib
from contextlib import closing, suppress
from pathlib import Path
from urllib.parse import unquote, urlsplit

import pytest
from helpers import program_after, wait_until

import su3cg

FILE = "su3cg.sqlite3"


def contents(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


def fail_on(monkeypatch, word, message):
    """Every statement with this word fails."""
    connect = sqlite3.connect

    def failing(*arguments, factory, **options):
        class Failing(factory):
            def execute(self, query, *values):
                if word in query:
                    raise sqlite3.OperationalError(message)
                return super().execute(query, *values)

        return connect(*arguments, factory=Failing, **options)

    monkeypatch.setattr(sqlite3, "connect", failing)


@pytest.fixture
def small_disk(tmp_path):
    disk = tmp_path / "disk"
    disk.mkdir()
    mount = ["mount", "-t", "tmpfs", "-o", "size=8m", "tmpfs", disk]
    if sys.platform != "linux" or subprocess.run(mount, capture_output=True).returncode:
        pytest.skip("needs the right to mount a tmpfs")
    yield disk
    subprocess.run(["umount", "--lazy", disk], check=True)


@pytest.mark.parametrize("brimful", [False, True])
@pytest.mark.parametrize(("command", "size"), [("clear", 10**5), ("prune --max-size 3MB", 3e6)])
def test_space_is_freed_on_a_full_disk(cli, small_disk, brimful, command, size):
    cli("table 5,4 5,4 --values exact --jobs 1 -o out.csv --cache-dir", small_disk)
    assert (small_disk / FILE).stat().st_size > 5e6
    if brimful:
        with suppress(OSError):
            (small_disk / "rest").write_bytes(bytes(8 << 20))
        assert shutil.disk_usage(small_disk).free == 0
    assert cli(f"cache {command} --cache-dir", small_disk).status == 0
    assert (small_disk / FILE).stat().st_size <= size
    assert su3cg.Cache(small_disk).verify().faults == []


def test_merging_the_cache_of_a_killed_run(cli):
    cli("table 8 8 --cache-dir other")
    killed = f"""
import os, sqlite3
db = sqlite3.connect("other/{FILE}")
db.execute("UPDATE payloads SET data = zeroblob(1000000)")
os.kill(os.getpid(), 9)"""
    subprocess.run([sys.executable, "-c", killed])
    before = contents("other")
    assert set(before) == {FILE, FILE + "-journal"}
    assert cli("cache merge other") == (0, "added 12 entries; 0 were there already\n", "")
    assert contents("other") == before
    assert su3cg.Cache().verify(recompute=True) == (12, 0, [])


@pytest.mark.parametrize("folder", ["a?b#c%41 \u0141", r"\\server\share"])
def test_any_folder_can_be_merged(cli, monkeypatch, folder):
    cli("table 8 8 --cache-dir", folder)
    opened, connect = [], sqlite3.connect
    monkeypatch.setattr(sqlite3, "connect", lambda p, **o: opened.append(p) or connect(p, **o))
    source = "/" + os.path.abspath(folder)  # two slashes, as a network path has
    assert su3cg.Cache().merge(source) == (12, 12, [])
    uris = [urlsplit(str(path)) for path in opened]
    assert ("", f"{source}/{FILE}") in [(uri.netloc, unquote(uri.path)) for uri in uris]


@pytest.mark.parametrize(
    ("lock", "command"),
    [
        ("EXCLUSIVE", "table 3 3"),
        ("EXCLUSIVE", "cache info"),
        ("IMMEDIATE", "table 3 3"),
        ("IMMEDIATE", "batch --up-to 3 --jobs 1"),
        ("IMMEDIATE", "batch --up-to 3 --jobs 2"),
        ("IMMEDIATE", "cache clear"),
        ("DEFERRED", "table 3 3"),
    ],
)
def test_ctrl_c_ends_the_wait_for_a_lock(cli, cache_dir, lock, command):
    cli("table 8 8")
    for_ever = """
import time, su3cg.cache.database as d
d.PATIENCE = 1e6
time.sleep = lambda seconds, real=time.sleep: open("waiting", "w").close() or real(seconds)"""
    with closing(sqlite3.connect(cache_dir / FILE, isolation_level=None)) as other:
        other.execute(f"BEGIN {lock}")
        other.execute("SELECT * FROM entries").fetchall()
        process = subprocess.Popen(
            [*program_after(for_ever), *command.split()],
            stdout=subprocess.DEVNULL,
            stderr=subprocess.PIPE,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
        )
        try:
            wait_until(Path("waiting").exists)
            process.send_signal(signal.SIGINT)
            assert process.communicate(timeout=120)[1] == b"su3cg: interrupted\n"
        finally:
            process.kill()
    assert su3cg.Cache().verify() == (12, 0, [])


@pytest.mark.parametrize("word", ["sqlite_master", "entries"])
@pytest.mark.parametrize(
    "message",
    ["no such table: pragma_application_id", "invalid uri authority: server", "a new error"],
)
def test_a_healthy_cache_is_never_taken_for_damaged(cli, cache_dir, monkeypatch, word, message):
    right, before = cli("table 8 8").out, contents(cache_dir)
    fail_on(monkeypatch, word, message)
    status, out, err = cli("table 8 8")
    assert (status, out, err.count("\n")) == (0, right, 1)
    for command in "table 8 8", "cache clear", "cache verify --drop":
        assert "cannot be used" in cli(command).err
    assert contents(cache_dir) == before


def test_a_sqlite_without_pragma_functions_serves(cli, monkeypatch):
    fail_on(monkeypatch, "pragma_", "no such table")
    assert cli("table 8 8").err == ""
    assert su3cg.Cache().verify() == (12, 0, [])


def test_damaged_names_of_columns_are_damage(cli, cache_dir):
    right, file = cli("table 8 8").out, cache_dir / FILE
    file.write_bytes(file.read_bytes().replace(b"checksum", b"checksun"))
    assert "set aside" in cli("table 8 8").err
    assert cli("table 8 8") == (0, right, "")


def forge(folder, irreps, old, new):
    """Alter a table's entry, and give it the checksum that fits."""
    with closing(sqlite3.connect(folder / FILE)) as db, db:
        row, data = db.execute(
            "SELECT id, data FROM entries JOIN payloads USING (id)"
            " WHERE kind = 'reduced' AND irreps = ?",
            [irreps],
        ).fetchone()
        assert old in data
        data = data.replace(old, new, 1)
        checksum = zlib.crc32(f"1|reduced|paper|{irreps}|1||".encode() + data)
        db.execute("UPDATE payloads SET data = ? WHERE id = ?", (data, row))
        db.execute("UPDATE entries SET checksum = ? WHERE id = ?", (checksum, row))


@pytest.mark.parametrize("text", [b"-1/2", b"1/0", b"/", b"1\0/2", b"\xff/2", b"3/2"])
def test_wrong_entries_are_dropped_and_the_others_kept(cli, cache_dir, text):
    right = cli("table 8 8").out
    forge(cache_dir, "1,1 1,1 0,0", b"-", b"")  # the norm stays right
    forge(cache_dir, "1,1 1,1 2,2", b"1/2", text)
    status, out, err = cli("cache verify --recompute")
    assert (status, out, "--drop" in err) == (1, "10 entries are sound\n", True)
    assert len(su3cg.Cache().list()) == 12
    status, out, err = cli("cache verify --recompute --drop")
    assert (status, out, err.count("\n")) == (0, "10 entries are sound; dropped 2\n", 2)
    assert su3cg.Cache().verify(recompute=True, drop=True) == (10, 0, [])
    assert cli("table 8 8") == (0, right, "")


def test_nothing_is_dropped_from_a_damaged_file(cli, cache_dir):
    cli("table 8 8")
    file = cache_dir / FILE
    file.write_bytes(file.read_bytes().replace(b"1,1 1,1 2,2", b"1,1 1,1 2,3", 1))
    before = contents(cache_dir)
    status, _, err = cli("cache verify --drop")
    assert (status, "cache clear" in err, contents(cache_dir)) == (1, True, before)


@pytest.fixture(params=[FILE, "su3cg-so3.sqlite3"])
def one_damaged(request, cli, cache_dir):
    """This gives a damaged file of the cache, and the number of entries in the sound one."""
    for folder in cache_dir, "whole":
        cli("table 8 8 --basis so3 --cache-dir", folder)
    damaged = cache_dir / request.param
    damaged.unlink()
    count = len(su3cg.Cache().list())
    assert count > 0
    damaged.write_bytes(b"rubbish" * 999)
    return damaged, count


@pytest.mark.parametrize(
    ("command", "says"),
    [
        ("verify", "{} entries are sound\n"),
        ("verify --drop", "{} entries are sound; dropped 0\n"),
        ("prune --max-size 0", "deleted {} entries\n"),
        ("merge whole", "added 0 entries; {} were there already\n"),
        ("merge ../cache --cache-dir new", "added {} entries; 0 were there already\n"),
    ],
)
def test_the_sound_file_is_treated_beside_a_damaged_one(cli, one_damaged, command, says):
    damaged, count = one_damaged
    status, out, err = cli(f"cache {command}")
    assert (status, out, err.count("\n")) == (1, says.format(count), 1)
    assert f"{damaged} is damaged" in err
    assert damaged.read_bytes() == b"rubbish" * 999


def test_the_sound_file_is_shown_and_cleared_beside_a_damaged_one(cli, one_damaged):
    damaged, count = one_damaged
    status, out, err = cli("cache list")
    assert (status, out.count("\n"), f"{damaged} is damaged" in err) == (1, count + 1, True)
    status, out, _ = cli("cache info")
    counts = [int(line.split(",")[1]) for line in out.splitlines() if "_entries," in line]
    assert (status, sum(counts)) == (1, count)
    with pytest.raises(su3cg.Su3Error, match="is damaged") as caught:
        su3cg.Cache().verify()
    assert caught.value.result == (count, 0, [])
    assert cli("cache clear") == (0, f"deleted {count} entries\n", "")
    assert su3cg.Cache().list() == []


def test_sound_entries_are_not_evicted_for_a_damaged_file(cli, one_damaged):
    one_damaged[0].write_bytes(b"rubbish" * 200_000)
    assert cli("cache prune --max-size 1MB")[:2] == (1, "deleted 0 entries\n")
