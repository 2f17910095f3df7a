"""Functions of several integers that are a quasipolynomial on each of some polyhedra.

`residues` and `quasi` hold one quasipolynomial, and `zones` and `points` one polyhedron. `overlay`
cuts a sum of such terms into disjoint zones, and `merging` makes few pieces of those. `function` is
the public result, which `steps` and `writing` put on paper.
"""
