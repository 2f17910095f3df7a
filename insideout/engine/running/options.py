"""The released path of `Options`."""

from insideout.running.options import Options

__all__ = ["Options"]
