"""What the denominators of a polytope's vertices say about the denominator of its series."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping

from insideout.algebra.cyclotomic import Poles, divisors
from insideout.algebra.exact import Matrix, to_text
from insideout.backends import normaliz
from insideout.errors import PeriodLimitError


def vertex_poles(denominators: Mapping[int, int], dim: int) -> Poles:
    """Bound a series' denominator, given how many vertices have each denominator, or more.

    A simplex has at most dim + 1 of the vertices.
    """
    counts: Counter[int] = Counter()
    for q, n in denominators.items():
        counts.update(dict.fromkeys(divisors(q), n))
    return tuple(sorted((order, min(n, dim + 1)) for order, n in counts.items()))


def poles_of_polytope(facets: Matrix) -> Poles:
    vertices, _ = normaliz.generators(facets)
    return vertex_poles(Counter(vertex[-1] for vertex in vertices), len(facets[0]) - 1)


def require_short_period(q: int, dim: int) -> None:
    if q * (dim + 1) > normaliz.MAX_DEGREE_TIMES_RANK:
        raise PeriodLimitError(
            f"a vertex has denominator {to_text(q)}, which is too large for a whole series; "
            "count(k) still gives single values"
        )
