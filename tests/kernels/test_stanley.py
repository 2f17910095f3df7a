"""Each bound of the compiled decomposition, on an input that passes that bound alone."""

from math import comb

from insideout.algebra.generating import total
from insideout.algebra.lattices import identity
from insideout.engine.triangulation.bulk import BulkSum
from insideout.routes import Switch, forcing


def is_declined(rows):
    """Run uncompiled too, where a write past the end of an array would raise."""
    with forcing(Switch.UNCOMPILED):
        plain = BulkSum().add(1, rows, 1)
    assert BulkSum().add(1, rows, 1) == plain
    return not plain


def facets_of_product(*polygon_sizes):
    """Multiply polygons with vertices on a parabola."""
    width, rows = 2 * len(polygon_sizes), []
    for i, n in enumerate(polygon_sizes):
        sides = [(-2 * j - 1, 1, j * (j + 1)) for j in range(n - 1)] + [(n - 1, -1, 0)]
        rows += [(*[0] * 2 * i, a, b, *[0] * (width - 2 * i - 2), c) for a, b, c in sides]
    return rows


def test_large_entries_of_a_ray():
    def sheared(n):
        return [(1, -n, 0, 0), (0, 1, -n, 0), (0, 0, 1, 0), (-1, n - 1, n - 1, 1)]

    assert (is_declined(sheared(1000)), is_declined(sheared(1100))) == (False, True)


def test_a_large_dimension():
    def simplex(d):
        return [*identity(d + 1)[:d], (*[-1] * d, 1)]

    assert (is_declined(simplex(15)), is_declined(simplex(16))) == (False, True)


def test_a_large_denominator():
    assert (is_declined([(1, 0), (-4999, 1)]), is_declined([(1, 0), (-5000, 1)])) == (False, True)


def test_a_large_volume():
    assert BulkSum().add(1, [(1, 0, 0), (0, 1, 0), (-1, -1, 2048)], 1)
    assert is_declined([(1, 0, 0), (0, 1, 0), (-1, -1, 2049)])


def test_many_vertices_and_rays():
    assert not is_declined(facets_of_product(11, 11))
    assert is_declined(facets_of_product(11, 12))
    assert is_declined(facets_of_product(24, 24))


def test_many_simplices():
    # A product of simplices of dimensions 4, 4 and 4 has 125 vertices and 34,650 simplices.
    orthant = [(*[int(i == j) for j in range(12)], 0) for i in range(12)]
    sums = [(*[-int(j // 4 == i) for j in range(12)], 1) for i in range(3)]
    assert is_declined(orthant + sums)


def test_weights_and_rows_that_would_overflow():
    triangle = [(1, 0, 0), (0, 1, 0), (-1, -1, 1)]
    bulk = BulkSum()
    assert not bulk.add(2**60, triangle, 1)
    assert not bulk.add(1, [*triangle, (1, 1, 2**16)], 1)
    assert not bulk.add(1, triangle * 21, 1)
    assert not bulk.add(1, triangle, 2**70)
    large = [(1, 0, 0), (0, 1, 0), (-1, -1, 64)]
    for _ in range(200):
        assert bulk.add(2**47, large, 1)
    assert total(bulk.take_terms()).values(2)[1] == 200 * 2**47 * comb(66, 2)
