"""Counting problems as they are stated, each reduced to a signed sum that the engine can count.

`syntax` reads the text, and `linear` turns it into a formula of `logic` over linear rows. Then
`groups` passes to fixed sets, `cases` to polyhedra, `weights` to unweighted ones, and `subspaces`
to flats. `pieces` counts one polyhedron, and `counting` puts these steps together.
`parametric` takes the same steps for any number of parameters, and leaves weights as they are.
"""
