"""Every way of installing, as a user would go it. This needs the package index and a compiler."""

import os
import re
import shutil
import subprocess
import sys
import sysconfig
import tarfile
import zipfile
from pathlib import Path

import pytest
from helpers import KINDS, ROOT, exported_names

pytestmark = pytest.mark.slow

CORE = Path("su3cg/engine/core")
QUICKLY = {"CXXFLAGS": "-O0"}
"""The wheel and the build with zig have the usual options. The others only have to work."""

TABLE = "table 4,3 3,2"
LONG_WORK = "batch --up-to 3 --jobs 1"


@pytest.fixture(scope="module", autouse=True)
def shared(tmp_path_factory):
    """A folder for what the tests share, and an environment without the caller's choices."""
    folder = tmp_path_factory.mktemp("install")
    with pytest.MonkeyPatch.context() as patch:
        for name in "SU3CG_PURE_PYTHON", "CXXFLAGS", "PYTHONPATH", "MAKEFLAGS", "MAKELEVEL", "ARGS":
            patch.delenv(name, raising=False)
        patch.setenv("PIP_CACHE_DIR", str(folder / "pip"))
        patch.setenv("PIP_PREFER_BINARY", "1")
        patch.setenv("PIP_COMPILE", "0")  # Compiling SymPy's modules would take most of the time.
        yield folder


def run(*command, cwd=None, succeeds=True, **variables):
    command, env = list(map(str, command)), os.environ | variables
    done = subprocess.run(command, capture_output=True, text=True, cwd=cwd, env=env)
    assert (done.returncode == 0) == succeeds, done.stdout + done.stderr
    return done


class Environment:
    """A virtual environment. What runs in it starts outside every checkout."""

    def __init__(self, folder):
        self.python = Path(folder, "bin/python").absolute()

    @classmethod
    def create(cls, folder, python=sys.executable):
        run(python, "-m", "venv", folder)
        return cls(folder)

    def pip(self, *arguments, **options):
        """Return all that pip and the build have said."""
        done = run(self.python, "-m", "pip", "--verbose", *arguments, **options)
        return done.stdout + done.stderr

    def su3cg(self, line):
        return run(self.python.with_name("su3cg"), *line.split())

    @property
    def compiled(self):
        said = run(self.python, "-c", "import su3cg; print(su3cg.compiled)").stdout
        return {"True\n": True, "False\n": False}[said]

    @property
    def library(self):
        [found] = self.python.parent.parent.glob(f"lib/*/site-packages/{CORE}/library.bin")
        return found


@pytest.fixture(scope="module")
def repository(shared):
    """The working files as one commit, so that changes are tested before they are committed."""
    folder = shared / "repository"
    for name in "su3cg", "tests", "docs", "examples":
        shutil.copytree(ROOT / name, folder / name)
    for name in "pyproject.toml", "Makefile", "README.md", ".gitignore":
        shutil.copy(ROOT / name, folder)
    git = ["git", "-c", "user.name=test", "-c", "user.email=test@example.org"]
    for arguments in ["init"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "Copy"]:
        run(*git, *arguments, cwd=folder)
    return folder


@pytest.fixture
def clone(repository):
    run("git", "clone", repository, "clone")
    assert not list(Path("clone").rglob("library.bin"))
    return Path("clone").absolute()


@pytest.fixture(scope="module")
def reused(shared):
    return Environment.create(shared / "venv")


@pytest.fixture
def environment(reused):
    """An environment without su3cg, which may have its dependencies from an earlier test."""
    reused.pip("uninstall", "--yes", "su3cg")
    run(reused.python, "-c", "import su3cg", succeeds=False)
    return reused


@pytest.fixture(scope="module")
def sdist(shared, repository):
    """The source archive of a checkout in which a library lies."""
    (repository / CORE / "library.bin").write_text("This must not be shipped.")
    run(sys.executable, "-m", "hatchling", "build", "-t", "sdist", "-d", shared, cwd=repository)
    [found] = shared.glob("su3cg-*.tar.gz")
    return found


@pytest.fixture(scope="module")
def wheel(shared, reused, sdist):
    reused.pip("wheel", "--no-deps", "--wheel-dir", shared, sdist)
    [found] = shared.glob("su3cg-*.whl")
    return found


@pytest.fixture
def no_compiler(tmp_path, monkeypatch):
    """A PATH with every program of the usual one, but for compilers, assemblers and linkers."""
    hidden = re.compile(
        r"(.*-)?(c\+\+|g\+\+|cc|gcc|cpp|c89|c99|clang.*|zig|as|ld(\..*)?)(-[\d.]+)?"
    )
    (folder := tmp_path / "bin").mkdir()
    programs = {x.name: x for place in reversed(os.get_exec_path()) for x in Path(place).glob("*")}
    for name, program in programs.items():
        if not hidden.fullmatch(name):
            (folder / name).symlink_to(program)
    monkeypatch.delenv("CXX", raising=False)
    monkeypatch.setenv("PATH", str(folder))


def another_python():
    """Return the newest Python on PATH or in pyenv that su3cg allows and that is not this one."""
    pyenv = Path(os.environ.get("PYENV_ROOT", Path.home() / ".pyenv"))
    oldest = re.search(r'requires-python = ">=3\.(\d+)"', (ROOT / "pyproject.toml").read_text())
    for minor in range(30, int(oldest[1]) - 1, -1):
        found = [*pyenv.glob(f"versions/3.{minor}.*/bin/python"), shutil.which(f"python3.{minor}")]
        for python in filter(None, found if minor != sys.version_info.minor else ()):
            trial = subprocess.run([python, "-c", "import ensurepip"], capture_output=True)
            if trial.returncode == 0:
                return python
    pytest.skip("there is no second version of Python on PATH or in pyenv")


def assert_has_the_core(environment, cli):
    assert environment.compiled
    assert environment.su3cg(TABLE + " --no-cache").stdout == cli(TABLE).out


def assert_needs_only_the_c_library(library):
    """Its loader and its threads, which were files of their own until glibc 2.34, belong to it."""
    if sys.platform == "linux":
        needed = re.findall(r"\(NEEDED\).*\[(.*)\]", run("readelf", "-d", library).stdout)
        assert any(name.startswith("libc.") for name in needed)
        assert [x for x in needed if not re.match(r"lib(c|m|dl|pthread)\.|ld(-|64)", x)] == []
        assert [x for x in exported_names(library) if not x.startswith("su3cg_")] == []


def test_the_readmes_commands_and_an_edit_to_the_core(clone, cli):
    def make(target, arguments, **options):
        command = ["make", "-s", f"PYTHON={sys.executable}", target, f"ARGS={arguments}"]
        return run(*command, cwd=clone, **QUICKLY, **options)

    environment, library = Environment(clone / ".venv"), clone / CORE / "library.bin"
    assert make("run", "table 8 8").stdout == cli("table 8 8").out
    assert_has_the_core(environment, cli)
    built = library.stat().st_mtime_ns
    assert "1 passed" in make("test", "-n0 -k test_every_small_coupling", CI="true").stdout
    assert library.stat().st_mtime_ns == built
    assert run("git", "status", "--porcelain", cwd=clone).stdout == ""

    header = clone / CORE / "src/values.hpp"
    text = header.read_text()
    header.write_text("#include <a_fault>\n" + text)
    assert "a_fault" in make("run", "table 8 8", succeeds=False).stderr
    assert not environment.compiled
    assert make("run", "table 8 8", SU3CG_PURE_PYTHON="1").stdout == cli("table 8 8").out

    header.write_text(text.replace("division by zero", "an edited message"))
    make("run", "table 8 8")
    assert b"an edited message" in library.read_bytes()
    assert_has_the_core(environment, cli)


@pytest.mark.parametrize("source", ["folder", "git", "sdist"])
def test_pip_compiles_the_core_with_the_machines_compiler(environment, clone, sdist, cli, source):
    target = {"folder": ".", "git": "git+" + clone.as_uri(), "sdist": sdist}[source]
    said = environment.pip("install", target, cwd=clone, PYTHONDONTWRITEBYTECODE="1", **QUICKLY)
    assert "ziglang" not in said
    assert run("git", "status", "--porcelain", "--ignored", cwd=clone).stdout == ""
    shutil.rmtree(clone)
    assert_has_the_core(environment, cli)


@pytest.mark.parametrize("release", ["1.22.2", "1.32.3"])
def test_other_releases_of_hatchling_build_it(clone, release):
    builder = Environment.create("builder")
    builder.pip("install", f"hatchling=={release}")
    run(builder.python, "-m", "hatchling", "build", "-t", "wheel", cwd=clone, SU3CG_PURE_PYTHON="1")
    assert list(clone.glob("dist/su3cg-*-py3-none-any.whl"))


def test_the_sdist_has_every_source_and_no_library(sdist):
    with tarfile.open(sdist) as archive:
        names = {Path(name).name for name in archive.getnames() if str(CORE) in name}
    assert names >= {source.name for source in (ROOT / CORE).glob("src/*pp")} | {"hook.py"}
    assert "library.bin" not in names


def test_the_wheel_needs_no_compiler_and_no_extras(environment, wheel, no_compiler, cli):
    assert re.fullmatch(r"su3cg-[^-]+-py3-none-(?!any|many)\w+\.whl", wheel.name)
    assert "ziglang" not in environment.pip("install", wheel)
    assert_has_the_core(environment, cli)
    assert_needs_only_the_c_library(environment.library)
    formula = run(environment.python, "-m", "su3cg", "formula", "p,q", "3")
    assert formula.stdout == cli("formula p,q 3").out
    for line in KINDS:
        assert environment.su3cg(line).stdout == cli(line).out


def test_the_same_wheel_serves_another_python(wheel, cli):
    environment = Environment.create("venv", another_python())
    environment.pip("install", wheel)
    assert_has_the_core(environment, cli)


def test_a_machine_without_a_compiler_gets_the_core(environment, clone, no_compiler, cli):
    assert "ziglang" in environment.pip("install", clone)
    assert "ziglang" not in environment.pip("list")
    assert not Path(os.environ["XDG_CACHE_HOME"], "zig").exists()
    assert_has_the_core(environment, cli)
    assert_needs_only_the_c_library(environment.library)


@pytest.mark.skipif(sysconfig.get_platform() != "linux-x86_64", reason="installs that wheel")
def test_make_wheels_gives_files_that_install_without_a_compiler(
    environment, clone, no_compiler, cli
):
    def make(platforms, **options):
        command = ["make", "-s", f"PYTHON={sys.executable}", "wheels", f"PLATFORMS={platforms}"]
        return run(*command, cwd=clone, **options)

    assert "use manylinux2014_x86_64" in make("amiga", succeeds=False).stderr
    assert not list(clone.glob("dist/*"))
    make("manylinux2014_x86_64", **QUICKLY)
    [source] = clone.glob("dist/su3cg-*.tar.gz")
    stem = source.name.removesuffix(".tar.gz") + "-py3-none-"
    pure, compiled = sorted(clone.glob("dist/*.whl"))
    assert (pure.name, compiled.name) == (stem + "any.whl", stem + "manylinux2014_x86_64.whl")
    assert not any(name.endswith("library.bin") for name in zipfile.ZipFile(pure).namelist())
    assert "ziglang" not in environment.pip("install", compiled)
    assert_has_the_core(environment, cli)
    assert_needs_only_the_c_library(environment.library)
    needed = re.findall(r"GLIBC_2\.(\d+)", run("readelf", "-V", environment.library).stdout)
    assert max(map(int, needed)) <= 17


@pytest.mark.parametrize("fault", [{"CXXFLAGS": "-ffast-math"}, {"CXX": "'unclosed"}])
def test_a_failed_build_still_installs(environment, clone, cli, fault):
    said = environment.pip("install", clone, **fault)
    assert "without its compiled core" in said
    assert "ziglang" not in said
    assert not environment.compiled
    short = environment.su3cg("table 8 8 --no-cache")
    assert (short.stdout, short.stderr) == (cli("table 8 8").out, "")
    if "CXXFLAGS" in fault:
        long = environment.su3cg(LONG_WORK + " --no-cache")
        assert long.stdout == cli(LONG_WORK).out
        assert long.stderr.count("slow route") == 1


def test_doing_without_the_core_fetches_no_compiler(environment, clone, no_compiler):
    said = environment.pip("wheel", "--no-deps", clone, SU3CG_PURE_PYTHON="1")
    assert "ziglang" not in said
    [wheel] = Path().glob("su3cg-*-py3-none-any.whl")
    environment.pip("install", wheel)
    assert not environment.compiled
