"""Pictures, drawn by matplotlib (the `plot` extra) without a window."""

from __future__ import annotations

import io
from collections import Counter
from collections.abc import Sequence
from functools import partial
from math import hypot, sqrt
from typing import Any

from su3cg.engine.series import Coupling
from su3cg.errors import InputError, missing_extra, shorten
from su3cg.labels.coefficient import Coefficient
from su3cg.labels.systems import OCCUPATION
from su3cg.labels.types import State, irrep_title, typed
from su3cg.output.files import FilePath, replacing
from su3cg.output.style import extension


class Picture:
    """A figure and its file. Making one fails at once if the picture could not be saved."""

    def __init__(self, path: FilePath | None) -> None:
        try:
            from matplotlib.figure import Figure
        except ImportError:
            raise missing_extra("matplotlib", "plot", "plotting") from None
        self.figure: Any = Figure(layout="constrained")
        self._path = path
        if path is not None and extension(path) not in ("png", "pdf", "svg", "eps", "jpg", "jpeg"):
            raise InputError(
                f"{shorten(path)} is not a picture's name; end it in .png, .pdf, .svg, .eps or .jpg"
            )

    def finished(self) -> Any:
        """Save the figure; or, if there is no file, return it."""
        if self._path is None:
            # A notebook shows a plain figure only once pyplot has been used.
            self.figure._repr_png_ = partial(_png, self.figure)
            return self.figure
        with replacing(self._path, binary=True) as file:
            self.figure.savefig(file, format=extension(self._path), dpi=130)
        return None


def _png(figure: Any) -> bytes:
    figure.savefig(data := io.BytesIO(), format="png")
    return data.getvalue()


def _grade(row: Coefficient) -> int:
    return Coupling(row.a.irrep, row.b.irrep, row.c.irrep).grade


def draw_scan(figure: Any, rows: Sequence[Coefficient]) -> None:
    """Draw the plane of irreps, or signed bars for one grade, as in the paper's last appendix."""
    a, b = (f"{member.irrep} {typed(member, OCCUPATION)}" for member in rows[0][:2])
    spins = {row.c.I for row in rows}
    spin = spins.pop() if len(spins) == 1 else "I"
    title = f"\u27e8{a}; {b} \u2016 (p,q) \u03bd\u2081,{spin}\u27e9"
    grades = set(map(_grade, rows))
    if len(grades) == 1:
        figure.suptitle(f"{title},  k = {grades.pop()}")
        _signed_bars(figure, rows[::-1], spin == "I")
    else:
        figure.suptitle(title)
        _plane(figure, rows)


def _signed_bars(figure: Any, rows: Sequence[Coefficient], with_spin: bool) -> None:
    figure.set_size_inches(10, 4.4)
    values = [float(row.value) for row in rows]
    repeated = any(row.rho > 1 for row in rows)
    names = [
        f"{row.c.irrep}" + f" \u03c1={row.rho}" * repeated + f" I={row.c.I}" * with_spin
        for row in rows
    ]
    shown = range(0, len(rows), len(rows) // 22 + 1)
    colours = ["tab:blue" if value >= 0 else "tab:red" for value in values]
    for axes, heights, label in zip(
        figure.subplots(1, 2),
        (values, list(map(abs, values))),
        ("value", "absolute value"),
        strict=True,
    ):
        axes.bar(range(len(rows)), heights, color=colours)
        axes.axhline(0, color="black", linewidth=0.6)
        axes.set_xticks(shown, [names[i] for i in shown], rotation=90, fontsize=8)
        axes.set(xlabel="irrep (p,q)", ylabel=label)


def _plane(figure: Any, rows: Sequence[Coefficient]) -> None:
    """Draw the values of a scan over the plane of irreps.

    An irrep with several copies or spins gets the root of their summed squares.
    """
    from matplotlib import colormaps
    from matplotlib.cm import ScalarMappable
    from matplotlib.colors import Normalize, SymLogNorm
    from matplotlib.ticker import MaxNLocator

    found: dict[tuple[int, ...], list[float]] = {}
    for row in rows:
        found.setdefault((*row.c.irrep, _grade(row)), []).append(float(row.value))
    single = len(found) == len(rows)
    p, q, grades = zip(*found, strict=True)
    values = [some[0] if single else hypot(*some) for some in found.values()]
    heights = list(map(abs, values))
    scale = ScalarMappable(Normalize(min(grades), max(grades)), colormaps["turbo"])

    figure.set_size_inches(11.5, 4.6)
    bars = figure.add_subplot(1, 2, 1, projection="3d")
    corners = [x - 0.5 for x in p], [y - 0.5 for y in q]
    bars.bar3d(*corners, 0, 1, 1, heights, color=list(map(scale.to_rgba, grades)), linewidth=0)
    bars.view_init(28, -125)
    bars.set_title("absolute value" if single else "root of the sum of squares")
    figure.colorbar(scale, ax=bars, label="grade k", ticks=MaxNLocator(integer=True), shrink=0.7)

    above = figure.add_subplot(1, 2, 2, aspect="equal", facecolor="0.9", title="from above")
    size = (400 / (max(max(p) - min(p), max(q) - min(q)) + 6)) ** 2
    top = max(heights) or 1.0
    norm = SymLogNorm(top / 30, vmin=-top * single, vmax=top)
    dots = above.scatter(p, q, size, values, cmap="RdBu" if single else "Blues", norm=norm, lw=0)
    above.margins(0.05 + 0.5 / sqrt(len(found)))
    ticks = [float(f"{top * share:.1g}") for share in (-0.7, -0.2, -0.04, 0, 0.04, 0.2, 0.7)]
    label = "value" if single else "root of the sum of squares over copies and spins"
    ticks = ticks if single else ticks[3:]
    figure.colorbar(dots, label=label, shrink=0.7, ticks=ticks, format="%g").minorticks_off()
    for axes in bars, above:
        axes.set(xlabel="p", ylabel="q")
        for axis in axes.xaxis, axes.yaxis:
            axis.set_major_locator(MaxNLocator(6, integer=True))


def draw_weights(figure: Any, states: Sequence[State]) -> None:
    """Draw the weight diagram in Iz and Y, with each weight's multiplicity."""
    from matplotlib.ticker import MaxNLocator

    p, q = states[0].irrep
    counts = Counter(((s.nu2 - s.nu3) / 2, (p + 2 * q) / 3 - s.nu1) for s in states)
    x, y = zip(*counts, strict=True)
    size = min(26.0, 250 / (p + q + 1))
    figure.set_size_inches(6, 5.4)
    axes = figure.add_subplot(aspect=sqrt(3) / 2, xlabel="$I_z$", ylabel="$Y$")
    axes.set(xlim=(min(x) - 0.6, max(x) + 0.6), ylim=(min(y) - 0.7, max(y) + 0.7))
    axes.set_title(f"Weights of {irrep_title((p, q))}, with multiplicities")
    shades = list(counts.values())
    dots = axes.scatter(
        x, y, size**2, shades, cmap="Blues", vmin=0, vmax=2 * max(shades), edgecolors="tab:blue"
    )
    if size < 9:
        dots.set(clim=(0, max(shades)), linewidth=0)
        figure.colorbar(dots, label="multiplicity", ticks=MaxNLocator(integer=True), shrink=0.8)
        return
    for position, count in counts.items():
        axes.annotate(str(count), position, ha="center", va="center", fontsize=size / 2)


def draw_bands(figure: Any, multiplets: Sequence[Any]) -> None:
    """Draw a rotor's level scheme: a column for each K, with each L at the height L(L+1)."""
    top = max(x.L for x in multiplets)
    bands = sorted({x.K for x in multiplets})
    figure.set_size_inches(min(12, 3 + len(bands)), 6)
    axes = figure.add_subplot(
        xlabel="band K", ylabel="L(L+1)", xlim=(bands[0] - 1, bands[-1] + 1.2)
    )
    axes.set_title(f"Angular momenta of {irrep_title(multiplets[0].irrep)}")
    axes.set_xticks(bands[:: len(bands) // 20 + 1])
    heights, places = [x.L * (x.L + 1) for x in multiplets], [x.K for x in multiplets]
    axes.hlines(heights, [K - 0.6 for K in places], [K + 0.4 for K in places], linewidth=1.2)
    last = dict.fromkeys(bands if len(bands) < 16 else (), -top * top - 1)
    for x, height in zip(multiplets, heights, strict=True):
        if x.K in last and height - last[x.K] >= top * top / 45:  # where there is room
            last[x.K] = height
            axes.text(x.K + 0.48, height, str(x.L), va="center", fontsize=8)
