"""The series of a segment, in closed form."""

from __future__ import annotations

from flint import fmpz_poly

from insideout.algebra.cyclotomic import poles_of
from insideout.algebra.exact import Matrix
from insideout.algebra.generating import GeneratingFunction


def segment_terms(facets: Matrix) -> list[GeneratingFunction]:
    """Sum floor(k·high) + floor(-k·low) + 1."""
    terms = [GeneratingFunction(fmpz_poly([1]), ((1, 1),))]
    for slope, constant in facets:
        period = abs(slope)
        poles = poles_of((1, period))
        jumps = [constant * (k + 1) // period - constant * k // period for k in range(period)]
        terms.append(GeneratingFunction(fmpz_poly([0, *jumps]), poles))
    return terms
