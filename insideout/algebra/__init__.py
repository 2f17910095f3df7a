"""Exact numbers, integer lattices, quasipolynomials and their series."""
