"""`Settings`: every option of a command or a function, checked once and passed as one object."""

from __future__ import annotations

import os
from collections.abc import Hashable, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

from su3cg.caching import Remembered
from su3cg.engine.bases.basis import Basis
from su3cg.engine.conventions import CONVENTIONS, PAPER, Convention
from su3cg.errors import InputError, shorten
from su3cg.labels.systems import ANGULAR, OCCUPATION, System, label_system, refuse_in_so3
from su3cg.output.style import Style
from su3cg.version import __version__

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from su3cg.cache.source import CacheChoice

INDICES = ("standard", "gt", "cartesian")
_MOST_JOBS = 1024
_BYTES_OF_SETTINGS = 2000
_WITHOUT_EFFECT_ON_ROWS = (
    "order",
    "cache",
    "limits",
    "progress",
    "jobs",
    "executor",
    "scheduler",
    "doubts_order",
)


class Settings(NamedTuple):
    """The options of one call. Each counts for the fingerprint, unless it is listed above."""

    convention: Convention = PAPER
    system: System = OCCUPATION
    full: bool = False
    highest_weight: bool = False
    zeros: bool = False
    indices: str = "standard"
    style: Style = Style()
    order: str = "su3cg"
    cache: CacheChoice = True
    limits: bool = True
    progress: bool = False
    jobs: int | None = 1  # None stands for as many local processes as the work is worth.
    executor: Executor | None = None
    scheduler: str | None = None
    doubts_order: bool = False  # A command without --order says if another order fits too.

    @property
    def basis(self) -> Basis:
        return self.system.basis

    @property
    def is_alone(self) -> bool:
        """Whether the caller has not asked for particular workers."""
        return self.jobs in (1, None) and self.executor is None and self.scheduler is None

    def with_style(self, keywords: Mapping[str, Any]) -> Settings:
        """Return the settings with the keywords of a method that writes, such as `Table.write`."""
        return self._replace(style=Style.of(keywords), progress=keywords.get("progress", False))

    def fingerprint(self) -> str:
        """Return a text that changes with all that can change the content of a file."""
        fields = self._asdict().items()
        shown = (f"{name}={x!a}" for name, x in fields if name not in _WITHOUT_EFFECT_ON_ROWS)
        return " ".join([__version__, *shown])

    def __reduce__(self) -> tuple[Any, ...]:
        """A worker gets neither the caller's executor nor its cache."""
        return Settings, (*self._replace(executor=None, cache=False),)


_TAKEN_AS_GIVEN = frozenset(Settings._fields) - {"convention", "system", "indices", "style"}
KEYWORDS = _TAKEN_AS_GIVEN | {"convention", "labels", "basis", "indices", *Style._fields}
"""The names that `settings_from` reads."""
_checked: Remembered[Settings] = Remembered()


def settings_from(keywords: Mapping[str, Any]) -> Settings:
    """Return the checked settings among some keywords, which are named like the options.

    A public function passes its `locals()`, so that none of its keywords can be forgotten.
    """
    key = tuple([(name, x, type(x)) for name, x in keywords.items() if name in KEYWORDS])
    try:
        settings = _checked.get(key)
    except TypeError:  # Some value cannot be a key.
        return _new_settings(keywords)
    if settings is None:
        settings = _new_settings(keywords)
        if settings.executor is None:  # An executor is not kept alive.
            _checked.keep(key, settings, _BYTES_OF_SETTINGS)
    return settings


def _new_settings(keywords: Mapping[str, Any]) -> Settings:
    name = keywords.get("convention", PAPER.name)
    system = label_system(keywords.get("labels"), name, keywords.get("basis", "canonical"))
    given = {key: keywords[key] for key in _TAKEN_AS_GIVEN.intersection(keywords)}
    given |= {key: bool(given[key]) for key in ("full", "highest_weight", "zeros") if key in given}
    if "cache" in given:
        given["cache"] = _cache_choice(given["cache"])
    if (jobs := given.get("jobs")) is not None:
        if jobs not in range(1, _MOST_JOBS + 1):
            raise InputError(f"jobs = {shorten(jobs)} is not a number from 1 to {_MOST_JOBS}")
        given["jobs"] = int(jobs)
    if given.get("scheduler") is not None and given.get("executor") is not None:
        raise InputError("give an executor or a scheduler, not both")
    if "indices" in keywords:
        given["indices"] = _indices(keywords["indices"], CONVENTIONS[name], system)
    if "format" in keywords:
        given["style"] = Style.of(keywords)
    return Settings(CONVENTIONS[name], system, **given)


def _cache_choice(given: object) -> CacheChoice:
    """Return True, False or a folder. What equals True or False, such as 1, is read as that."""
    if isinstance(given, (str, os.PathLike)) and isinstance(os.fspath(given), str):
        return given
    if isinstance(given, Hashable) and given in (True, False, None):
        return bool(given)
    raise InputError(f"cache = {shorten(given)} is not True, False or the path of a folder")


def _indices(given: str | None, convention: Convention, system: System) -> str:
    """Return the checked choice of indices, or by default that of the convention."""
    if given is None:
        return "standard" if system is ANGULAR else convention.indices
    if given not in INDICES:
        raise InputError(f"unknown indices {shorten(given)}; use {', '.join(INDICES)}")
    if system is ANGULAR and given != "standard":
        refuse_in_so3(f"--indices {given}", "its states always go by L, kappa and M")
    return given
