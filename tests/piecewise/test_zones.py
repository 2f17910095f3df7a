"""Zones and overlays, against their rows at every point of a grid."""

from itertools import product

from hypothesis import given, settings
from hypothesis import strategies as st

from insideout.algebra.lattices import dot
from insideout.piecewise.function import pieces_of
from insideout.piecewise.merging import polished
from insideout.piecewise.overlay import collected
from insideout.piecewise.points import some_point
from insideout.piecewise.quasi import Quasi, affine
from insideout.piecewise.zones import everywhere

BOX = [((*[s * (i == j) for j in range(3)], 4), False) for i in range(3) for s in (1, -1)]
small = st.integers(-2, 2)


def bounds(n):
    rows = st.tuples(*[small] * n, st.integers(-3, 3)).filter(lambda row: any(row[:-1]))
    return st.tuples(rows, st.booleans())


def keeps_to(point, given_bounds):
    return all(dot(row, (*point, 1)) >= is_strict for row, is_strict in given_bounds)


def has(rows, point):
    return all(dot(row, (*point, 1)) >= 0 for row in rows)


@settings(max_examples=150)
@given(st.lists(bounds(3), max_size=5), bounds(3))
def test_a_zone_has_the_integer_points_of_its_bounds(cuts, probe):
    grid = list(product(range(-5, 6), repeat=3))
    points = [p for p in grid if keeps_to(p, [*cuts, *BOX])]
    zone = everywhere(3).within([*cuts, *BOX])
    assert (zone and some_point(zone)) in (points or [None])
    if points:
        for rows in (zone.rows, polished(zone.rows)):
            assert [p for p in grid if has(rows, p)] == points
        assert zone.least(probe[0]) <= min(dot(probe[0], (*p, 1)) for p in points)


@settings(max_examples=100)
@given(
    st.lists(st.tuples(st.lists(bounds(2), max_size=3), st.tuples(small, small, small)), max_size=4)
)
def test_the_pieces_of_a_guarded_sum_are_disjoint_and_have_its_values(terms):
    summed = collected(2, [(1, tuple(guard), Quasi.of(affine(form))) for guard, form in terms])
    pieces = pieces_of(summed, 2)
    assert len({function for function, _ in pieces}) == len(pieces)
    for point in product(range(-7, 8), repeat=2):
        values = [f(point) for f, zones in pieces for rows in zones if has(rows, point)]
        expected = sum(dot(form, (*point, 1)) for guard, form in terms if keeps_to(point, guard))
        assert len(values) <= 1 and sum(values) == expected
