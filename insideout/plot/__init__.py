"""Pictures of dilates, arrangements, chambers and functions. Drawing needs the extra ``plot``."""

from insideout.plot.arrangements import plot_arrangement
from insideout.plot.chambers import plot_chambers
from insideout.plot.dilates import plot_dilate
from insideout.plot.functions import plot_function, plot_roots

__all__ = ["plot_arrangement", "plot_chambers", "plot_dilate", "plot_function", "plot_roots"]
