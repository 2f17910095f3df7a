"""Counts in a small box, against listing the box and against published values."""

from itertools import product
from math import comb

from hypothesis import given, settings
from hypothesis import strategies as st

from insideout import Polytope
from insideout.engine.sweep.diagram import box_of, count_in_box
from insideout.routes import Route, tracing


def box(lows, highs):
    n = len(lows)
    return [
        (*[sign * (i == j) for i in range(n)], -sign * end)
        for j in range(n)
        for sign, end in ((1, lows[j]), (-1, highs[j]))
    ]


def count_in_small_box(inequalities, equations):
    box = box_of(inequalities, equations)
    return box and count_in_box(inequalities, equations, box)


def slack(row, point):
    return sum(a * x for a, x in zip(row, (*point, 1), strict=True))


@settings(max_examples=200)
@given(st.data(), st.integers(1, 5), st.sampled_from([1, 20, 2**13, 2**29, 2**54]))
def test_the_count_is_that_of_the_listed_box(data, n, size):
    lows = data.draw(st.lists(st.integers(-2, 2), min_size=n, max_size=n))
    highs = [low + data.draw(st.integers(0, 3)) for low in lows]
    entries = st.sampled_from([0, 1, -1, size, -size, size + 1, 2 * size])
    rows = st.tuples(*[entries] * (n + 1))
    inequalities = data.draw(
        st.permutations(box(lows, highs) + data.draw(st.lists(rows, max_size=3)))
    )
    equations = data.draw(st.lists(rows, max_size=1))
    expected = sum(
        all(slack(r, x) >= 0 for r in inequalities) and not any(slack(r, x) for r in equations)
        for x in product(*[range(a, b + 1) for a, b in zip(lows, highs, strict=True)])
    )
    assert count_in_small_box(inequalities, equations) == expected


def test_counts_pass_64_bits():
    assert count_in_small_box(box([0] * 100, [1] * 100), [(*[1] * 100, -50)]) == comb(100, 50)


def test_it_declines_what_it_cannot_hold():
    cube = box([0] * 20, [1] * 20)
    assert count_in_small_box(cube[:-1], []) is None
    assert count_in_small_box([*cube, (*[2**60] * 10, *[-(2**60)] * 10, 0)], []) is None


def test_latin_squares_are_counted_without_their_polytope_s_vertices():
    cells = list(product(range(5), repeat=3))
    lines = [
        [int(cell[:axis] + cell[axis + 1 :] == rest) for cell in cells]
        for axis in range(3)
        for rest in product(range(5), repeat=2)
    ]
    signs = [[-(i == j) for j in range(125)] for i in range(125)]
    squares = Polytope(signs, [0] * 125, A_eq=lines, b_eq=[1] * 75)
    with tracing() as trace:
        assert squares.count(1, timeout=60) == 161280  # OEIS A002860
    assert trace == {Route.DIAGRAM}
