"""Counts straight from the definitions, in plain Python, and strategies for small inputs."""

from fractions import Fraction
from itertools import product

from hypothesis import strategies as st
from sympy import Matrix

import insideout as io


def dot(a, b):
    return sum(x * y for x, y in zip(a, b, strict=True))


def columns(boundary):
    return list(zip(*boundary, strict=True))


def objects(boundary, name, k):
    """List what one of the six functions counts at k."""
    family, kind = name.split("_")
    n, m = len(boundary), len(boundary[0])
    palette = range(k) if family == "modular" else range(1 - k, k)

    def reduced(values):
        return tuple(x % k if family == "modular" else x for x in values)

    def cut(coloring):
        return reduced(dot(coloring, column) for column in columns(boundary))

    if kind == "chromatic":
        return {c for c in product(palette, repeat=n) if all(cut(c))}
    if name == "modular_tension":
        return {cut(c) for c in product(palette, repeat=n) if all(cut(c))}
    rows = boundary
    if kind == "tension":
        rows = [[Fraction(x.p, x.q) for x in v] for v in Matrix(boundary).nullspace()]
    vectors = product([x for x in palette if x], repeat=m)
    return {w for w in vectors if not any(reduced(dot(row, w) for row in rows))}


def points_off_hyperplanes(problem, k, reach):
    """Count a dilate of an inside-out polytope in [-reach, reach]^n, with no hidden equations."""
    P, H = problem.polytope, problem.arrangement
    return sum(
        all(
            dot(a, x) < k * b or (problem.include_boundary and dot(a, x) == k * b)
            for a, b in zip(P.A, P.b, strict=True)
        )
        and all(dot(a, x) == k * b for a, b in zip(P.A_eq, P.b_eq, strict=True))
        and all(dot(a, x) != k * b for a, b in zip(H.A, H.b, strict=True))
        for x in product(range(-reach * k, reach * k + 1), repeat=P.ambient_dim)
    )


def rows(width, size, **bounds):
    return st.lists(st.lists(st.integers(-size, size), min_size=width, max_size=width), **bounds)


def matrices(n_rows=3, n_columns=4, size=3):
    return st.integers(1, n_columns).flatmap(lambda m: rows(m, size, min_size=1, max_size=n_rows))


@st.composite
def inside_out_polytopes(draw, dimensions=(1, 2, 3)):
    """Draw a part of the cube [-1, 1]^n around the origin, with affine hyperplanes."""
    n = draw(st.sampled_from(dimensions))
    cube = io.Polytope.cube(n, -1, draw(st.sampled_from([1, "1/2"])))
    cuts = draw(rows(n, 2, max_size=2))
    planes = draw(rows(n, 2 if n < 3 else 1, max_size=4))
    sides = [draw(st.sampled_from([0, 0, 1, -1, "1/2"])) for _ in planes]
    return io.InsideOutPolytope(
        io.Polytope([*cube.A, *cuts], [*cube.b, *[1] * len(cuts)]),
        io.Arrangement(planes, sides, ambient_dim=n),
        include_boundary=draw(st.booleans()),
    )
