"""Checks of the paper's identities between whole functions, and of its unimodularity lemmas."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from math import isqrt, lcm, prod

from insideout.algebra.exact import primitive, up_to_sign
from insideout.algebra.lattices import flint_matrix, hermite, residue, saturation
from insideout.algebra.quasipolynomial import QuasiPolynomial
from insideout.algebra.unimodular import is_known_unimodular
from insideout.complexes import unimodularity
from insideout.complexes.complex import CellComplex
from insideout.complexes.functions import FUNCTIONS, KINDS, space_dimension
from insideout.complexes.tutte import arithmetic_tutte_polynomial, tutte_polynomial
from insideout.engine.subsets.modular import gcd_product
from insideout.errors import LimitError
from insideout.verification import enumeration
from insideout.verification.counts import MAX_K, n_nowhere_zero
from insideout.verification.report import Comparison, Skip
from insideout.verification.subject import Subject

_K = QuasiPolynomial([0, 1])
_PAIRS_TRIED = 3
_PIECES_BUDGET = 4000
_MAX_PIECE_DIMENSION = 10
_MAX_SHRINKING_FACETS = 16


def _power(base: QuasiPolynomial, exponent: int) -> QuasiPolynomial:
    return prod([base] * exponent, start=QuasiPolynomial([1]))


def _gamma(X: CellComplex) -> QuasiPolynomial:
    return gcd_product(X.tensions_modulo_cuts)


def _unit_pairs(X: CellComplex) -> list[tuple[int, int]]:
    """Give one entry ±1, as (ridge, facet), of each column that has one."""
    firsts = (next((r for r, x in enumerate(c) if abs(x) == 1), None) for c in X._columns)
    return [(r, f) for f, r in enumerate(firsts) if r is not None]


def deletion_contraction(s: Subject, kind: str) -> Iterator[Comparison]:
    X, pairs = s.X, _unit_pairs(s.X)
    if not pairs:
        raise Skip("no entry of the matrix is 1 or -1")
    for r, f in pairs[:_PAIRS_TRIED]:
        whole = s.modular(kind)
        deletion, contraction = X.delete(X.facets[f]), X.contract(X.ridges[r], X.facets[f])
        deleted, contracted = s.table(deletion).modular(kind), s.table(contraction).modular(kind)
        if kind == "tension":
            whole *= _gamma(X)
            deleted *= _gamma(deletion) * _power(_K, X.rank - deletion.rank)
            contracted *= _gamma(contraction)
        recurrence = contracted - deleted if kind == "flow" else deleted - contracted
        yield f"row {r}, column {f}", whole, recurrence


def coloop_factor(s: Subject) -> Iterator[Comparison]:
    X = s.X
    for r, f in _unit_pairs(X):
        if X.facets[f] in X.coloops:
            contraction = X.contract(X.ridges[r], X.facets[f])
            if not any(residue(X.boundary[r][:f] + X.boundary[r][f + 1 :], contraction.cut_basis)):
                for kind in ("chromatic", "tension"):
                    yield kind, s.modular(kind), (_K - 1) * s.table(contraction).modular(kind)
                return
    raise Skip("no coloop splits off at an entry 1 or -1")


def _size_of_union(s: Subject, kind: str) -> tuple[int, int]:
    """Bound the number of pieces and the largest minor, without the functions under test."""
    X = s.X
    try:
        types = s.subset_types()
    except LimitError:
        # The pieces are fewer than the sum of the squared minors, a determinant by Cauchy-Binet.
        rows = flint_matrix(X.cut_basis)
        squares = int((rows * rows.transpose()).det())
        return squares, 1 if is_known_unimodular(X.boundary) else isqrt(squares)
    n_pieces = sum(
        (-1) ** size * n * prod(factors)
        for (size, factors), n in types.items()
        if len(factors) == (size if kind == "flow" else X.rank)
    )
    return abs(n_pieces), max(prod(factors) for _, factors in types)


def subsets_against_polytopes(s: Subject, kind: str) -> Iterator[Comparison]:
    X, function = s.X, s.modular(kind)
    dim = space_dimension(X, "flow" if kind == "flow" else "tension")
    n_pieces, largest = _size_of_union(s, kind)
    enumeration.require(n_pieces, _PIECES_BUDGET * s.effort, "pieces")
    # The pieces' vertices have minors as denominators, and a series is as long as those.
    enumeration.require(n_pieces * largest, 40 * _PIECES_BUDGET * s.effort, "terms of series")
    if dim > _MAX_PIECE_DIMENSION + s.effort and n_pieces:
        s.require_tu()
    other = s.once(
        ("union", kind), lambda: FUNCTIONS[f"modular_{kind}"](X, **s.options, method="regions")
    )
    yield "all k", function, other


def subset_formula(s: Subject, kind: str) -> Iterator[Comparison]:
    """Sum over every set of facets, one at a time."""
    total, by_factors = QuasiPolynomial([]), Counter[tuple[int, tuple[int, ...]]]()
    for (size, factors), n in s.subset_types().items():
        exponent, flips = (size, s.m - size) if kind == "flow" else (s.n, size)
        by_factors[exponent - len(factors), tuple(a for a in factors if a > 1)] += (-1) ** flips * n
    for (exponent, factors), n in by_factors.items():
        total += n * _power(_K, exponent) * gcd_product(factors)
    yield "all k", s.modular(kind), total


def tutte_polynomials(s: Subject) -> Iterator[Comparison]:
    types, rank = s.subset_types(), s.X.rank
    # Powers of a number above every coefficient keep the monomials apart.
    base = 4**s.m * max(prod(factors) for _, factors in types) + 2
    for arithmetic in (False, True):
        polynomial = s.public(arithmetic_tutte_polynomial if arithmetic else tutte_polynomial)
        for x, y, where in ((base, base ** (rank + 1), "a generic point"), (2, 3, "(2, 3)")):
            direct = sum(
                n
                * (prod(a) if arithmetic else 1)
                * (x - 1) ** (rank - len(a))
                * (y - 1) ** (size - len(a))
                for (size, a), n in types.items()
            )
            value = polynomial(x, y)
            yield f"{'M' if arithmetic else 'T'} at {where}", value, direct


def tutte_specialisation(s: Subject, kind: str) -> Iterator[Comparison]:
    s.require_squ()
    X, axis = s.X, int(kind == "flow")
    terms = s.table().tutte().coefficients.items()
    value = sum(
        (c * _power(1 - _K, e[axis]) for e, c in terms if not e[1 - axis]), QuasiPolynomial([])
    )
    value *= (-1) ** (s.m - X.rank if kind == "flow" else X.rank)
    yield "all k", s.modular(kind), value * _power(_K, s.n - X.rank if kind == "chromatic" else 0)


def chromatic_coefficients(s: Subject) -> Iterator[Comparison]:
    s.require_squ()
    s.require_no_degenerate_facet("chromatic")
    function = s.modular("chromatic")
    yield "period and degree", (function.period, function.degree), (1, s.n)
    falling = [*function.coefficients(0)[::-1], 0]
    signs = [(c > 0) - (c < 0) for c in falling[:-1]]
    yield "signs", signs, [(-1) ** i if i <= s.X.rank else 0 for i in range(s.n + 1)]
    classes = len({up_to_sign(primitive(column)) for column in s.X._columns})
    yield "leading coefficients", tuple(falling[:2]), (1, -classes)


def chromatic_against_tension(s: Subject) -> Iterator[Comparison]:
    X = s.X
    scaled = s.modular("tension") * _power(_K, s.n - X.rank) * _gamma(X)
    yield "all k", s.modular("chromatic"), scaled
    for k in range(2, MAX_K + 1):
        direct = n_nowhere_zero(s.modular_values("chromatic", k))
        yield (
            f"k = {k}",
            s.modular("tension")(k),
            Fraction(direct, k ** (s.n - X.rank) * X.gamma(k)),
        )


def period_bound(s: Subject) -> Iterator[Comparison]:
    bound = s.table().period_bound()
    for kind in KINDS:
        yield f"lcm with the {kind} period", lcm(s.modular(kind).period, bound), bound
    if not s.X.loops:
        yield "the chromatic period", s.modular("chromatic").period, bound
    yield "the bound", bound, lcm(*[a for _, factors in s.subset_types() for a in factors])


def shrinkable_flows(s: Subject) -> Iterator[Comparison]:
    enumeration.require(s.m, _MAX_SHRINKING_FACETS + s.effort, "facets to shrink")
    if not s.once("ISH", lambda: unimodularity.is_iteratively_shrinkable(s.X)):
        raise Skip("the complex is not ISH")
    yield "the period", s.modular("flow").period, 1


def unimodularity_chain(s: Subject) -> Iterator[Comparison]:
    X, types = s.X, s.subset_types()
    verdicts = [
        bool(s.once("TU", lambda: unimodularity.is_totally_unimodular(X))),
        bool(s.once("ISH", lambda: unimodularity.is_iteratively_shrinkable(X))),
        bool(s.once("SQU", lambda: unimodularity.is_strongly_quasi_unimodular(X))),
        bool(unimodularity.is_quasi_unimodular(X)),
    ]
    yield "SQU", verdicts[2], all(prod(factors) == 1 for _, factors in types)
    yield "QU", verdicts[3], all(prod(factors) == 1 for size, factors in types if size == s.m)
    yield "TU, ISH, SQU, QU", verdicts, sorted(verdicts)


def integer_solutions(s: Subject) -> Iterator[Comparison]:
    s.require_tu()
    lattice = hermite(s.X._columns)
    solvable = saturation(s.X._columns, s.n)
    yield "basis vectors b", sum(not any(residue(b, lattice)) for b in solvable), s.X.rank


def unimodular_kernel(s: Subject) -> Iterator[Comparison]:
    s.require_tu()
    basis = s.X.flow_basis
    flows = [
        w
        for w in basis
        if not any(sum(a * x for a, x in zip(row, w, strict=True)) for row in s.X.boundary)
    ]
    yield "flows in the basis", len(flows), s.m - s.X.rank
    yield "the basis is TU", bool(unimodularity.is_totally_unimodular(basis)), True
