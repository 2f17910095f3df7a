"""Getting matplotlib, late."""

from __future__ import annotations

from typing import Any

from insideout.errors import missing_extra

INK = "#1b1b1f"
ACCENT = "#c0392b"
FILLS = ("#9ecae1", "#fdd0a2", "#a1d99b", "#d4b9da", "#fff3a3", "#c7e9e4", "#f4b6c2", "#d9d9d9")


def pyplot() -> Any:
    try:
        import matplotlib.pyplot
    except ImportError:
        raise missing_extra("plot", "drawing needs matplotlib") from None
    return matplotlib.pyplot


def new_axes(dim: int = 2, size: tuple[float, float] = (5.5, 5.5)) -> Any:
    figure = pyplot().figure(figsize=size, layout="constrained")
    return figure.add_subplot(projection="3d" if dim == 3 else None)
