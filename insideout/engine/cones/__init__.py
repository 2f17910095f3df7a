"""Counting a polytope's lattice points by its vertex cones.

By Brion's theorem, the generating function of a polytope's points is the sum of those of the cones
at its vertices (Points entiers dans les polyèdres convexes, 1988). The work follows the number of
cones, whatever the volume.

`walk` lists simplicial cones at the vertices, and `splitting` cuts those of large determinant.
`characters`, `expansions` and `shares` evaluate the rest modulo primes; `adding` is the loop over
them. `summing` runs those steps as tasks, and `counting` picks the primes and recovers the answer.
"""
