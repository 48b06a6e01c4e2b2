"""`make bench`: whole-process times with the output discarded, as docs/performance.md has them.

The commands take turns in shuffled order, so that a slow spell falls on all alike. A row's floor is
what no change may fall below, and its goal is where tuning may stop.
"""

import argparse
import compileall
import itertools
import json
import math
import os
import random
import shlex
import statistics
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

from loops import LOOPS
from workloads import WORKLOADS, workload

import su3cg

PROGRAM = str(Path(sys.executable).with_name("su3cg"))
EXACT = "table 6,5 5,4 --values exact"
LARGE = "reduced 25,25:26,25/2 25,25:25,13 25,25:26,25/2 --rho 26"
SO3 = "--basis so3 --convention draayer"

U, NINE = (f"batch {kind}.txt --convention draayer --order su3cg" for kind in ("u", "nine"))

# Each command with the parts of L that are its floor and its goal.
TABLES = {
    "table 6,5 5,4": (7.5, 12),
    "warm table 6,5 5,4": (11, 18),
    "table 6,5 5,4 --zeros": (7, 12),
    "table 3,3 3,3": (18, 24),
    "table 40,0 0,40": (2.2, 5),
    "batch --up-to 4": (1 / 0.55, 1 / 0.35),
    "table 6,5 5,4 --convention draayer --format json": (3, 5),
    EXACT: (3, 6),
    EXACT + " --jobs 2": (5, 10),
    "warm " + EXACT: (15, 30),
    "python table((6,5),(5,4)).to_numpy()": (5, 8),
    "python [float(row.value) for row in table((6,5),(5,4))]": (2, 3),
    "table 3,3 3,3 --format table": (4, 8),
    "scan 75,60:47,22 53,0:27,13 --spin 35 --no-cache": (2, 8),
    LARGE + " --no-cache": (1 / 3, 2),
    "table 75,60 53,0 98,60 --dry-run": (7, 7),
    "--help": (22, 22),
}
CHAIN = "python [interaction(3,power=18,irrep=1,pair=(i,i+1)).to_scipy() for i in range(1,18)]"
FLOATS = {
    "table 8,8 8,8 --values float": (1 / 0.9, 1 / 0.55),
    "table 8,8 8,8": (1 / 1.5, 1 / 1.1),
    "python table((7,7),(7,7)).to_numpy()": (1 / 0.4, 1 / 0.2),
    "generator 50,50 T4": (1 / 0.8, 1 / 0.25),
    CHAIN: (1 / 1.5, 1 / 0.3),
}
MATRICES = {
    "matrix 3,3 3,3 -o m.npz": (3, 6),
    "matrix 8 8 8 8 8 8 --irrep 1 -o m.npz": (1 / 1.5, 2),
    "matrix 8 --power 6 --irrep 1 --symmetry sym -o m.npz": (1 / 1.5, 2),
    "interaction 8 --power 6 --irrep 1": (1, 1),
    "interaction 10,10 10,10": (10, 10),
    "decompose 8 --power 30 --symmetry sym": (8, 8),
    "decompose 27 --power 6 --symmetry all": (8, 8),
    "formula p,q 2,1": (1 / 0.6, 4),
}
ANGULAR = {
    f"table 8,4 2,2 {SO3}": (2, 6),
    f"table 4,4 4,4 {SO3}": (1 / 1.5, 2),
    f"table 30,12 2,2 30,12 {SO3}": (1 / 4, 1),
    "table 15,15 15,15 1 --basis so3": (3, 10),
    f"batch shell-30.txt {SO3}": (1 / 0.6, 6),
}
SYMBOLS = {
    "recouple u 4,4 4,4 4,4 all all 4,4": (2, 6),
    "recouple nine" + " 3,3" * 9: (4, 12),
    "recouple nine" + " 4,4" * 9: (1 / 2, 2),
    U: (2, 8),
    U + " --no-cache": (2, 8),
    "warm " + U: (6, 12),
    U + " --dry-run": (7, 7),
    NINE: (2.5, 8),
    NINE + " --no-cache": (2.5, 8),
    "batch long-u.txt --convention draayer --order su3cg": (1 / 0.45, 1 / 0.25),
    "batch long-nine.txt --convention draayer --order su3cg": (2.5 / 10, 8 / 10),
    "batch --symbols u --max-dim 27": (1 / 1.5, 2),
    "batch --symbols exchange --up-to 21 --dry-run": (4, 4),
    "batch --symbols u --up-to 13 --dry-run": (4, 4),
}
FOR_LIBSU3 = "table 3,3 3,3", "table 40,0 0,40"
FOR_NDSU3LIB = [
    *FOR_LIBSU3,
    "table 6,5 5,4",
    "table 8,8 8,8 --values float",
    "python table((7,7),(7,7)).to_numpy()",
    "batch --up-to 4",
    *list(ANGULAR)[:2],
    *(line for line in SYMBOLS if line.startswith("batch") and line.endswith("--order su3cg")),
]
LOOP = """
import random, time
from su3cg import reduced, table
rows = random.Random(1).sample(list(table((4, 3), (3, 2), cache=False)), 3000)
start = time.perf_counter()
assert all(reduced(*row[:4]) == row.value for row in rows)
print((time.perf_counter() - start) / 3000 * 1e6)
"""
RACAH = """
import itertools, racah
x = racah.Irrep([2, 2])
middles = [irrep for irrep, _ in racah.fusion(x, x)]
for e, f in itertools.product(middles, repeat=2):
    racah.f_symbol(x, x, x, x, e, f)
"""


def run(command, *, warm=False, keep=False):
    """Return the seconds, the peak megabytes and with `keep` the output, from a new folder."""
    with tempfile.TemporaryDirectory() as folder:
        env = os.environ | {"SU3CG_CACHE_DIR": folder, "XDG_CACHE_HOME": folder}
        if sys.platform == "linux":  # find the folder as users do, through platformdirs
            del env["SU3CG_CACHE_DIR"]
        for name in set(command) & set(WORKLOADS):
            Path(folder, name).write_text(workload(name))
        if warm:
            subprocess.run(command, stdout=subprocess.DEVNULL, env=env, cwd=folder, check=True)
        start = time.perf_counter()
        output = subprocess.PIPE if keep else subprocess.DEVNULL
        process = subprocess.Popen(command, stdout=output, env=env, cwd=folder)
        printed = process.stdout and process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        process.returncode = status
    if status:
        sys.exit(f"{shlex.join(command)} failed")
    megabytes = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    return seconds, megabytes, printed


def ours(line):
    """On one core, unless the line says otherwise."""
    if line.startswith("python "):
        code = "from su3cg import interaction, table\n" + line.removeprefix("python ")
        return [sys.executable, "-c", code]
    return [
        PROGRAM,
        *shlex.split(line.removeprefix("warm ")),
        *["--jobs=1"] * ("--jobs" not in line and line != "--help"),
    ]


def medians(commands, repeats):
    times = {name: [] for name in commands}
    for turn in range(repeats):
        for name, command in random.Random(turn).sample(list(commands.items()), len(commands)):
            times[name].append(run(command, warm=name.startswith("warm"))[0])
    return {name: statistics.median(found) for name, found in times.items()}


def row(work, measured, value=None, floor=None, goal=None):
    verdict = (
        "" if value is None else "goal" if value <= goal else "floor" if value <= floor else "SHORT"
    )
    print(f"| {work} | {measured} | {verdict} |", flush=True)


def of_peer(seconds, peer):
    if not peer:
        return f"{seconds:.2f} s"
    share = f"L/{peer / seconds:.1f}" if seconds < peer else f"{seconds / peer:.1f} L"
    return f"{seconds:.2f} s, {share}"


def beside_peers(lines, options):
    """Time some commands in turns with libSU3's table, and with the peers on the same work."""
    peers = {"L": [options.libsu3, "isf", "(6,5)x(5,4)"]} if options.libsu3 else {}
    chosen = [line for line in lines if options.only in line]
    for line in chosen:
        if options.libsu3 and line in FOR_LIBSU3:
            product = "({})x({})".format(*line.split()[1:])
            peers[f"libSU3: {line}"] = [options.libsu3, "isf", product]
        if options.ndsu3lib and line in FOR_NDSU3LIB:
            command = [options.ndsu3lib, *("table 7,7 7,7" if "numpy" in line else line).split()]
            peers[f"ndsu3lib: {line}"] = command
            peers[f"not printing: {line}"] = [*command, "--no-output"]
    times = medians({line: ours(line) for line in chosen} | peers, options.repeats)
    peer = times.get("L")
    row('libSU3, `su3 isf "(6,5)x(5,4)"`', f"L = {peer:.2f} s" if peer else "give LIBSU3=PATH")
    for line in chosen:
        floor, goal = lines[line]
        measured = of_peer(times[line], peer)
        for name in "libSU3", "ndsu3lib", "not printing":
            if theirs := times.get(f"{name}: {line}"):
                measured += f"; {name} {of_peer(theirs, peer)}"
        row(f"`{line}`", measured, peer and times[line] / peer, 1 / floor, 1 / goal)


def full_table(options):
    line = "table 3,3 3,3 --full --values exact"
    peers = {"cgc": [options.libsu3, "cgc", "(3,3)x(3,3)"]} if options.libsu3 else {}
    times = medians({line: ours(line)} | peers, options.repeats)
    measured = f"{times[line]:.2f} s" + "".join(f", libSU3 {times[x]:.2f} s" for x in peers)
    row(f"`{line}`", measured, times[line] / times["cgc"] if peers else None, 1 / 2, 1 / 5)


def one_liner(options):
    example = ours("reduced 3,2:2,3/2 3,0:2,1/2 0,5:4,2")
    commands = {"click": [sys.executable, "-c", "import click"], "cold": example, "warm": example}
    times = medians(commands, 4 * options.repeats)
    for name in "cold", "warm":
        ratio = times[name] / times["click"]
        measured = f"{times[name]:.3f} s, {ratio:.2f} times `import click`"
        row(f"the authors' example, {name} cache", measured, ratio, 2, 1.4)
    for line in "reduced 10,10:10,5 10,10:10,5 10,10:10,5 --rho 11", LARGE:
        times = medians({"warm": ours(line), "none": ours(line + " --no-cache")}, options.repeats)
        row(f"`{line}`, warm cache and none", f"{times['warm']:.3f} s and {times['none']:.3f} s")
    pythons = [sys.executable, *filter(None, [options.release])]
    calls = [
        [float(run([x, "-c", LOOP], keep=True)[2]) for x in pythons] for _ in range(options.repeats)
    ]
    new, *old = map(statistics.median, zip(*calls, strict=True))
    measured = f"{new:.0f} µs a call" + "".join(f", version 1.0.0 {x:.0f} µs" for x in old)
    row(
        "`reduced()` on 3,000 rows of (4,3) ⊗ (3,2)",
        measured,
        new / old[0] if old else None,
        1 / 5,
        1 / 20,
    )


# A loop with the parts of L that are the floor and the goal of its first pass, and of its second.
LOOP_SHARES = {
    "recouple.u": [(6, 12), (50, 100)],
    "tensors.u": [(6, 12), (200, 400)],
    "reduced, SO(3)": [(6, 12), None],
    "matrix": [(5, 10), None],
    "tensors.cg": [(5, 10), None],
}


def loops(options):
    """One call at a time from Python: the mean of a first pass through a list, and of a second."""
    script = str(Path(__file__).with_name("loops.py"))
    commands = {"L": [options.libsu3, "isf", "(6,5)x(5,4)"]} if options.libsu3 else {}
    names = [x for x in LOOPS if options.only in x and (options.racah or "racah" not in x)]
    for name in names:
        commands[name] = [options.racah if "racah" in name else sys.executable, script, name]
        if options.caches and "racah" not in name:
            commands[f"warm {name}"] = commands[name]
            commands[f"no-cache {name}"] = [*commands[name], "no-cache"]
    times = {name: [] for name in commands}
    with tempfile.NamedTemporaryFile() as inputs:
        inputs.write(run([sys.executable, script], keep=True)[2])
        inputs.flush()
        os.environ["LOOP_INPUTS"] = inputs.name
        for turn in range(options.repeats):
            for name in random.Random(turn).sample(list(commands), len(commands)):
                seconds, _, printed = run(commands[name], warm=name.startswith("warm"), keep=True)
                times[name].append([seconds] if name == "L" else [*map(float, printed.split())])
    found = {name: [*map(statistics.median, zip(*x, strict=True))] for name, x in times.items()}
    [peer] = found.get("L", [None])
    row('libSU3, `su3 isf "(6,5)x(5,4)"`', f"L = {peer:.2f} s" if peer else "give LIBSU3=PATH")
    for name in names:
        calls, *passes = found[name]
        shares = LOOP_SHARES.get(name, [None, None])
        for work, seconds, share in zip((name, "the same again"), passes, shares, strict=True):
            measured = (
                f"{calls:.0f} calls of {seconds / calls * 1e6:.1f} µs: {of_peer(seconds, peer)}"
            )
            row(
                work,
                measured,
                *((seconds / peer, 1 / share[0], 1 / share[1]) if peer and share else ()),
            )
        if without := found.get(f"no-cache {name}"):
            cold, warm = (found[x][1] / without[1] for x in (name, f"warm {name}"))
            row("a cold cache and a warm one, against none", f"{cold:.2f} and {warm:.2f} times")


def large_results(options):
    """These are single runs, with the floor and goal in parts of L, and the most memory in MB."""
    peers = [[options.libsu3, "isf", "(6,5)x(5,4)"]] if options.libsu3 else []
    for line, parts, most in [
        ("table 8,8 8,8", None, 150),
        ("matrix 5,5 5,5 -o m.npz", (1.8, 1), 500),
        ("matrix 5,5 5,5", None, 150),
        ("matrix 8 --power 5 -o m.npz", None, 100 + 22 * 32),
        ("brackets 20,10", (1.5, 1 / 1.5), 150),
        ("scan 20,20:20,10 10,10:10,5", (4, 1), 150),
        (f"batch shell-50.txt {SO3}", None, 300),
        ("interaction 8 --power 8 --irrep 1 --pair 2,7", None, 8000),
    ]:
        before = [run(command)[0] for command in peers]
        seconds, memory, _ = run(ours(line))
        peer = peers and statistics.mean(before + [run(command)[0] for command in peers])
        verdict = (seconds / peer, *parts) if peer and parts else ()
        row(f"`{line}`", of_peer(seconds, peer), *verdict)
        row("its memory", f"{memory:.0f} MB", memory, most, most)


def batches(options):
    for line, floor, goal in [
        ("table 8,8 8,8", 1.7, 1.9),
        ("table 6,5 5,4", 1, 1.3),
        ("batch --up-to 4", 1, 1.7),
    ]:
        times = medians({jobs: ours(f"{line} --jobs {jobs}") for jobs in "12"}, options.repeats)
        gain = times["1"] / times["2"]
        measured = f"{times['1']:.2f} s and {times['2']:.2f} s, {gain:.2f} times"
        row(f"`{line}` on one and on two cores", measured, 1 / gain, 1 / floor, 1 / goal)
    products = list(itertools.product((3, 4, 5), repeat=4))[:80]
    with tempfile.TemporaryDirectory() as folder:
        for step in 10, 1:
            jobs = Path(folder, "jobs.txt")
            jobs.write_text("".join("{},{} {},{}\n".format(*x) for x in products[::step]))
            rows, memory = su3cg.batch(jobs).estimate().rows, run(ours(f"batch {jobs} --jobs 2"))[1]
            row(f"`batch` of {rows:,} rows on two cores: memory of a process", f"{memory:.0f} MB")


def small_symbols(options):
    lines = "recouple u 9,3 1,1 2,2 9,3 3,3 6,6", "recouple u 2,2 2,2 2,2 all all 2,2"
    commands = {f"`{line}`": ours(line) for line in lines}
    if options.racah:
        commands["the same in doubles, by racah-py"] = [options.racah, "-c", RACAH]
    for name, seconds in medians(commands, options.repeats).items():
        row(name, f"{seconds:.2f} s", seconds if "9,3" in name else None, 1, 1)


def sunrep(options):
    """The convention sunrep against the paper's, with the ratio that is the floor."""
    for line, floor in [
        ("table 6,5 5,4", 2),
        ("table 8,4 2,2 --basis so3", 2),
        ("batch --up-to 4", 2),
        ("batch u.txt --order su3cg", 2),
        ("batch nine.txt --order su3cg", 2),
        ("batch --symbols u --max-dim 27", 2),
        ("table 30,30 30,30 30,30 --highest-weight", 5),
    ]:
        commands = {x: ours(f"{line} --convention {x}") for x in ("paper", "sunrep")}
        paper, own = medians(commands, options.repeats).values()
        measured = f"{own:.2f} s, {own / paper:.2f} times `paper`"
        row(f"`{line} --convention sunrep`", measured, own / paper, floor, 1.2)


def formulas(_):
    for b in "1,1", "4,0", "2,2":
        seconds = run(ours(f"formula p,q {b}"))[0]
        row(f"`formula p,q {b}`", f"{seconds:.1f} s", seconds, 60, 60)


def estimates(options):
    """Times above one second, and memory above 200 MB, are to be foreseen within a factor of 5."""
    script = str(Path(__file__).with_name("estimates.py"))
    command = [sys.executable, script, str(options.draws), str(options.seed), options.only]
    misses = {"seconds": [], "bytes": []}
    for found in map(json.loads, subprocess.Popen(command, stdout=subprocess.PIPE).stdout):
        own = []
        for what, least in ("seconds", 1), ("bytes", 200e6):
            low, high = sorted(found[what])
            if high > least or found["failed"]:
                own.append(high / low if low > 0 and not found["failed"] else math.inf)
                misses[what].append(own[-1])
        if own:
            measured = "{:.1f} s, foreseen {:.2g} s; ".format(*found["seconds"])
            measured += "{:.0f} MB, foreseen {:.0f} MB".format(*(x / 1e6 for x in found["bytes"]))
            row(f"`{found['line']}`", measured, max(own), 5, 2.5)
    for what, factors in misses.items():
        within = f"{sum(x <= 5 for x in factors)} of {len(factors)}"
        row(
            f"estimates of {what} within a factor of five",
            f"{within}; at worst {max(factors, default=1):.1f}",
        )


# A child's peak memory is at least this process's, so the parts that measure it come first.
PARTS = {
    "large": large_results,
    "batch": batches,
    "tables": partial(beside_peers, TABLES),
    "floats": partial(beside_peers, FLOATS),
    "full": full_table,
    "matrices": partial(beside_peers, MATRICES),
    "so3": partial(beside_peers, ANGULAR),
    "symbols": partial(beside_peers, SYMBOLS),
    "small": small_symbols,
    "start": one_liner,
    "loops": loops,
    "sunrep": sunrep,
    "formula": formulas,
    "estimates": estimates,
}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help="of " + ", ".join(PARTS))
    parser.add_argument("--libsu3", help="the path of libSU3's su3 program")
    parser.add_argument(
        "--ndsu3lib",
        help="the path of a program that takes su3cg's arguments, as in FOR_NDSU3LIB, "
        "and prints ndsu3lib's doubles with their labels, unless it gets --no-output",
    )
    parser.add_argument("--racah", help="the path of a Python that has racah-py")
    parser.add_argument("--release", help="the path of a Python that has su3cg 1.0.0")
    parser.add_argument(
        "--caches", action="store_true", help="also loops with a warm cache or none"
    )
    parser.add_argument("--only", default="", help="text that the commands must hold")
    parser.add_argument("--draws", type=int, default=2000, help="random commands for estimates")
    parser.add_argument("--seed", type=int, default=0, help="another seed draws only those")
    parser.add_argument("--repeats", type=int, default=7)
    options = parser.parse_args()
    if unknown := set(options.parts) - set(PARTS):
        parser.error(f"unknown part {unknown.pop()}")
    compileall.compile_dir(Path(su3cg.__file__).parent, quiet=1)  # as installing does
    print("| work | measured | reached |\n|---|---|---|")
    for name in options.parts or PARTS:
        PARTS[name](options)


if __name__ == "__main__":
    main()
