"""Guessing how many flats, regions and orbits there are, from random chains of flats."""

from __future__ import annotations

import math
import random
from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from insideout.algebra.exact import Matrix
from insideout.algebra.lattices import (
    mask_of,
)
from insideout.engine.model import prices
from insideout.engine.symmetry.group import Symmetry
from insideout.running.costs import bounded

_PRIME = 2**31 - 1
# Labelling an orbit: each neighbour without a group; a listed group's scan; bliss, and its edges.
_STEPS_A_NEIGHBOUR, _STEPS_A_SCAN, _STEPS_A_LABEL, _STEPS_AN_EDGE = 10, 300, 1000, 2


class Chain(NamedTuple):
    """A random chain of flats, with what it suggests about each rank."""

    flats: list[int]
    whitney: list[float]
    counts: list[float]
    covers: list[int]


def _covers_modulo_prime(hyperplanes: Matrix, chooser: random.Random) -> Iterator[tuple[int, int]]:
    rows = np.array([[x % _PRIME for x in row] for row in hyperplanes], dtype=np.int64)
    while len(live := np.flatnonzero(rows[:, :-1].any(axis=1))):
        pivot = rows[chooser.choice(live)]
        j = int(pivot.nonzero()[0][0])
        rows = (rows * pivot[j] - rows[:, j : j + 1] * pivot) % _PRIME
        yield mask_of((~rows.any(axis=1)).nonzero()[0].tolist()), len(live)


def _covers_given(
    covers_of: Callable[[int], list[list[int]]], chooser: random.Random
) -> Iterator[tuple[int, int]]:
    flat = 0
    while groups := covers_of(flat):
        sizes = list(map(len, groups))
        flat |= mask_of(chooser.choices(groups, sizes)[0])
        yield flat, sum(sizes)


def random_chain(hyperplanes: Matrix | Callable[[int], list[list[int]]], seed: int) -> Chain:
    """Apply Knuth's estimator to the recurrence for μ.

    The estimator follows one random path down a tree, and multiplies the numbers of choices
    (Knuth, Estimating the efficiency of backtrack programs, 1975).

    Give the rows of hyperplanes that all meet, or a function for what the covers of a flat add.
    """
    chooser = random.Random(seed)
    chain = Chain([0], [1.0], [1.0], [])
    steps = (
        _covers_given(hyperplanes, chooser)
        if callable(hyperplanes)
        else _covers_modulo_prime(hyperplanes, chooser)
    )
    for flat, n_choices in steps:
        size = flat.bit_count()
        added = size - chain.flats[-1].bit_count()
        chain.covers.append(n_choices // added)
        chain.flats.append(flat)
        chain.whitney.append(bounded(chain.whitney[-1] * n_choices / size))
        # The same estimator, on the hyperplanes through this flat alone, gives its own μ.
        sizes = list(map(int.bit_count, chain.flats))
        mobius = math.prod((size - below) / above for below, above in pairwise(sizes))
        chain.counts.append(max(1.0, chain.whitney[-1] / max(1.0, mobius)))
    chain.covers.append(0)
    return chain


def orbit_count(n: float, symmetry: Symmetry) -> float:
    """Guess the orbits among n things; many have stabilisers, so there are more than n/|G|."""
    order = bounded(symmetry.order)
    return min(
        n, n / order + (n ** (1 - math.log(order) / math.log(order + n + 1)) if n > 1 else 1)
    )


def label_seconds(symmetry: Symmetry, n_neighbours: float) -> float:
    if not symmetry.generators:
        return prices.steps(_STEPS_A_NEIGHBOUR * n_neighbours)
    if symmetry.is_listed:
        scanned = symmetry.order * n_neighbours * (1 + symmetry.size // 64)
        return prices.steps(_STEPS_A_SCAN) + prices.WORD * scanned / 2
    each = _STEPS_A_LABEL + _STEPS_AN_EDGE * len(symmetry.edges)
    return prices.steps(each * (1 + n_neighbours / 3))
