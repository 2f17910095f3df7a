"""The compiled sweep and the compiled search over flats, against enumeration and each other."""

import random
from itertools import combinations
from math import comb

import pytest
from brute import inside_out_polytopes, points_off_hyperplanes, rows
from hypothesis import given, settings

import insideout as io
from insideout import Arrangement, InsideOutPolytope, Polytope, catalog
from insideout.algebra.lattices import mask_of, rank
from insideout.engine.choosing.survey import symmetry_of
from insideout.engine.sweep import frontier
from insideout.engine.symmetry.images import Images, masks_of, words_of
from insideout.engine.symmetry.orbits import orbits_of
from insideout.routes import Route, Switch, forcing

SWEEPS = [(), (Switch.SLICES,), (Switch.UNCOMPILED, Switch.SLICES)]


@settings(max_examples=60)
@given(inside_out_polytopes())
def test_compiled_and_sliced_counts_are_the_direct_ones(problem):
    for k in (2, 5):
        expected = points_off_hyperplanes(problem, k, 1)
        for routes in SWEEPS:
            with forcing(*routes):
                assert problem.count(k, method="sweep") == expected
        for routes in ((), (Switch.UNCOMPILED, Route.TRIANGULATED_PIECE)):
            with forcing(*routes):
                assert problem.ehrhart_quasipolynomial(method="flats")(k) == expected


@pytest.mark.parametrize("routes", SWEEPS[:2])
@pytest.mark.parametrize("name", ["petersen", "complete-graph:5", "wheel:5"])
def test_whole_functions_by_slices_and_shortcuts(name, routes):
    X = catalog.get(name)
    expected = io.integral_flow(X, method="flats")
    with forcing(*routes):
        assert io.integral_flow(X, method="sweep") == expected


def test_shortcuts_without_a_common_point(force):
    cube = Polytope.cube(3, 0, 2)
    problems = [
        InsideOutPolytope(cube, catalog.get("shi:3"), include_boundary=b) for b in (False, True)
    ]
    expected = [problem.ehrhart_series(method="flats") for problem in problems]
    force(Switch.SLICES)
    assert [problem.ehrhart_series(method="sweep") for problem in problems] == expected


@pytest.mark.parametrize("routes", SWEEPS)
def test_slices_carry_past_64_bits(routes, force):
    force(*routes)
    cycle = io.tension_polytope(catalog.get("cycle:16"))
    prism = io.coloring_polytope(catalog.get("grid:2,11"))
    assert prism.count(9, method="sweep") == 17 * 16 * (17**2 - 3 * 17 + 3) ** 10 > 2**64
    sums = {0: 1}
    for _ in range(16):
        sums = {s: sum(sums.get(s - x, 0) for x in range(-29, 30) if x) for s in range(-240, 241)}
    assert cycle.count(30, method="sweep") == sums[0] > 2**64


def test_slices_bound_the_memory(monkeypatch):
    polytope, stages = io.flow_polytope(catalog.get("complete-graph:5")), set()
    expected = polytope.count(9, method="flats")
    monkeypatch.setattr(frontier, "MAX_CELLS", 400)
    assert polytope.count(9, method="sweep", progress=lambda s, *_: stages.add(s)) == expected
    assert "slices of dilates" in stages


@settings(max_examples=60)
@given(rows(4, 3, min_size=1, max_size=7))
def test_compiled_flats_of_affine_arrangements(table):
    for scale in (1, 2**9 + 1, 2**19 - 1, 2**40):
        A = [[row[0] * scale + row[1], row[1] * scale - row[2], row[2]] for row in table]
        b, whitney = [row[-1] for row in table], [0, 0, 0, 1]
        planes = [(*a, c) for a, c in zip(A, b, strict=True) if any(a)]
        for size in range(1, len(planes) + 1):
            for chosen in combinations(planes, size):
                r = rank([plane[:-1] for plane in chosen])
                whitney[3 - r] += (-1) ** size * (rank(chosen) == r)
        arrangement = Arrangement([p[:-1] for p in planes], [p[-1] for p in planes], ambient_dim=3)
        for routes in ((), (Switch.UNCOMPILED,), (Switch.LABELS,)):
            with forcing(*routes):
                assert arrangement.characteristic_polynomial() == io.QuasiPolynomial(whitney)


def test_published_characteristic_polynomials():
    """Resonance: OEIS A034997. Linial: the formula of Postnikov and Stanley."""
    assert catalog.get("resonance:7").n_regions() == 347326352
    linial = sum(comb(7, j) * (j + 1) ** 6 for j in range(8)) // 2**7
    assert catalog.get("linial:7").n_regions() == linial


@pytest.mark.parametrize("name", ["braid:7", "resonance:4", "root-system:F4", "root-system:E6"])
def test_canonical_images_name_the_same_orbits_as_canonical_forms(name):
    symmetry = symmetry_of(catalog.get(name)._question.problem(), True)
    m, chooser, orbits = symmetry.size, random.Random(0), orbits_of(symmetry, signs=False)
    sets = [mask_of(chooser.sample(range(m), chooser.choice([1, 2, 3, m - 2]))) for _ in range(60)]
    images = masks_of(Images(symmetry).of(words_of(sets, m)))
    labels = [orbits.label(mask)[0] for mask in sets]
    assert [orbits.label(image)[0] for image in images] == labels
    for i, j in combinations(range(60), 2):
        assert (images[i] == images[j]) == (labels[i] == labels[j])


@pytest.mark.parametrize("first", [(), (Switch.LABELS,)], ids=["images", "labels"])
def test_a_level_that_is_resumed_keeps_its_labels(first):
    rulers = catalog.get("golomb-rulers:5")

    def interrupt(stage, done, total):
        if stage.endswith("rank 2") and done:
            raise KeyboardInterrupt

    with forcing(*first):
        assert rulers.n_regions() == 2608
        with pytest.raises(KeyboardInterrupt):
            rulers.n_regions(checkpoint="run", progress=interrupt)
    with forcing(*[Switch.LABELS] * (not first)):
        assert rulers.n_regions(checkpoint="run") == 2608
