"""Pictures of dilates and of functions. Drawing needs the extra ``plot`` (matplotlib)."""

from insideout.plot.dilates import plot_dilate
from insideout.plot.functions import plot_function

__all__ = ["plot_dilate", "plot_function"]
