"""The pieces of a formula in two parameters."""

from __future__ import annotations

from typing import Any

import numpy as np

from insideout.algebra.exact import integer, shown
from insideout.algebra.lattices import Array
from insideout.errors import InputError, LimitError
from insideout.piecewise.function import PiecewiseQuasiPolynomial
from insideout.piecewise.zones import Zone, everywhere, zone_of
from insideout.plot.canvas import FILLS, INK, in_cyclic_order, label_axes, new_axes
from insideout.reductions.problem import CountingProblem

_LEAST_SIZE, _MOST_DOTTED, _LARGEST_SIZE = 12, 40, 10**15
_MOST_LISTED, _LONGEST_LABEL = 16, 70


def _corners(zone: Zone) -> Array:
    return np.array([[x / ray[-1] for x in ray[:-1]] for ray in zone.rays if ray[-1]])


def _label(piece: Any) -> str:
    """Give the function if it is short, and else where it holds."""
    text = min(str(piece.function), piece.domain, key=lambda text: len(text) > _LONGEST_LABEL)
    return text if len(text) <= _LONGEST_LABEL else text[: _LONGEST_LABEL - 3] + "..."


def plot_chambers(formula: Any, size: int | None = None, ax: Any = None) -> Any:
    """Draw where each piece of a formula in two parameters holds. Elsewhere the count is 0.

    Parameters
    ----------
    formula : PiecewiseQuasiPolynomial or CountingProblem
    size : int, optional
        The largest value of a parameter to show. By default, every corner is in sight.
    ax : matplotlib Axes, optional

    Returns
    -------
    matplotlib Axes

    Examples
    --------
    >>> from insideout.plot import plot_chambers
    >>> plot_chambers(CountingProblem("0 <= x <= m; 2x <= n")).figure.savefig("chambers.png")
    """
    if not isinstance(formula, PiecewiseQuasiPolynomial | CountingProblem):
        raise InputError(f"expected a formula or a CountingProblem, not {shown(formula)}")
    if len(names := formula.parameters) != 2:
        raise InputError(
            f"the picture needs two parameters, not {len(names)}; substitute for the others"
        )
    formula = formula.formula() if isinstance(formula, CountingProblem) else formula
    zones = [zone for _, own in formula._parts for rows in own if (zone := zone_of(rows, 2))]
    reach = [abs(x) // ray[-1] for zone in zones for ray in zone.rays if ray[-1] for x in ray[:-1]]
    size = (
        max(_LEAST_SIZE, 3 * max(reach, default=0) // 2 + 2)
        if size is None
        else integer(size, "size", 1)
    )
    if size > _LARGEST_SIZE:
        raise LimitError("the corners are too far out to draw; give a smaller size")
    lows = [-size if name in formula._free else 0 for name in names]
    window = [(1, 0, -lows[0]), (0, 1, -lows[1]), (-1, 0, size), (0, -1, size)]
    ax = ax or new_axes(size=(6.4, 7.2))
    for i, piece in enumerate(formula.pieces):
        colour, label = (
            FILLS[i % len(FILLS)],
            f"{i + 1}: {_label(piece)}" if i < _MOST_LISTED else None,
        )
        for rows in piece._zones:
            if zone := everywhere(2).within((row, False) for row in (*rows, *window)):
                corners = in_cyclic_order(_corners(zone))
                # The broad outline keeps a piece in sight that is only a line or a point.
                ax.fill(
                    *corners.T,
                    facecolor=colour,
                    edgecolor=colour,
                    linewidth=6,
                    label=label,
                    joinstyle="round",
                )
                ax.plot(*corners.T, "o", color=colour, markersize=6)
                ax.annotate(
                    str(i + 1),
                    corners.mean(axis=0),
                    ha="center",
                    va="center",
                    color=INK,
                    weight="bold",
                )
                label = None
    if size <= _MOST_DOTTED:
        grid = np.meshgrid(*[range(low, size + 1) for low in lows])
        ax.scatter(*grid, s=2, color="0.45", zorder=3)
    ax.set_aspect("equal")
    for axis in (ax.xaxis, ax.yaxis):
        axis.get_major_locator().set_params(integer=True)
    label_axes(ax, names, 2)
    if ax.get_legend_handles_labels()[0]:
        ax.legend(loc="upper center", bbox_to_anchor=(0.5, -0.1), fontsize="small", frameon=False)
    return ax
