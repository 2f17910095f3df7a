"""The method "subsets": Tutte's sum over the subsets of some vectors, split by torsion."""
