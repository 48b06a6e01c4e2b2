"""What docs/architecture.md says of the layout, beyond the imports that `make lint` holds."""

import re

from helpers import ROOT

import su3cg

PACKAGE = ROOT / "su3cg"


def texts(folder, pattern="*.py"):
    return {path: path.read_text(encoding="utf-8") for path in folder.rglob(pattern)}


def files_with(pattern, folder=PACKAGE):
    found = texts(folder).items()
    return {path.relative_to(folder).as_posix() for path, text in found if re.search(pattern, text)}


def test_each_cpp_file_its_twin_and_the_table_name_each_other():
    by_cpp, by_python = set(), set()
    for path, text in texts(PACKAGE / "engine/core/src", "*pp").items():
        if "// No Python twin: " not in text:
            by_cpp.add((path.name, re.search(r"// Python twin: su3cg/(\S+)", text)[1]))
    for path, text in texts(PACKAGE).items():
        for names in re.findall(r"Compiled twin: (.*)", text):
            by_python |= {(x, path.relative_to(PACKAGE).as_posix()) for x in names.split(", ")}
    page = (ROOT / "docs/architecture.md").read_text(encoding="utf-8")
    rows = re.findall(r"^\| (`\w+\.[ch]pp`[^|]*) \| `(\S+\.py)`", page, re.MULTILINE)
    by_table = {(name, twin) for names, twin in rows for name in re.findall(r"`(\S+)`", names)}
    assert by_cpp == by_python == by_table


def test_a_functions_name_leads_to_its_module():
    functions = "batch brackets cg cg_via_weyl decompose formula generator interaction irrep matrix"
    for name in f"{functions} reduced rme scan states table verify weyl".split():
        assert name in getattr(su3cg, name).__module__.rpartition(".")[2].split("_and_")


def test_sql_and_limits_stay_in_their_places():
    assert {x.partition("/")[0] for x in files_with(r"sqlite3|SELECT |\.sql\b")} == {"cache"}
    assert files_with(r"raise LimitError") == {"run/limits.py"}


def test_no_test_module_imports_another():
    assert files_with(r"(?m)^\s*(from|import) test_", ROOT / "tests") == set()


def test_only_caching_keeps_anything_beyond_a_call():
    assert files_with(r"lru_cache|@cached_property|(?m:^\w+(: \S+)? = Memo\()") == set()
