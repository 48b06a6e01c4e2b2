"""`make bench`: whole-process times with the output discarded, as docs/performance.md has them.

The commands take turns in shuffled order, so that a slow spell falls on all alike.
"""

import argparse
import compileall
import os
import random
import shlex
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import su3cg

PROGRAM = str(Path(sys.executable).with_name("su3cg"))
TABLE = "table 6,5 5,4 --format csv --values exact"
LARGE = "reduced 25,25:26,25/2 25,25:25,13 25,25:26,25/2 --rho 26"
FULL = "table 3,3 3,3 --full --values exact"
FULL_CORES = {"default jobs": "", "one core": " --jobs 1"}
RACAH = """
import itertools, racah
x = racah.Irrep([2, 2])
middles = [irrep for irrep, _ in racah.fusion(x, x)]
for e, f in itertools.product(middles, repeat=2):
    racah.f_symbol(x, x, x, x, e, f)
"""


def run(command, *, count=False, warm=False):
    """(seconds, peak megabytes, bytes written), with a cache folder of its own."""
    with tempfile.TemporaryDirectory() as folder:
        env = os.environ | {"SU3CG_CACHE_DIR": folder, "XDG_CACHE_HOME": folder}
        if sys.platform == "linux":  # find the folder as users do, through platformdirs
            del env["SU3CG_CACHE_DIR"]
        if warm:
            subprocess.run(command, stdout=subprocess.DEVNULL, env=env, check=True)
        start, size = time.perf_counter(), 0
        process = subprocess.Popen(
            command, stdout=subprocess.PIPE if count else subprocess.DEVNULL, env=env
        )
        while count and (chunk := process.stdout.read(1 << 20)):
            size += len(chunk)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        process.returncode = status
    if status:
        sys.exit(f"{shlex.join(command)} failed")
    return seconds, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3), size


def ours(line):
    return [PROGRAM, *shlex.split(line)]


def medians(commands, repeats):
    times = {name: [] for name in commands}
    for turn in range(repeats):
        for name, command in random.Random(turn).sample(list(commands.items()), len(commands)):
            times[name].append(run(command, warm="warm" in name)[0])
    return {name: statistics.median(found) for name, found in times.items()}


def row(work, measured, must, aim, value=None, bounds=None):
    verdict = ""
    if value is not None:
        verdict = "aim" if value <= bounds[1] else "must" if value <= bounds[0] else "SHORT"
    print(f"| {work} | {measured} | {must} | {aim} | {verdict} |", flush=True)


def against_libsu3(libsu3, repeats):
    relative = {
        f"`{TABLE}`, cold cache, `--jobs 1`": (TABLE + " --jobs 1", 3, 6),
        "the same, `--jobs 2`": (TABLE + " --jobs 2", 5, 10),
        "the same, warm cache": (TABLE, 15, 30),
        "the paper's scan, no cache, one core": (
            "scan 75,60:47,22 53,0:27,13 --spin 35 --no-cache --jobs 1",
            2,
            8,
        ),
        f"`{LARGE}`, no cache": (
            LARGE + " --no-cache",
            1 / 3,
            2,
        ),
    }
    commands = {name: ours(line) for name, (line, _, _) in relative.items()}
    commands["floats"] = ours("table 6,5 5,4 --jobs 1")
    for cores, option in FULL_CORES.items():
        commands[cores] = ours(FULL + option)
    if libsu3:
        commands |= {"L": [libsu3, "isf", "(6,5)x(5,4)"], "cgc": [libsu3, "cgc", "(3,3)x(3,3)"]}
    times = medians(commands, repeats)
    row(
        'libSU3, `su3 isf "(6,5)x(5,4)"`',
        f"L = {times['L']:.2f} s" if libsu3 else "give LIBSU3=PATH",
        "",
        "",
    )
    for name, (_, must, aim) in relative.items():
        share = times[name] / times["L"] if libsu3 else None
        measured = f"{times[name]:.3f} s" + (f" = L/{1 / share:.1f}" if share else "")
        row(
            name,
            measured,
            f"L/{must}" if must > 1 else "3 L",
            f"L/{aim}",
            share,
            (1 / must, 1 / aim),
        )
    row(
        "`table 6,5 5,4` with its float column, cold cache, one core",
        f"{times['floats']:.3f} s",
        "",
        "",
    )
    row('libSU3, `su3 cgc "(3,3)x(3,3)"`', f"{times['cgc']:.2f} s" if libsu3 else "", "", "")
    for cores in FULL_CORES:
        share = times[cores] / times["cgc"] if libsu3 else None
        measured = f"{times[cores]:.3f} s" + (f", {1 / share:.2f} times faster" if share else "")
        row(f"`{FULL}`, cold cache, {cores}", measured, "2 times", "5 times", share, (1 / 2, 1 / 5))


def one_liner(repeats):
    example = ours("reduced 3,2:2,3/2 3,0:2,1/2 0,5:4,2")
    times = medians(
        {"click": [sys.executable, "-c", "import click"], "cold": example, "warm": example},
        4 * repeats,
    )
    for name in "cold", "warm":
        ratio = times[name] / times["click"]
        measured = f"{times[name]:.3f} s, {ratio:.2f} times {times['click']:.3f} s"
        row(
            f"the authors' example, {name} cache, against `import click`",
            measured,
            "2 times",
            "1.4 times",
            ratio,
            (2, 1.4),
        )


def reading(repeats):
    for line in (
        "reduced 3,2:2,3/2 3,0:2,1/2 0,5:4,2",
        "reduced 10,10:10,5 10,10:10,5 10,10:10,5 --rho 11",
        LARGE,
    ):
        times = medians({"warm": ours(line), "none": ours(line + " --no-cache")}, repeats)
        measured = f"{times['warm']:.3f} s and {times['none']:.3f} s"
        row(f"`{line}`, warm cache and no cache", measured, "", "")


def large_table(repeats):
    for values in "both", "exact":
        small, large = (
            ours(f"table {product} --values {values} --jobs 1")
            for product in ("6,5 5,4", "8,8 8,8")
        )
        per_byte = medians({"small": small}, repeats)["small"] / run(small, count=True)[2]
        size = run([*large, "--no-cache", "--jobs", "2"], count=True)[2]
        seconds, memory, _ = run(large)
        ratio = seconds / size / per_byte
        work = f"`table 8,8 8,8 --values {values}`, cold cache, one core"
        row(f"{work}: memory", f"{memory:.0f} MB", "500 MB", "200 MB", memory, (500, 200))
        measured = f"{seconds:.1f} s for {size / 1e6:.0f} MB, {ratio:.2f} times"
        row(
            "the same: time for each byte, against `table 6,5 5,4`",
            measured,
            "1.5 times",
            "",
            ratio,
            (1.5, 0),
        )


def batches(repeats):
    times = medians(
        {jobs: ours(f"batch --up-to 4 --jobs {jobs}") for jobs in "12"}, min(repeats, 3)
    )
    gain = times["1"] / times["2"]
    measured = f"{times['1']:.2f} s and {times['2']:.2f} s, {gain:.2f} times"
    row(
        "`batch --up-to 4`, cold cache, on one and on two cores",
        measured,
        "",
        "1.7 times",
        1 / gain,
        (0, 1 / 1.7),
    )
    with tempfile.TemporaryDirectory() as folder:
        for count in 1, 10:
            jobs = Path(folder, "jobs.txt")
            jobs.write_text(
                "".join(f"{p},{q} {r},{s}\n" for p, q, r, s in _products()[:: 10 // count])
            )
            rows = su3cg.batch(jobs).estimate().rows
            memory = run(ours(f"batch {jobs} --jobs 2"))[1]
            row(
                f"`batch` of {rows:,} rows, two cores: memory of the largest process",
                f"{memory:.0f} MB",
                "",
                "level",
            )


def _products():
    return [
        (p, q, r, s) for p in (3, 4, 5) for q in (3, 4, 5) for r in (3, 4, 5) for s in (3, 4, 5)
    ][:80]


def recoupling(racah, repeats):
    commands = {
        "`recouple u 9,3 1,1 2,2 9,3 3,3 6,6 --convention draayer`": ours(
            "recouple u 9,3 1,1 2,2 9,3 3,3 6,6 --convention draayer"
        ),
        "`recouple u 2,2 2,2 2,2 '*' '*' 2,2`": ours("recouple u 2,2 2,2 2,2 '*' '*' 2,2"),
    }
    if racah:
        commands["the same U in doubles, by racah-py"] = [racah, "-c", RACAH]
    for number, (name, seconds) in enumerate(medians(commands, repeats).items()):
        row(name, f"{seconds:.2f} s", "", *(("1 s", seconds, (0, 1)) if number == 0 else ("",)))


def formulas(_):
    for b in "1,1", "4,0", "2,1":
        row(f"`formula p,q {b}`", f"{run(ours(f'formula p,q {b}'))[0]:.1f} s", "60 s", "")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "parts", nargs="*", help="of peer, start, read, large, batch, recouple, formula"
    )
    parser.add_argument("--libsu3", help="the path of libSU3's su3 program")
    parser.add_argument("--racah", help="the path of a Python that has racah-py")
    parser.add_argument("--repeats", type=int, default=15)
    arguments = parser.parse_args()
    parts = {
        "peer": lambda repeats: against_libsu3(arguments.libsu3, repeats),
        "start": one_liner,
        "read": reading,
        "large": large_table,
        "batch": batches,
        "recouple": lambda repeats: recoupling(arguments.racah, repeats),
        "formula": formulas,
    }
    if unknown := set(arguments.parts) - set(parts):
        parser.error(f"unknown part {unknown.pop()}")
    compileall.compile_dir(Path(su3cg.__file__).parent, quiet=1)  # as installing does
    print("| work | measured | must reach | aim | reached |\n|---|---|---|---|---|")
    for name in arguments.parts or parts:
        parts[name](arguments.repeats)


if __name__ == "__main__":
    main()
