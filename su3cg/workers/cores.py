"""How many cores this process may use: a batch system or a container can allow few."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import suppress

_PROCESS = "/proc/self"


def allowed_cores() -> int:
    """Return the number of cores that the affinity mask and every CPU quota allow."""
    affinity = getattr(os, "sched_getaffinity", None)
    counts = [len(affinity(0)) if affinity else os.cpu_count() or 1]
    with suppress(OSError, ValueError):  # a system without control groups
        for folder in _control_groups():
            # The first file is that of cgroup v2, and the other two are those of v1.
            for names in ["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]:
                with suppress(OSError, ValueError):  # no such file, or "max"
                    quota, period = (int(x) for n in names for x in _read(folder, n).split())
                    if quota > 0 and period > 0:
                        counts.append(-(-quota // period))
    return min(counts)


def _control_groups() -> Iterator[str]:
    """Yield the folders of the groups that ration this process's CPU, with their ancestors."""
    groups = {}
    for line in _read(_PROCESS, "cgroup").splitlines():
        _, controllers, group = line.split(":", 2)
        if not controllers:
            groups["cgroup2"] = group
        elif "cpu" in controllers.split(","):
            groups["cgroup"] = group
    for line in _read(_PROCESS, "mountinfo").splitlines():
        mount, _, source = line.partition(" - ")
        if (kind := source.partition(" ")[0]) not in groups:
            continue
        # A container's mount shows only the groups from `root` down.
        root, folder = (field.replace(r"\040", " ") for field in mount.split(" ")[3:5])
        yield folder
        names = os.path.relpath(groups[kind], root).split("/")
        if names[0] not in (".", ".."):
            for name in names:
                yield (folder := os.path.join(folder, name))


def _read(folder: str, name: str) -> str:
    with open(os.path.join(folder, name), "rb") as file:
        return os.fsdecode(file.read())
