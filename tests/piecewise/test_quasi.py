"""Quasipolynomials in several variables, against the tables that define them."""

import pickle
from fractions import Fraction
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from insideout.errors import PeriodLimitError
from insideout.piecewise.pieces import PieceFunction
from insideout.piecewise.quasi import Quasi, affine
from insideout.piecewise.residues import residues_of

GRID = list(product(range(-5, 6), repeat=2))
small = st.integers(-3, 3)
rows = st.tuples(small, small, small)


@st.composite
def functions(draw):
    """Give a linear form times a remainder, as a quasipolynomial and as plain arithmetic."""
    form, inner, modulus = draw(rows), draw(rows), draw(st.integers(1, 12))
    classes = residues_of([inner], modulus, 2)
    table = classes.values([inner], modulus)[0]
    quasi = Quasi.of_tables(2, classes, [(affine(form), table)])
    return quasi, lambda p: int(np.dot(form, (*p, 1)) * (np.dot(inner, (*p, 1)) % modulus))


@settings(max_examples=40)
@given(functions(), functions())
def test_sums_and_products_are_pointwise_and_canonical(first, second):
    (f, plain_f), (g, plain_g) = first, second
    both, difference = f * g, f - g
    assert [both(p) for p in GRID] == [plain_f(p) * plain_g(p) for p in GRID]
    assert [difference(p) for p in GRID] == [plain_f(p) - plain_g(p) for p in GRID]
    assert (f + g) * difference == f * f - g * g
    assert Quasi.from_plain(2, both.plain()) == both == pickle.loads(pickle.dumps(both))


@settings(max_examples=40)
@given(functions(), rows, rows, st.integers(1, 3))
def test_a_substitution_is_zero_off_its_lattice(function, first, second, denominator):
    moved = function[0].composed([first, second], 2, denominator)
    for point in GRID:
        inner = [Fraction(int(np.dot(row, (*point, 1))), denominator) for row in (first, second)]
        is_whole = all(x.denominator == 1 for x in inner)
        assert moved(point) == (function[1](tuple(map(int, inner))) if is_whole else 0)


@settings(max_examples=25)
@given(functions(), functions())
def test_what_is_written_has_the_same_values(first, second):
    sympy = pytest.importorskip("sympy")
    function = PieceFunction(("m", "n"), first[0] + second[0])
    expression = function.to_sympy()
    for point in GRID[::17]:
        assert expression.subs(zip(sympy.symbols("m n"), point, strict=True)) == function(*point)


def test_too_many_classes_are_refused():
    with pytest.raises(PeriodLimitError, match="1000000 residue classes"):
        residues_of([(1, 0), (0, 1)], 1000, 2)
