"""Counting: the normal form of a problem, the algorithms, and the choice among them."""
