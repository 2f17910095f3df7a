"""Ways in which Normaliz, cdd, FLINT and igraph mislead, crash or hang if called naively."""

import pickle
import random
import subprocess
import sys
import tempfile
from fractions import Fraction
from itertools import combinations, product
from pathlib import Path
from types import SimpleNamespace

import PyNormaliz_cpp
import pytest
from brute import dot, rows
from flint import fmpz_mat
from hypothesis import given
from hypothesis import strategies as st

import insideout as io
from insideout import Arrangement, InsideOutPolytope, Polytope
from insideout.algebra.exact import primitive
from insideout.algebra.lattices import kernel, rank
from insideout.backends import bliss, normaliz, polyhedra
from insideout.errors import ConsistencyError
from insideout.routes import Switch, forcing

pytestmark = pytest.mark.usefixtures("backend")


def simplex(*weights):
    n = len(weights)
    return Polytope([*[[-(i == j) for j in range(n)] for i in range(n)], weights], [0] * n + [1])


def counts(polytope, n=6, **flags):
    return polytope.ehrhart_series(**flags).coefficients(n)


def test_equations_alone_do_not_imply_the_orthant():
    assert counts(Polytope([], [], A_eq=[[1]], b_eq=[-1])) == [1] * 6


def test_constants_are_on_the_right_side():
    assert Polytope([[1], [-1]], [5, -2]).vertices == ((2,), (5,))


def test_an_affine_hull_without_lattice_points_keeps_its_grading():
    segment = Polytope([[-1, 0], [0, -1]], [0, 0], A_eq=[[1, 1]], b_eq=["1/2"])
    assert counts(segment) == counts(segment) == [1, 0, 2, 0, 3, 0]
    solid = Polytope(simplex(1, 1, 1, 1).A[:4], [0] * 4, A_eq=[[2] * 4], b_eq=[1])
    assert counts(solid) == [1, 0, 4, 0, 10, 0]


def test_an_open_series_keeps_its_shift_and_counts_no_boundary():
    assert counts(Polytope.cube(2), interior=True) == [0, 0, 1, 4, 9, 16]
    assert counts(simplex(1, 1, 1), 7, interior=True) == [0, 0, 0, 0, 1, 4, 10]
    assert Polytope.cube(2).ehrhart_quasipolynomial(interior=True)(0) == 1


@pytest.mark.parametrize(
    ("A", "b"),
    [
        ([[1], [-1]], [0, -1]),
        ([[1, -1], [-1, 1]], [-1, 0]),
        ([[1, 0], [-1, 0], [0, -1]], [0, -1, 0]),
        ([[0, 0]], [-1]),
    ],
)
def test_an_empty_polytope_counts_zero_even_with_a_recession_cone(A, b):
    empty = Polytope(A, b)
    assert (empty.dim, empty.vertices, empty.volume(), empty.count(0)) == (-1, (), 0, 0)
    assert counts(empty) == [0] * 6


@pytest.mark.parametrize(
    ("A", "b"),
    [
        ([[-1]], [0]),
        ([[1, 0], [-1, 0]], [1, 0]),
        ([[0, 0]], [1]),
        ([[-1, 0], [0, -1], [1, -1]], [0, 0, 1]),
        ([[-1, 0], [0, -1], [-1, -1], [-1, -2]], [0, 0, -5, 9]),
    ],
)
def test_rays_and_lines_are_refused(A, b):
    with pytest.raises(io.InputError, match="unbounded"):
        Polytope(A, b)


@pytest.mark.parametrize("cone", [[(1, 0)], [(1, 0, 0), (-1, 0, 1)]])
def test_the_wrapper_itself_refuses_rays_and_lines(cone):
    with normaliz.session(), pytest.raises(ConsistencyError):
        normaliz.GradedCone(cone)


def test_points_and_dimension_zero():
    assert counts(Polytope.from_vertices([["1/2"]])) == [1, 0, 1, 0, 1, 0]
    assert counts(Polytope.cube(0)) == [1] * 6
    assert Polytope([[1, 0], [0, 1], [-1, -1]], [0, 0, 0]).vertices == ((0, 0),)


def test_implicit_equations_and_repeated_rows():
    segment = Polytope([[2, 0], [1, 0], [-1, 0], [0, 1], [0, 1], [0, -1]], [0, 0, 0, 1, 1, 0])
    assert segment.dim == 1
    assert counts(segment, interior=True) == [0, 0, 1, 2, 3, 4]
    doubled = InsideOutPolytope(Polytope.cube(2), Arrangement([[1, -1], [1, -1], [-2, 2]]))
    assert sorted(r.signs for r in doubled.regions()) == [(-1, -1, 1), (1, 1, -1)]


def test_the_two_forms_of_a_series_agree():
    facets = [(1, 0, 0, 0), (0, 1, 0, 0), (0, 0, 1, 0), (-5, -7, -9, 2), (-3, 1, 0, 1)]
    with normaliz.session():
        plain = normaliz.GradedCone(facets).series().reduced()
        assert normaliz.GradedCone(facets).cyclotomic_series().reduced() == plain


def test_a_period_that_normaliz_would_refuse():
    weights = (101, 103, 107, 109)
    series = simplex(*weights).ehrhart_series()
    assert series == io.EhrhartSeries([1], [1, *weights])
    assert series.quasipolynomial().period == 101 * 103 * 107 * 109


def test_huge_coordinates_volumes_and_denominators():
    n = 10**30
    far = Polytope.from_vertices([(n, n, n), (n + 1, n, n), (n, n + 1, n), (n, n, n + 1)])
    assert counts(far, 3) == [1, 4, 10]
    large = Polytope.from_vertices([(0, 0, 0), (n, 0, 0), (0, n, 0), (0, 0, n)])
    assert large.ehrhart_quasipolynomial()(1) == (n + 1) * (n + 2) * (n + 3) // 6
    thin = simplex(n, 1, 1)
    with pytest.raises(io.LimitError, match=r"count\(k\)"):
        thin.ehrhart_series()
    assert thin.count(n) == (n + 1) * (n + 2) // 2 + 1


def test_integers_past_the_limit_on_digits():
    n = 10**5000
    triangle = Polytope([[-1, 0], [0, -1], [1, 1], [1, 0]], [-n, 0, n + 1, 2 * n])
    assert triangle.vertices == ((n, 0), (n, 1), (n + 1, 0))
    assert polyhedra.maxima([(1, 0), (-1, n)], [(1, 0)]) == [n]
    assert Polytope.from_vertices([[0], [n]]).count(1) == n + 1
    assert sys.get_int_max_str_digits() > 0


def test_errors_of_normaliz_can_be_pickled():
    with pytest.raises(io.LimitError) as caught:
        normaliz.generators([(1, 0), (1,)])
    assert "Normaliz" in str(pickle.loads(pickle.dumps(caught.value)))
    assert caught.value.__context__ is None  # once Dask is imported, that is pickled too


def test_the_users_thread_setting_survives():
    before = PyNormaliz_cpp.NmzSetNumberOfNormalizThreads(3)
    simplex(1, 2, 3).ehrhart_series()
    assert PyNormaliz_cpp.NmzSetNumberOfNormalizThreads(before) == 3


def test_a_fork_after_counting_does_not_hang():
    script = """
import os, insideout
def count(): return insideout.catalog.get("queens:3").ehrhart_quasipolynomial()(5)
count()
if not os.fork():
    print(count(), flush=True)
    os._exit(0)
os.wait()
"""
    assert subprocess.check_output([sys.executable, "-c", script], timeout=60).split() == [b"144"]


def test_linear_programs_are_exact():
    tiny = Fraction(1, 10**40)
    assert Polytope([[1, 1], [-1, -1], [1, 0], [-1, 0], [3, 1]], [1 + tiny, -1, 1, 0, 50]).dim == 2
    assert Polytope([[1, 1], [-1, -1], [1, 0], [-1, 0]], [1 - tiny, -1, 1, 0]).dim == -1


def test_walls_of_a_cone_with_apex_at_the_origin():
    assert polyhedra.walls([(1, 0), (1, 1), (0, 1), (2, 1)]) == [0, 2]
    wide = [tuple(int(i == j) for j in range(14)) for i in range(14)]
    assert polyhedra.walls([(1,) * 14, *wide]) == list(range(1, 15))


@given(rows(3, 2, min_size=1, max_size=6))
def test_the_relative_interior_is_tight_only_where_every_ray_is(cone):
    point, rays = polyhedra.relative_interior(cone), normaliz.generators(cone)[0]
    for row in cone:
        assert dot(row, point) >= 0
        assert bool(dot(row, point)) == any(dot(row, ray) for ray in rays)


def test_the_kernel_is_the_whole_integer_kernel():
    assert kernel([(2, 1, 1)], 3) == ((1, 0, -2), (0, 1, -1))
    assert kernel([], 2) == ((1, 0), (0, 1))


def test_canonical_labels_are_equal_exactly_within_an_orbit():
    graph, rng = bliss.Graph(7, [(i, (i + 1) % 7) for i in range(7)]), random.Random(0)
    for _ in range(100):
        first, second = ([rng.randrange(2) for _ in range(7)] for _ in "ab")
        images = [c[i:] + c[:i] for c in (first, first[::-1]) for i in range(7)]
        assert len(set(map(graph.label, images))) == 1
        assert (graph.label(first) == graph.label(second)) == (second in images)


@given(rows(4, 2, min_size=1, max_size=7), rows(4, 3, min_size=1, max_size=2))
def test_linear_programs_answer_as_rays_do(cuts, forms):
    cube = [(*[s * (i == j) for j in range(3)], 3 - 2 * s) for i in range(3) for s in (1, -1)]
    cone = list(dict.fromkeys(map(primitive, [*cube, *filter(any, cuts)])))
    vertices = normaliz.generators(cone)[0]
    with forcing(Switch.LINEAR_PROGRAMS):
        point = polyhedra.relative_interior(cone)
        assert [dot(row, point) > 0 for row in cone] == [
            any(dot(row, v) for v in vertices) for row in cone
        ]
        if vertices:
            assert polyhedra.maxima(cone, forms) == [
                max(Fraction(dot(f, v), v[-1]) for v in vertices) for f in forms
            ]
        if rank(vertices) == 4:
            facets = [
                i
                for i, row in enumerate(cone)
                if rank([v for v in vertices if not dot(row, v)]) == 3
            ]
            assert polyhedra.walls(cone) == facets


def test_a_simplex_cut_from_a_cube_of_high_dimension():
    cube = Polytope.cube(25)
    corner = Polytope([*cube.A, [1] * 25], [*cube.b, 1])
    assert corner.ehrhart_series() == io.EhrhartSeries([1], [1] * 26)


@pytest.mark.parametrize(
    "cut",
    [
        (-2, 2**33 + 1, 2**31 + 1),
        (-(2**30), -(2**64) - 1, 0),
        (2**33 - 1, 2**31 + 1, 3),
        (2**63, -(2**63), 1),
        (3, -(2**31), 2**63 - 1),
        (-(2**32), -3, 2**33, 2),
        (1, -1, -(2**33) - 1, 1),
        (-(2**33), -1, 3, 0),
    ],
)
def test_products_that_wrap_around_to_small_numbers(cut):
    *a, b = cut
    cube = Polytope.cube(len(a), -1, 1)
    polytope = Polytope([*cube.A, a], [*cube.b, b])
    for k in (1, 2):
        assert polytope.count(k) == sum(
            dot(a, x) <= k * b for x in product(range(-k, k + 1), repeat=len(a))
        )
    assert all(dot(a, v) <= b and max(map(abs, v)) == 1 for v in polytope.vertices)
    assert Polytope.from_vertices(polytope.vertices) == polytope
    other_side = Polytope([*cube.A, [-x for x in a]], [*cube.b, -b])
    assert polytope.volume() + other_side.volume() == 2 ** len(a)


def _cyclotomic_series(rows):
    with normaliz.session():
        return normaliz.GradedCone(rows).cyclotomic_series().reduced()


@pytest.mark.parametrize("folder", ["ψ-日本", "é", "missing/folder"])
def test_a_series_of_long_period_with_any_temporary_folder(folder, monkeypatch):
    if "/" not in folder:
        Path(folder).mkdir()
        monkeypatch.setattr(normaliz.GradedCone, "series", None)  # the report must do
    monkeypatch.setattr(tempfile, "tempdir", str(Path(folder).absolute()))
    series = _cyclotomic_series([(1, 0, 0), (0, 1, 0), (-31, -37, 1)])
    assert series.values(70)[::23] == [1, 1, 3, 5]


def test_a_report_in_an_unknown_layout_is_not_needed(monkeypatch):
    triangle = [(1, 0, 0), (0, 1, 0), (-31, -37, 1)]
    expected = _cyclotomic_series(triangle)
    monkeypatch.setattr(normaliz.GradedCone, "_report", lambda self: "another layout")
    assert _cyclotomic_series(triangle) == expected


def test_igraph_without_its_private_module(monkeypatch):
    monkeypatch.setattr(bliss, "_core_alone", lambda: object())
    graph_class, version = bliss._load()
    monkeypatch.setattr(bliss, "_GraphClass", graph_class)
    assert (graph_class.__name__, version) == ("Graph", bliss.VERSION)
    triangle = bliss.Graph(3, [(0, 1), (1, 2), (0, 2)])
    assert triangle.order([0, 0, 0]) == 6
    assert triangle.label([0, 0, 1]) == triangle.label([1, 0, 0])


def test_an_interrupt_inside_igraph_stays_an_interrupt():
    def interrupted(**_):
        raise SystemError("returned a result with an exception set") from KeyboardInterrupt()

    graph = bliss.Graph(2, [(0, 1)])
    graph._graph = SimpleNamespace(automorphism_group=interrupted)
    with pytest.raises(KeyboardInterrupt):
        graph.generators([0, 0])


@given(st.data(), st.integers(1, 4), st.integers(3, 30))
def test_machine_integers_are_used_only_if_every_minor_is_small(data, width, bits):
    row = st.tuples(*[st.integers(-(2**bits), 2**bits)] * width)
    rows = data.draw(st.lists(row, min_size=1, max_size=8))
    minors = (
        fmpz_mat([[r[j] for j in columns] for r in chosen]).det()
        for size in range(1, width + 1)
        for chosen in combinations(rows, size)
        for columns in combinations(range(width), size)
    )
    assert normaliz._has_large_minors(rows) or max(map(abs, minors)) < 2**28


def test_many_rows_with_small_minors_need_no_large_integers():
    assert not normaliz._has_large_minors([(*x, 1) for x in product((0, 1), repeat=10)])
