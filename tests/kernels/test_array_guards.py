"""The code that computes in NumPy's integers, and the sweep, on numbers past a machine word."""

from contextlib import suppress
from itertools import product
from math import comb

import numpy as np
import pytest

from insideout import Arrangement, InsideOutPolytope, Polytope
from insideout.algebra.lattices import exact_array, exact_product, identity, parallel_classes
from insideout.backends.normaliz import _has_large_minors
from insideout.engine.choosing.sparse import Plain, sparse_counts
from insideout.engine.choosing.ways import DeclinedError
from insideout.engine.enumeration.levels import Enumerator, Level
from insideout.engine.enumeration.shares import by_projections, by_ranges
from insideout.engine.model.problem import Problem
from insideout.piecewise.residues import residues_of
from insideout.running.run import InnerRun
from insideout.verification import enumeration


def test_arrays_negate_multiply_and_group_exactly():
    assert (-exact_array([-(2**63)])).tolist() == [2**63]
    assert exact_product(np.array([[2**32]]), np.array([[2**32]])).tolist() == [[2**64]]
    assert parallel_classes(np.array([[2**40, 1, 0], [0, 1, 2**40], [-(2**40), -1, 0]])) == [
        [0, 2],
        [1],
    ]


def test_squares_that_wrap_to_zero_are_large_minors():
    assert _has_large_minors([(2**32, 0), (0, 2**32)] * 21)


def test_enumeration():
    big = 2**63
    assert enumeration.evaluate(np.array([[2**32]]), [[2**32]]).tolist() == [[2**64]]
    assert enumeration.grid([(big - 1, big)], 9).tolist() == [[big - 1], [big]]
    assert enumeration.solutions([[1]], [big], [(0, big)], 9).tolist() == [[big]]
    assert enumeration.solutions([[big, 1]], [0], [(0, 1), (0, 1)], 9).tolist() == [[0, 0]]


def test_a_small_box():
    def box(n):
        return [*identity(n + 1)[:n], *[(*[-x for x in row], 1) for row in identity(n)]]

    def count_in_small_box(inequalities, equations):
        """Give None where the sweep declines."""
        with suppress(DeclinedError):
            rows = Plain(inequalities, equations, (), len(inequalities[0]) - 1)
            return sum(sparse_counts(InnerRun(), rows).values())
        return None

    assert count_in_small_box([*box(70), (*[-1] * 70, 69)], ()) == 2**70 - 1
    wide_row = (*[-(2**60)] * 16, 2**61)
    assert count_in_small_box([*box(16), wide_row], ()) in (None, 1 + 16 + comb(16, 2))


@pytest.mark.parametrize("build", [by_ranges, by_projections])
@pytest.mark.parametrize("bits", [20, 59])
def test_the_enumerator_on_a_steep_row(build, bits):
    steep = (-(2**bits) - 1, 1 - 2**bits, 2**bits)
    facets = (1, 0, 0), (0, 1, 0), (-1, 0, 1), (0, -1, 1), steep
    problem = Problem(2, facets, (), concurrent=True, unimodular=False, boundary=True)
    direct = sum(
        steep[0] * x + steep[1] * y + steep[2] * 40 >= 0 for x, y in product(range(41), repeat=2)
    )
    assert build((problem, 40)).count() == direct


def test_the_enumerator_counts_past_a_word():
    assert Enumerator([Level(()), Level(())], [(1, 256), (1, 2**57)]).count() == 2**65


@pytest.mark.parametrize("bits", [30, 58, 61, 70])
def test_a_sweep_with_a_steep_hyperplane(bits):
    steep, side = 2**bits + 1, 2**bits
    problem = InsideOutPolytope(Polytope.cube(2), Arrangement([[1, -1], [steep, 0]], [0, side]))
    direct = sum(x != y and steep * x != 9 * side for x, y in product(range(1, 9), repeat=2))
    assert problem.count(9, method="sweep", workers=1) == direct


def test_a_sweep_carries_a_count_past_a_word():
    simplex = Polytope([*[[-x for x in row] for row in identity(12)], [1] * 12], [0] * 12 + [1])
    assert simplex.count(300, method="sweep", workers=1) == comb(312, 12) > 2**64


def test_residues_of_forms_with_a_modulus_near_a_word():
    classes, modulus = residues_of([[1]], 7, 1), 2**62 + 1
    assert classes.values([[-1, -1]], modulus).tolist() == [[modulus - 1 - x for x in range(7)]]


def test_the_mean_of_a_table_whose_sum_passes_a_word():
    parts = dict(residues_of([[1]], 7, 1).transform(np.full((1, 7), 2**62, dtype=object)))
    assert [part[0] for (order, _), (part,) in parts.items() if order == 1] == [2**62]
