"""The compiled core against its plain twin, and against what could go wrong around it."""

import os
import random
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import pytest
from faults import interrupted_after
from helpers import CONVENTIONS, PROGRAM, couplings_up_to, lowered, program_after, seed_texts, seeds

import su3cg
from su3cg.digits import Form
from su3cg.engine import core
from su3cg.engine.canonical.blocks import multiplets, seed_text
from su3cg.engine.core import plain
from su3cg.engine.rows import integers
from su3cg.engine.series import Coupling, series

PURE = {"SU3CG_PURE_PYTHON": "1"}


def assert_same(compiled, coupling, convention="paper", copies=slice(None), only=None):
    """Both routes give the same rows, read them alike, and write them alike."""
    texts = seed_texts(coupling, convention)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(core, "in_use", lambda: plain)
        assert texts == seed_texts(coupling, convention)
    for seed in texts[copies]:
        pieces = list(compiled.lower(coupling, seed, only))
        assert pieces == list(plain.lower(coupling, seed, only))
        values, labels = compiled.read_rows(pieces[-1].text)
        assert (values, labels) == plain.read_rows(pieces[-1].text)
        labels, form = [([f"{x}," for x in keys], codes) for keys, codes in labels], Form(",", "\n")
        assert compiled.write_rows(values, labels, form) == plain.write_rows(values, labels, form)
        rows = pieces[-1].text, labels[:1], form._replace(cached_labels=True)
        assert compiled.write_rows(*rows) == plain.write_rows(*rows)
        assert_same_floats(compiled, coupling, seed, only, pieces)


def assert_same_floats(compiled, coupling, seed, only, pieces):
    """The floats that are made without text are those that the text gives, bit for bit."""
    values, labels = compiled.read_rows(b"".join(piece.text for piece in pieces))
    both, alone = (list(compiled.lower(coupling, seed, only, x)) for x in ("both", "float"))
    assert [piece.text for piece in both] == [piece.text for piece in pieces]
    for found in both, alone:
        assert b"".join(piece.floats for piece in found) == plain.doubles(values).tobytes()
    each = [piece.labels or compiled.read_rows(piece.text)[1] for piece in alone]
    for place, (numbers, codes) in enumerate(labels):
        found = [piece[place][0][code] for piece in each for code in piece[place][1]]
        assert found == [numbers[code] for code in codes]


def test_every_small_coupling(compiled):
    for number, coupling in enumerate(couplings_up_to(2)):
        assert_same(compiled, coupling, CONVENTIONS[number % 3])


@pytest.mark.parametrize(
    ("shape", "most_a", "most_b", "count"),
    [
        ("square", (6, 6), (6, 6), 25),
        ("thin", (45, 1), (0, 45), 6),
        ("long and small", (40, 20), (3, 2), 8),
        ("hundreds", (400, 1), (2, 1), 4),
        ("hundreds, second", (1, 2), (2, 500), 3),
    ],
)
def test_random_couplings(compiled, monkeypatch, shape, most_a, most_b, count):
    monkeypatch.setattr(core, "PIECE", 5000)
    chance = random.Random(shape)
    for _ in range(count):
        a, b = (tuple(chance.randint(n // 2, n) for n in most) for most in (most_a, most_b))
        coupling = chance.choice(list(series(a, b)))
        rho, convention = chance.randrange(coupling.multiplicity), chance.choice(CONVENTIONS)
        for only in None, chance.choice(list(multiplets(coupling.c))):
            assert_same(compiled, coupling, convention, slice(rho, rho + 1), only)


@pytest.mark.parametrize(
    ("coupling", "only"),
    [
        (((9, 8), (8, 8), (9, 8)), None),  # many copies, whose norms have large primes
        (((12, 11), (11, 10), (4, 5)), None),
        (((0, 60), (60, 0), (5, 5)), None),  # the sizes have a long least common multiple
        (((1, 1), (1000, 2), (1000, 2)), (900, 1)),
        (((17, 17), (17, 17), (17, 17)), (3, 4)),
        (((300, 200), (3, 3), (300, 200)), (150, 90)),
        (((306, 2), (1, 1), (306, 2)), (306, 2)),  # the most primes that one word has bits for
        (((307, 2), (1, 1), (307, 2)), (307, 2)),
        (((3664, 4), (1, 1), (3664, 4)), (40, 2)),  # the same for eight words
        (((3665, 4), (1, 1), (3665, 4)), (40, 2)),
        (((70000, 0), (1, 0), (69999, 1)), (2, 1)),  # past the core's tables
    ],
)
def test_large_numbers(compiled, coupling, only):
    coupling = Coupling(*coupling)
    assert_same(compiled, coupling, copies=slice(None, None, -4), only=only)


@pytest.mark.parametrize(
    "command",
    [
        "table 4,3 3,2 --format json",
        "table 30,1 2,1 --zeros --format latex --digits 4",
        "table 3,2 2,2 --full --zeros --format mathematica",
        "table 4,2 2,2 --basis so3 --zeros",
        "table 3,2 8 --format table",
        "matrix 8 --power 3 --symmetry all",
        "brackets 4,3",
        "recouple u 2,2 2,2 2,2 all all 2,2",
        "recouple nine" + " 2,2" * 9,
    ],
)
def test_commands_print_the_same_on_both_routes(compiled, shell, cli, command):
    expected = cli(command, "--no-cache")
    for _ in "cold", "warm":
        assert shell(command, env=os.environ | PURE)[:2] == expected[:2] == cli(command)[:2]


def test_the_library_says_which_route_it_takes(compiled, shell):
    program = [sys.executable, "-c", "import su3cg; print(su3cg.compiled)"]
    assert shell("", program=program, env=os.environ | PURE).out == "False\n"
    assert shell("", program=program).out == "True\n"
    assert su3cg.compiled is True


def test_long_work_says_once_that_the_core_is_missing(shell):
    missing = "from su3cg.engine.core import sources; sources.LIBRARY = 'absent'\n"
    program = program_after(missing + "from su3cg.run import limits; limits._LONG_SECONDS = 0.02")
    long = "batch --up-to 2 --jobs 1 --output-dir tables"
    assert shell(long, program=program).err.count("slow route") == 1
    assert "pip install" in shell("table 4,3 3,3", program=program).err
    assert shell("table 3 3", program=program).err == ""
    assert shell("table 4,3 3,3", program=program, env=os.environ | PURE).err == ""


def test_a_reduced_table_needs_no_numpy(shell, cli):
    program = program_after("import sys; sys.modules['numpy'] = None")
    for command in "table 5,4 4,3", "table 5,4 4,3 --zeros --format json", "batch --up-to 2 --full":
        assert shell(command, "--jobs=1", program=program) == cli(command, "--no-cache")


def outcome(function, *arguments):
    try:
        return function(*arguments)
    except ValueError:
        return "refused"


def damaged(text, chance):
    for _ in range(chance.randint(1, 3)):
        at = chance.randrange(len(text) + 1)
        junk = [
            b"",
            b"",
            b"0",
            b"9" * 30,
            b",",
            b"\n",
            b"/",
            b"-",
            b")",
            b".5",
            b"\0",
            b"\xff",
            b":",
        ]
        text = text[:at] + chance.choice(junk) + text[at + chance.choice([0, 1, 1, 2, 9, 999]) :]
    return text


def test_damaged_entries_are_refused_alike_and_never_crash(compiled):
    coupling, chance = Coupling((9, 8), (8, 8), (9, 8)), random.Random(3)
    lines = next(compiled.lower(coupling, seed_texts(coupling, "paper")[5], None)).text.splitlines(
        True
    )
    lines += [b"1,0,1,0,1,0,%s\n" % value for value in (b"0", b"1", b"-1")] * 300
    refused = 0
    for _ in range(6000):
        rows = b"".join(chance.sample(lines, 3))
        found = outcome(compiled.read_rows, text := damaged(rows, chance))
        assert found == outcome(plain.read_rows, text), text
        values = damaged(plain.read_rows(rows)[0], chance)
        assert outcome(compiled.doubles, values) == outcome(plain.doubles, values), values
        copied = text, [], Form(",", "\n", cached_labels=True)
        if outcome(plain.write_rows, *copied) != "refused" and b"\0" not in text:
            assert compiled.write_rows(*copied) == plain.write_rows(*copied)
        outcome(compiled.write_rows, *copied)
        refused += found == "refused"
    assert 4000 < refused < 6000


def test_a_damaged_seed_gives_rows_or_an_error_and_never_a_crash(compiled):
    coupling, chance = Coupling((3, 2), (2, 2), (3, 2)), random.Random(4)
    seed, errors = seeds(coupling, "paper")[1], 0
    for _ in range(400):
        x = dict(chance.sample(sorted(seed.x.items()), chance.randrange(3)))
        x[tuple(chance.choice([0, 0, 1, 1, 2, 10**6]) for _ in range(4))] = chance.randrange(-2, 3)
        other = Coupling(*((chance.randrange(4), chance.randrange(4)) for _ in range(3)))
        try:
            chosen = chance.choice([coupling, other])
            text = lowered(compiled, chosen, seed_text(seed._replace(x=x)))
        except (ValueError, ArithmeticError):
            errors += 1
        else:
            assert plain.read_rows(text)[0]
    assert 0 < errors < 400


def test_threads_get_the_same_rows(compiled, monkeypatch):
    monkeypatch.setattr(core, "PIECE", 300)
    work = [(x, seed) for x in series((3, 3), (3, 2)) for seed in seed_texts(x, "paper")] * 3

    def rows(job):
        return [compiled.read_rows(piece.text) for piece in compiled.lower(*job, None)]

    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-6)
    try:
        with ThreadPoolExecutor(8) as pool:
            assert list(pool.map(rows, work)) == list(map(rows, work))
    finally:
        sys.setswitchinterval(interval)


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="needs a timer signal")
def test_ctrl_c_ends_a_single_call_of_hours(compiled):
    huge = random.Random(5).getrandbits(30_000_000)
    with interrupted_after(0.5):
        compiled.lowest_terms([(huge, huge + 1, huge + 2)])
    assert compiled.lowest_terms([(1, 2, 4)]) == b"sqrt(1/2)\n"


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="needs a timer signal")
def test_ctrl_c_ends_a_seed_of_many_copies(compiled):
    coupling = Coupling((60, 60), (60, 60), (60, 60))
    with interrupted_after(0.5):
        seed_texts(coupling, "deswart")
    assert_same(compiled, Coupling((2, 2), (2, 2), (2, 2)))


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="needs a timer signal")
def test_ctrl_c_ends_a_long_symbol(compiled):
    way = [((14, 14),) * 3] * 3
    own = {way[0]: seed_texts(Coupling(*way[0]), "paper")}
    with interrupted_after(0.5):
        compiled.recouple("nine", own, [([way], [way])])
    assert su3cg.recouple.z(3, 3, 3, 6, 6, 8)[0, 0] == -0.5


NO_MEMORY = """
import resource
from su3cg.digits import Form
from su3cg.engine.core import compiled
resource.setrlimit(resource.RLIMIT_AS, (400 << 20, 400 << 20))
try:
    compiled.write_rows(b"1\\n" * 10**6, [(["x" * 10**4], None)], Form())
except MemoryError:
    print(compiled.write_rows(b"1\\n", [(["x"], None)], Form()), end="")
"""


NO_MEMORY_AT_ALL = """
import ctypes, resource
from su3cg.engine.core import compiled
malloc = ctypes.CDLL(None).malloc
malloc.restype = ctypes.c_void_p
sizes = [1 << 20, 1 << 12, *range(1024, 0, -8)]
compiled.lowest_terms([])
limits = resource.getrlimit(resource.RLIMIT_AS)
resource.setrlimit(resource.RLIMIT_AS, (100 << 20, limits[1]))
for size in sizes:
    while malloc(size):
        pass
try:
    compiled._lowest_terms(b"1 1 1\\n")
except MemoryError:
    resource.setrlimit(resource.RLIMIT_AS, limits)
    print("x" + compiled.lowest_terms([(1, 1, 1)]).decode(), end="")
"""


@pytest.mark.parametrize("program", [NO_MEMORY, NO_MEMORY_AT_ALL], ids=["large", "smallest"])
@pytest.mark.skipif(
    sys.platform != "linux" or "LD_PRELOAD" in os.environ,
    reason="needs a limit on the address space, which a sanitizer cannot run under",
)
def test_a_failed_allocation_is_a_memory_error(compiled, program):
    assert subprocess.check_output([PROGRAM[0], "-c", program]) == b"x1\n"


def test_a_long_entry_is_read_in_pieces_of_whole_blocks(cli, monkeypatch):
    commands = ["table 3,2 2,2 3,2 --full --zeros", "table 3,2 2,2 3,2 --values exact"]
    expected = [cli(command) for command in commands]
    monkeypatch.setattr(core, "PIECE", 100)
    assert [cli(command) for command in commands] == expected


def test_labels_of_ten_digits(route, cli):
    line = "reduced 999999999,1:hw 1,1:1,1 999999999,1:hw --no-limits --values exact"
    rows = cli(line, "--no-cache").rows
    assert [row["nu1_a"] for row in rows] == ["1000000000"] * 2
    # The first copy is the generators, of which isospin gives I(I+1) out of the Casimir operator.
    p, q = 999999999, 1
    casimir = Fraction(p * p + p * q + q * q + 3 * (p + q), 3)
    assert su3cg.Exact(rows[0]["exact"]).square == Fraction(3, 4) / casimir
    assert cli(line).rows == cli(line).rows == rows
    largest = b"4294967294,2147483647.5,"
    assert route.read_rows(largest * 3 + b"1\n")[1][0][0].tolist() == [2**64 - 2**32 - 1]
    for label in b"4294967295,0,", b"0,2147483648,":
        assert outcome(route.read_rows, label * 3 + b"1\n") == "refused"


@pytest.mark.parametrize("zeros", [False, True])
@pytest.mark.parametrize(
    ("coupling", "only"),
    [
        (((2, 2), (2, 2), (2, 2)), None),
        (((4, 1), (0, 3), (3, 3)), None),
        (((70, 0), (0, 70), (50, 50)), (1, 1)),  # binomials past the table
        (((9, 8), (8, 8), (9, 8)), (0, 1)),
    ],
)
def test_full_rows(compiled, coupling, only, zeros):
    coupling = Coupling(*coupling)
    reduced = lowered(compiled, coupling, seed_texts(coupling, "paper")[-1], only)
    values, found = compiled.read_rows(reduced)
    labels = [
        (codes, integers(x % 2**32 for x in numbers), integers(range(0, 999 * len(numbers), 999)))
        for numbers, codes in found
    ]
    for rows in 1, 100, 10**6:
        pieces = list(compiled.full_rows(values, labels, zeros, rows))
        assert pieces == list(plain.full_rows(values, labels, zeros, rows))
        rounded = list(compiled.full_rows(values, labels, zeros, rows, True))
        assert rounded == list(plain.full_rows(values, labels, zeros, rows, True))
        for (floats, _), (text, _) in zip(rounded, pieces, strict=True):
            assert floats == text or floats.tobytes() == plain.doubles(text).tobytes()
    assert len(pieces) == 1
    with pytest.raises(ValueError, match="do not couple"):
        list(
            compiled.full_rows(
                values, [*labels[:2], (labels[2][0], integers([999]), labels[2][2])], zeros, 1
            )
        )
