"""The lattice points of a polytope whose facets move with some parameters, for all their values.

By Brion's theorem the count is a sum over the vertices. Each vertex is an affine function of the
parameters, and is there only while they keep to its guard. `vertices` finds them, `unimodular` cuts
up their cones, `shares` gives the quasipolynomial of each, and `guarded` puts these steps together.
"""
