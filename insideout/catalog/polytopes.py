"""Named inside-out polytopes: number squares, rulers and chess pieces."""

from __future__ import annotations

from itertools import combinations
from math import isqrt

from insideout.algebra.exact import Matrix, negated, up_to_sign
from insideout.algebra.lattices import identity
from insideout.catalog.arrangements import difference
from insideout.complexes.cells import require_size
from insideout.errors import InputError
from insideout.geometry.arrangement import Arrangement
from insideout.geometry.inside_out import InsideOutPolytope
from insideout.geometry.polytope import Polytope

Lines = list[list[int]]

RIDERS: dict[str, Matrix] = {
    "rooks": ((1, 0), (0, 1)),
    "bishops": ((1, 1), (1, -1)),
    "queens": ((1, 0), (0, 1), (1, 1), (1, -1)),
    "nightriders": ((1, 2), (2, 1), (1, -2), (2, -1)),
}


def _rows_and_columns(n: int) -> Lines:
    require_size(n**4, n * n)
    return [list(range(i * n, i * n + n)) for i in range(n)] + [
        list(range(j, n * n, n)) for j in range(n)
    ]


def _square(n: int, lines: Lines, distinct: Lines, by: str) -> InsideOutPolytope:
    """Ask for positive entries, equal sums on the lines, and no repeat in a `distinct` group."""
    sums = [[int(cell in line) for cell in range(n * n)] for line in lines]
    if by == "sum":
        polytope = Polytope(
            list(map(negated, identity(n * n))), [0] * n * n, A_eq=sums, b_eq=[1] * len(sums)
        )
    elif by == "entry":
        cube = Polytope.cube(n * n)
        equal = [[a - b for a, b in zip(row, sums[0], strict=True)] for row in sums[1:]]
        polytope = Polytope(cube.A, cube.b, A_eq=equal, b_eq=[0] * len(equal))
    else:
        raise InputError(
            f"squares are counted by 'entry' (all below k) or by 'sum' (equal to k), not {by!r}"
        )
    pairs = sorted({pair for group in distinct for pair in combinations(group, 2)})
    return InsideOutPolytope(polytope, Arrangement([difference(n * n, *pair) for pair in pairs]))


def magic_squares(n: int, by: str = "entry") -> InsideOutPolytope:
    """distinct positive entries; equal row, column and diagonal sums; BY is entry or sum"""
    lines = [
        *_rows_and_columns(n),
        [i * n + i for i in range(n)],
        [i * n + n - 1 - i for i in range(n)],
    ]
    return _square(n, lines, [list(range(n * n))], by)


def semimagic_squares(n: int, by: str = "entry") -> InsideOutPolytope:
    """distinct positive entries; equal row and column sums"""
    return _square(n, _rows_and_columns(n), [list(range(n * n))], by)


def magilatin_squares(n: int, by: str = "entry") -> InsideOutPolytope:
    """positive entries, distinct within each row and column; equal row and column sums"""
    return _square(n, _rows_and_columns(n), _rows_and_columns(n), by)


def magic_sudoku(n: int, by: str = "entry") -> InsideOutPolytope:
    """positive entries, distinct within each row, column and block; all these have equal sums"""
    side, lines = isqrt(n), _rows_and_columns(n)
    if side * side != n:
        raise InputError(f"the side of a sudoku must be a square, not {n}")
    lines += [
        [c for c in range(n * n) if c // n // side * side + c % n // side == b] for b in range(n)
    ]
    return _square(n, lines, lines, by)


def golomb_rulers(gaps: int) -> InsideOutPolytope:
    """rulers of length k with this many gaps, whose distances all differ"""
    require_size(gaps**4, gaps)
    spans = list(combinations(range(gaps + 1), 2))
    normals = {
        up_to_sign([(a <= i < b) - (c <= i < d) for i in range(gaps)])
        for (a, b), (c, d) in combinations(spans, 2)
        if b <= c
    }
    simplex = Polytope(list(map(negated, identity(gaps))), [0] * gaps, A_eq=[[1] * gaps], b_eq=[1])
    return InsideOutPolytope(simplex, Arrangement(sorted(normals)))


def riders(moves: Matrix, n: int) -> InsideOutPolytope:
    """Place n labelled pieces, each moving any distance along `moves`, so that none attack."""
    require_size(len(moves) * n * n, 2 * n)
    normals = [
        [sign * entry for sign in difference(n, i, j) for entry in (dy, -dx)]
        for i, j in combinations(range(n), 2)
        for dx, dy in moves
    ]
    return InsideOutPolytope(Polytope.cube(2 * n), Arrangement(normals))
