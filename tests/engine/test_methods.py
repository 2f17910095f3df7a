"""Every method, and every route inside one, gives the same function."""

from collections import Counter
from itertools import product
from math import comb, factorial, prod

import pytest
from brute import dot, inside_out_polytopes, points_off_hyperplanes, rows
from hypothesis import given, settings
from hypothesis import strategies as st

import insideout as io
from insideout import Arrangement, InsideOutPolytope, Polytope, catalog
from insideout.algebra.generating import GeneratingFunction, total
from insideout.algebra.parts import value_of
from insideout.backends import normaliz
from insideout.complexes.table import table_of
from insideout.engine.choosing.pieces import Piece, measured
from insideout.engine.choosing.survey import symmetry_of
from insideout.engine.enumeration.shares import by_projections, by_ranges
from insideout.engine.triangulation.bulk import BulkSum
from insideout.routes import Route, Switch, forcing

METHODS = ("regions", "flats", "sweep", "cones")


def methods_for(problem):
    return METHODS[problem.include_boundary :]


def by_normaliz(facets):
    with normaliz.session():
        return normaliz.GradedCone(facets).cyclotomic_series().reduced()


@settings(max_examples=60)
@given(inside_out_polytopes())
def test_methods_agree_with_each_other_and_with_enumeration(problem):
    function = problem.ehrhart_quasipolynomial()
    for k in (1, 2, 5):
        assert (
            function(k) == problem.count(k, method="sweep") == points_off_hyperplanes(problem, k, 1)
        )
    for method in methods_for(problem):
        if method != "sweep" or problem.dim < 3:
            assert problem.ehrhart_quasipolynomial(method=method, symmetry=False) == function
            assert problem.ehrhart_quasipolynomial(method=method) == function


@pytest.mark.parametrize("routes", [[Switch.PINNED_BASIS], []], ids=["pinned basis", "filtered"])
def test_linear_symmetries_that_break_the_lattice_are_not_used(routes, force):
    force(*routes)
    for u, v in ([[2, 0], [0, 1]], [[1, 1], [-1, 2]], [[3, 1], [1, 2]]):
        check_a_skew_square(u, v)


def check_a_skew_square(u, v):
    forms = [
        u,
        v,
        [a + b for a, b in zip(u, v, strict=True)],
        [a - b for a, b in zip(u, v, strict=True)],
    ]
    problem = InsideOutPolytope(
        Polytope([u, v, [-x for x in u], [-x for x in v]], [1] * 4), Arrangement(forms)
    )
    assert 2 <= symmetry_of(problem._question(closed=False).problem(), True).order < 8
    for method in METHODS:
        function = problem.ehrhart_quasipolynomial(method=method)
        assert [function(k) for k in range(1, 9)] == [
            points_off_hyperplanes(problem, k, 1) for k in range(1, 9)
        ]


def test_one_series_for_each_orbit_of_regions():
    stages = Counter()
    polytope = io.flow_polytope(catalog.get("petersen"))
    polytope.ehrhart_series(
        method="regions", progress=lambda stage, done, n: stages.update({stage: n * (done == n)})
    )
    assert sum(n for stage, n in stages.items() if "distance" in stage) == 9


@pytest.mark.parametrize("method", ["regions", "flats"])
def test_canonical_labels_give_what_a_listed_group_does(method, force):
    problem = catalog.get("semimagic-squares:3")
    expected = problem.ehrhart_series(method=method)
    force(Switch.UNLISTED_GROUP)
    assert problem.ehrhart_series(method=method) == expected


@pytest.mark.parametrize(
    ("name", "first", "counts", "period", "n_regions"),
    [
        ("magic-squares:3", 9, [0, 8, 16, 40, 64, 96], 12, 16),  # OEIS A108576
        ("semimagic-squares:3", 10, [72, 288, 936, 2592], 60, 1296),  # A173546
        ("semimagic-squares:3,sum", 15, [72, 144, 288, 576], 840, 1296),  # A173547
        ("golomb-rulers:3", 6, [2, 6, 8, 18, 16], 12, 10),  # A325686
        ("queens:4", 5, [48, 1968, 23568, 168048], 6, 13776),  # A061994, times 4!
    ],
)
@pytest.mark.parametrize("method", ["auto", "regions", "flats"])
def test_published_counts(backend, method, name, first, counts, period, n_regions):
    function = catalog.get(name).ehrhart_quasipolynomial(method=method)
    assert [function(first + i) for i in range(len(counts))] == counts
    assert (function.period, abs(function(0))) == (period, n_regions)


def test_five_queens_and_five_gaps():
    queens = catalog.get("queens:5").ehrhart_quasipolynomial()
    assert (queens(6), queens(10), queens.period, queens(0)) == (
        1200,
        37259520,
        60,
        1704720,
    )  # A108792
    assert catalog.get("golomb-rulers:5").ehrhart_series().coefficients(21)[17:] == [
        8,
        8,
        40,
        70,
    ]  # A325677


@pytest.mark.parametrize("method", METHODS)
def test_counts_past_64_bits(method):
    n = 10**7
    distinct = InsideOutPolytope(Polytope.cube(3, 0, n), catalog.get("braid:3"))
    if method != "sweep":
        assert (
            distinct.ehrhart_quasipolynomial(method=method)(1)
            == (n - 1) * (n - 2) * (n - 3)
            > 2**64
        )
    # A path of 14 vertices, and 44 or 499 colors: the counts pass 2^64 inside the sweep's arrays.
    path = io.coloring_polytope(
        io.CellComplex.from_graph([(i, i + 1) for i in range(13 if method != "regions" else 7)])
    )
    assert path.count(250, method=method) == 499 * 498 ** (path.dim - 1) > 2**64


def test_sweeps_with_entries_past_64_bits():
    n = 2**70
    problem = InsideOutPolytope(Polytope.cube(2, -1, 1), Arrangement([[1, n], [1, 1]]))
    assert problem.count(5, method="sweep") == problem.count(5, method="flats") == 81 - 9
    assert io.flow_polytope([[1, n]]).count(3 * n + 1) == 6
    shifted = InsideOutPolytope(Polytope.cube(2, n, n + 1), Arrangement([[1, -1]]))
    assert shifted.count(5, method="sweep") == 12


@settings(max_examples=60)
@given(inside_out_polytopes(dimensions=(1, 2, 3, 4)))
def test_the_enumerator_agrees_with_enumeration(problem):
    normal = problem._question(closed=False).problem()
    for k in (1, 2, 4) if normal else ():
        search = by_ranges((normal, k))
        assert search.count() == points_off_hyperplanes(problem, k, 1)
        assert search.count() == sum(search.count(i, 3) for i in range(3))


@settings(max_examples=40)
@given(inside_out_polytopes(dimensions=(1, 2, 3, 4)))
def test_lifting_through_projections_agrees_with_enumeration(problem):
    lone = InsideOutPolytope(
        problem.polytope, Arrangement([]), include_boundary=problem.include_boundary
    )
    for k in (1, 2, 3):
        search = by_projections((lone._question(closed=False).problem(), k))
        assert search.count() == points_off_hyperplanes(lone, k, 1)


def test_small_dilates_of_large_problems():
    # The optimal ruler with 8 marks and its mirror image; the 4 solutions for 6 queens, labelled.
    assert catalog.get("golomb-rulers:7").count(34) == 2
    assert catalog.get("queens:6").count(7) == 4 * factorial(6)


def test_many_facets_on_few_vertices():
    cross = Polytope.from_vertices(
        [[s * (i == j) for j in range(9)] for i in range(9) for s in (1, -1)]
    )
    assert cross.ehrhart_series() == io.EhrhartSeries([comb(9, j) for j in range(10)], [1] * 10)
    assert cross.count(2) == 181


def test_contingency_tables_with_large_margins():
    # The well-known table of eye and hair colours.
    cells = list(product(range(4), repeat=2))
    tables = Polytope(
        [[-int(a == b) for a in cells] for b in cells],
        [0] * 16,
        A_eq=[[int(cell[axis] == i) for cell in cells] for axis in (0, 1) for i in range(4)],
        b_eq=[220, 215, 93, 64, 108, 286, 71, 127],
    )
    assert tables.count(1) == 1225914276768514


def test_a_dilation_past_the_range_of_floats():
    assert Polytope.cube(2).count(10**400) == (10**400 + 1) ** 2


@given(st.lists(st.tuples(st.integers(0, 6), st.integers(0, 6)), max_size=14))
def test_peeling_a_graph_agrees_with_its_subsets(edges):
    for graph in (edges, [(u, v) for u, v in edges if u != v]):
        X = io.CellComplex.from_graph(graph, range(8))
        for function in (io.modular_chromatic, io.modular_tension, io.n_acyclic_orientations):
            assert function(X) == function(X, method="subsets")


def test_chordal_graphs_need_no_table():
    X = catalog.get("complete-graph:30")
    assert io.modular_chromatic(X)(31) == factorial(31) == 31 * io.n_acyclic_orientations(X)


def test_many_facets_on_many_vertices():
    differences = [[(i == a) - (i == b) for i in range(12)] for a in range(13) for b in range(13)]
    assert Polytope(differences, [1] * 169).count(1) == 2**13 - 1


def test_subsets_past_64_bits():
    parallel = io.CellComplex.from_graph([(0, 1)] * 80)
    assert io.modular_flow(parallel)(5) == (4**80 + 4) // 5
    assert io.n_acyclic_orientations(catalog.get("cycle:90")) == 2**90 - 2


@settings(max_examples=40)
@given(inside_out_polytopes(dimensions=(2, 3, 4)))
def test_every_route_to_one_series_agrees_with_normaliz(problem):
    facets = problem.polytope._chart.facets
    expected = by_normaliz(facets)
    bulk = BulkSum()
    assert bulk.add(3, facets, 2)
    assert total(bulk.take_terms()).reduced() == expected.scaled(3).stretched(2).reduced()
    for routes in (
        [Route.TRIANGULATED_PIECE],
        [Route.SWEPT_PIECE],
        [Route.CONE_PIECE],
        [Route.NORMALIZ_PIECE],
        [Route.NORMALIZ_PIECE, Switch.SMALL_COORDINATES],
    ):
        with forcing(*routes):
            assert (
                GeneratingFunction.from_plain(measured(Piece(facets, False, None))).reduced()
                == expected
            )
            for k in (2, -3):
                assert measured(Piece(facets, False, k)) == value_of(expected, k)


TETRAHEDRON = [("1/211", "5/211", 0), ("301/101", 0, 1), (0, "-9/256", "1/2"), (1, 1, "79/30")]


@pytest.mark.parametrize("scale", [1, 2**20 + 1])
def test_many_values_of_vertex_cones_match_single_ones(scale):
    small = Polytope.from_vertices(TETRAHEDRON)
    polytope = Polytope(small.A, [b * scale for b in small.b])
    coefficients = polytope.ehrhart_series(method="cones").coefficients(600)
    assert coefficients[::97] == [polytope.count(k, method="cones") for k in range(0, 600, 97)]


def test_a_tetrahedron_with_large_denominators_against_its_points():
    polytope = Polytope.from_vertices(TETRAHEDRON)
    f, rows = polytope.ehrhart_quasipolynomial(), list(zip(polytope.A, polytope.b, strict=True))
    for k in (1, 4, 11):
        box = product(range(3 * k + 1), range(-k, k + 1), range(3 * k + 1))
        assert f(k) == sum(all(dot(a, x) <= k * b for a, b in rows) for x in box)


@pytest.mark.parametrize(
    "facets",
    [
        [(1, 0), (-1, 2**40)],
        [(1, 0, 0), (0, 1, 0), (-1, -1, 60_000)],
        [(1, 0, 0), (0, 1, 0), (-60_001, -59_999, 1)],
        [(1, 0, 0), (0, 1, 0)],
    ],
    ids=["entries", "volume", "denominators", "unbounded"],
)
def test_compiled_code_hands_back_what_is_past_its_bounds(facets):
    assert not BulkSum().add(1, facets, 1)


@pytest.mark.parametrize("method", ["regions", "flats"])
def test_normaliz_gives_what_the_decompositions_do(method, force):
    problems = [catalog.get("queens:3"), catalog.get("magilatin-squares:3,sum")]
    expected = [problem.ehrhart_series() for problem in problems]
    force(Route.NORMALIZ_PIECE)
    assert [problem.ehrhart_series(method=method) for problem in problems] == expected


def test_a_hypersimplex_is_swept():
    cube = Polytope.cube(16)
    hypersimplex = Polytope(cube.A, cube.b, A_eq=[[1] * 16], b_eq=[8])
    function = hypersimplex.ehrhart_quasipolynomial()
    for k in (1, 20):
        assert function(k) == sum(
            (-1) ** j * comb(16, j) * comb(8 * k - j * (k + 1) + 15, 15) for j in range(8)
        )


@pytest.mark.parametrize(
    "routes", [[Switch.UNLISTED_GROUP], []], ids=["canonical labels", "listed group"]
)
def test_kalais_formula(routes, force):
    force(*routes, Route.CLOSED_SETS)
    sums = table_of(catalog.get("simplex-skeleton:6,2"), {}).sums
    assert sum(p(1, 1) * prod(factors) ** 2 for factors, p in sums.items()) == 6**6


@given(rows(2, 2, min_size=1, max_size=3), rows(2, 2, min_size=1, max_size=3))
@settings(max_examples=20)
def test_components_multiply(first, second):
    block = [[*row, 0, 0] for row in first] + [[0, 0, *row] for row in second]
    for function in (io.integral_flow, io.integral_tension, io.modular_flow, io.modular_tension):
        assert (
            function(block)
            == function(first) * function(second)
            == function(block, method="regions")
        )


def test_a_graph_is_colored_through_its_chromatic_polynomial():
    assert io.integral_chromatic(catalog.get("complete-graph:9"))(6) == factorial(11) // 2
    wheel = catalog.get("wheel:4")
    assert io.integral_chromatic(wheel) == io.integral_chromatic(wheel, method="regions")


def test_the_planner_says_what_it_chose():
    plan = io.flow_polytope(catalog.get("random-cubic:16,3")).plan()
    assert plan.method == "sweep" and "dimension 9" in plan.reason
    assert catalog.get("queens:5").plan().method == "flats"
    torus = io.coloring_polytope(catalog.get("torus"))
    assert (torus.plan(2).method, torus.count(2)) == ("sweep", 176155944)
