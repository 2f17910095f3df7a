"""The cones on numbers that pass a machine word at each step in turn."""

import random
from itertools import product
from math import comb

import numpy as np
import pytest
from brute import dot
from flint import fmpz_mat

from insideout import Polytope
from insideout.engine.cones.splitting import Splitter
from insideout.kernels.loading import compiled, is_compiled

needs_compiled = pytest.mark.skipif(not is_compiled(), reason="Python's integers never overflow")


def nudged_polygon(bits, seed):
    """Cut a square by small rows, which are scaled up and then changed in their low half."""
    chooser = random.Random(seed)
    cuts = [[chooser.randint(-3, 3), chooser.randint(1, 3) * sign, 7] for sign in (1, -1, 1)]
    rows = [[(x << bits) + chooser.getrandbits(bits // 2) for x in row] for row in cuts]
    return [*rows, [1, 0, 3], [-1, 0, 3], [0, 1, 3], [0, -1, 3]]


@pytest.mark.parametrize("bits", [20, 28, 31, 45, 57, 61, 70])
def test_large_rows_give_the_direct_count(bits):
    for seed in range(3):
        rows = nudged_polygon(bits, seed)
        polygon = Polytope([row[:-1] for row in rows], [row[-1] for row in rows])
        for k in (1, 3):
            square = product(range(-3 * k, 3 * k + 1), repeat=2)
            direct = sum(all(dot(row, (*x, -k)) <= 0 for row in rows) for x in square)
            assert polygon.count(k, method="cones", workers=1) == direct


@pytest.mark.parametrize("k", [1, 2**31 + 5, 2**45 + 3])
def test_a_vertex_with_a_large_denominator(k):
    a, b = 2**25 + 35, 2**24 + 43
    # The points of the parallelogram 0 <= x <= k/a, 0 <= y - 2^20·x <= k/b.
    A = [[-1, 0], [a, 0], [2**20, -1], [-(2**20) * b, b]]
    count = Polytope(A, [0, 1, 0, 1]).count(k, method="cones", workers=1)
    assert count == (k // a + 1) * (k // b + 1)
    triangle = Polytope([[-1, 0], [0, -1], [a << 20, a << 20]], [-1, -1, (a << 22) + 1])
    assert triangle.count(k, method="cones", workers=1) == comb(2 * k + k // (a << 20) + 2, 2)


def splitter_for(edges, determinant, normals=None):
    d = len(edges)
    cones = np.zeros((d + 1, 2 * d + 2, d), np.int64)
    cones[0, d : 2 * d], cones[0, :d] = edges, normals or 0
    splitter = compiled(Splitter)(d)
    return splitter, cones, splitter.choose(cones[0], determinant)


@needs_compiled
def test_a_row_that_grows_while_it_is_shortened():
    rows = np.eye(8, dtype=np.int64)
    rows[0], rows[1] = [-(2**31), *[2**30] * 7], 2**60 - 1
    assert not splitter_for(rows, 2**59)[2]


@needs_compiled
def test_weights_whose_sizes_add_up_past_a_word():
    hadamard = [[(-1) ** (i & j).bit_count() << 58 for j in range(64)] for i in range(64)]
    assert splitter_for(hadamard, 2**60 - 1)[2]


@needs_compiled
def test_a_splitting_is_refused_or_exact():
    chooser, n_refused = random.Random(0), 0
    for _ in range(200):
        shear, a, b = (
            chooser.getrandbits(chooser.randint(30, 48)),
            *chooser.sample(range(2, 2**11), 2),
        )
        W = fmpz_mat([[a, b], [chooser.randint(-9, 9), 7]]) * fmpz_mat([[1, shear], [0, 1]])
        if (determinant := abs(int(W.det()))) < 2:
            continue
        edges = [[int(x * determinant) for x in row] for row in W.inv().tolist()]
        splitter, cones, _ = splitter_for(
            edges, determinant, [list(map(int, r)) for r in W.tolist()]
        )
        facts = np.array([[determinant, 1, 1, 0]] * 3)
        height = splitter.split(cones, facts, 0)
        n_refused += not height
        for cone, size in zip(cones[:height].tolist(), facts[:height, 0].tolist(), strict=True):
            assert fmpz_mat(cone[:2]) * fmpz_mat(cone[2:4]) == fmpz_mat([[size, 0], [0, size]])
    assert n_refused


@needs_compiled
def test_new_edges_that_would_overflow():
    """The rows are (1, 1) and a large multiple of (1, -1), so a part has a row twice as large."""
    large = 2**60 - 2
    splitter, cones, is_chosen = splitter_for([[1, 1], [large, -large]], 3, [[1, 0], [0, 1]])
    cones[0, 2:4] = [[1, 1], [large * 2, -large * 2]]
    assert is_chosen and not splitter.split(cones, np.array([[3, 1, 1, 0]] * 3), 0)
