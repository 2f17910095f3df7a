"""The command `insideout`."""

from insideout.cli.app import main

__all__ = ["main"]
