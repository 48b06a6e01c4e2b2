"""`plot_scan` and `plot_states`. They need the `plot` extra."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from su3cg.api.irreps import states
from su3cg.errors import InputError
from su3cg.labels.coefficient import Coefficient
from su3cg.labels.types import IrrepLike
from su3cg.output.files import Path
from su3cg.output.plots import Picture, draw_bands, draw_scan, draw_weights


def plot_scan(rows: Iterable[Coefficient], file: Path | None = None) -> Any:
    """Draw a scan over the plane of irreps, or one grade as signed bars.

    With a file it returns the rows, as a list; without one, the matplotlib figure.
    """
    picture, rows = Picture(file), list(rows)
    if not rows:
        raise InputError("there are no rows to draw")
    draw_scan(picture.figure, rows)
    return picture.finished() or rows


def plot_states(
    irrep: IrrepLike, file: Path | None = None, *, basis: str = "canonical", limits: bool = True
) -> Any:
    """Draw an irrep's weight diagram, or in the SO(3) basis its bands; or return the figure."""
    picture, bands = Picture(file), basis == "so3"
    members = states(irrep, full=not bands, basis=basis, limits=limits)
    (draw_bands if bands else draw_weights)(picture.figure, members)
    return picture.finished()
