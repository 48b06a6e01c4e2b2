"""Compare a build with a release. Each is given as a virtual environment that has it installed.

The build must give the same exit status, columns, rows and values, although a float may move by
the documented unit in the last place. It must also accept every call that the release accepts,
reuse the cache that the release wrote, and load the results that the release pickled.
"""

import argparse
import csv
import json
import math
import os
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path

HERE = Path(__file__).resolve().parent
TAKE_NO_CACHE = "reduced", "cg", "table", "scan", "batch", "matrix"
"""These commands are run a second time with --no-cache, which every release accepts for them."""


class Build:
    """An installed su3cg."""

    def __init__(self, environment):
        self._programs = Path(environment).resolve() / "bin"

    def _run(self, program, arguments):
        command = [self._programs / program, *arguments]
        done = subprocess.run(command, capture_output=True, text=True)
        return done.returncode, done.stdout

    def su3cg(self, *arguments):
        """Run a command, and return its exit status and its output."""
        return self._run("su3cg", arguments)

    def probe(self, step):
        """Run one step of probe.py in this build's Python, and return the same."""
        return self._run("python", [HERE / "probe.py", step])

    def version(self):
        return numbers_of(self.su3cg("--version")[1].split()[-1])

    def reuses(self):
        """Return how often each entry of the cache has been reused, by its key."""
        names = "kind", "convention", "irreps", "rho", "part"
        entries = rows(self.su3cg("cache", "list")[1])
        return {tuple(entry[name] for name in names): int(entry["reuses"]) for entry in entries}


def numbers_of(version):
    return tuple(map(int, version.split(".")))


def commands_of(version):
    """Return the arguments of each command in commands.txt that this version has."""
    found, since = [], ()
    for line in (HERE / "commands.txt").read_text(encoding="utf-8").splitlines():
        if line.startswith("# since "):
            since = numbers_of(line.split()[-1])
        elif line and since <= version:
            found.append(shlex.split(line))
    return found


def rows(text):
    return json.loads(text) if text.startswith("[") else list(csv.DictReader(text.splitlines()))


def same_cell(column, old, new):
    if old == new or column != "float" or new is None:
        return old == new
    return abs(float(old) - float(new)) <= 2 * math.ulp(float(old))


def same_row(old, new):
    """Return whether a row has all its former cells. New columns may follow them."""
    in_order = list(new)[: len(old)] == list(old)
    return in_order and all(same_cell(column, cell, new[column]) for column, cell in old.items())


def same_output(old, new):
    if old == new:
        return True
    before, after = rows(old), rows(new)
    return 0 < len(before) == len(after) and all(map(same_row, before, after))


def still_callable(old, new):
    """Return whether every call that fits the old parameters fits the new ones.

    A parameter is its name, its kind, and whether it lacks a default.
    """

    def positional(parameters):
        return [name for name, kind, _ in parameters if kind != "KEYWORD_ONLY"]

    def required(parameters):
        return {name for name, kind, needed in parameters if needed and "VAR" not in kind}

    return (
        positional(new)[: len(positional(old))] == positional(old)
        and {name for name, *_ in old} <= {name for name, *_ in new}
        and required(new) <= required(old)
    )


def output_faults(new, commands, expected):
    """Yield each command whose result has changed, with the release's cache or with none."""
    for extra in [], ["--no-cache"]:
        for words, (status, output) in zip(commands, expected, strict=True):
            if not extra or words[0] in TAKE_NO_CACHE:
                new_status, new_output = new.su3cg(*words, *extra)
                if new_status != status or not same_output(output, new_output):
                    yield shlex.join(words + extra)


def compare(old, new, commands, pickles):
    """Return a summary of what was compared, and a list of what is broken."""
    expected = [old.su3cg(*words) for words in commands]
    stored, faults = old.reuses(), []
    if not stored or not stored.keys() <= new.reuses().keys():
        faults.append("the old cache lost entries")
    faults += output_faults(new, commands, expected)
    if sum(new.reuses().values()) <= sum(stored.values()) or new.su3cg("cache", "verify")[0]:
        faults.append("the old cache was not reused, or does not verify")
    if pickles and (old.probe("write")[0] or new.probe("read")[0]):
        faults.append("pickled results do not load whole")
    before, after = (json.loads(build.probe("signatures")[1]) for build in (old, new))
    faults += [x for x in before if x not in after or not still_callable(before[x], after[x])]
    return f"{len(commands)} commands, {len(before)} names, {len(stored)} cache entries", faults


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("released", type=Build, help="the environment of the release")
    parser.add_argument("new", type=Build, help="the environment of the build")
    parser.add_argument("more", nargs="*", help="further commands, each as one argument")
    parser.add_argument("--pickles", action="store_true", help="also load the release's pickles")
    options = parser.parse_intermixed_args()
    commands = [*commands_of(options.released.version()), *map(shlex.split, options.more)]
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        os.environ["SU3CG_CACHE_DIR"] = folder
        summary, faults = compare(options.released, options.new, commands, options.pickles)
    print(f"{summary}; broken: {'; '.join(faults) or 'none'}")
    return bool(faults)


if __name__ == "__main__":
    sys.exit(main())
