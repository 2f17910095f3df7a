"""The intersections of an arrangement's hyperplanes, and their Möbius values."""
