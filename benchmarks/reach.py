"""Compute series at the edge of what is published, and compare them with the literature.

python benchmarks/reach.py NAME [MINUTES]
"""

import sys
import time
from itertools import combinations
from math import factorial

from contenders import polytope_of
from families import Input, election, magic_squares, tables

import insideout

WINS = [(0, 1), (0, 2), (0, 3)]
POLYTOPES = {
    "plurality": election(4, WINS, [(1, 0), (1, 2), (1, 3)]),
    "borda": election(4, [(b, a) for a, b in combinations(range(4), 2)], [(0, 1), (1, 2), (2, 3)]),
    "magic5": magic_squares(5),
    "magic6": magic_squares(6),
    "birkhoff6": tables([1] * 6, [1] * 6),
    "birkhoff7": tables([1] * 7, [1] * 7),
}

# The first terms, and the volume times the factorial of the dimension, where they are published:
# in Normaliz's test suite for the two elections and the 5x5 volume, and otherwise in the OEIS.
PUBLISHED = {
    "plurality": (
        [1, 0, 52, 104, 1678, 2646],
        "3694037185290163550681491/205426954327818240000000000",
    ),
    "borda": ([1], "1281727528386311499990911876166511/25940255058441281524973174784000000000"),
    # A111158
    "magic5": ([1, 20, 449, 6792, 67063, 484419, 2750715, 12919671], "31850613387721/1428840000"),
    # A216039
    "magic6": ([1, 96, 14763, 957936, 33177456, 718506720, 10837963166, 122793273216], None),
    # A003439 and A008552, with the volumes of A037302
    "birkhoff6": ([1, 720, 202410, 20933840, 1047649905, 30767936616], "14666561365176"),
    "birkhoff7": ([1, 5040, 9135630, 4662857360, 936670590450], "17832560768358341943028"),
}

if __name__ == "__main__":
    if len(sys.argv) < 2 or sys.argv[1] not in POLYTOPES:
        raise SystemExit(f"{__doc__}\nThe names are: {', '.join(POLYTOPES)}")
    name, minutes = sys.argv[1], float([*sys.argv, 30][2])
    polytope, start = polytope_of(Input(name, "series", **POLYTOPES[name]))(), time.perf_counter()
    try:
        series = polytope.ehrhart_series(timeout=60 * minutes)
    except insideout.LimitError as error:
        raise SystemExit(f"{name}: {error}") from None
    seconds, d = time.perf_counter() - start, polytope.dim
    volume = series.quasipolynomial().coefficients(0)[d] * factorial(d)
    terms, published_volume = PUBLISHED[name]
    if series.coefficients(len(terms)) != terms or published_volume not in (None, str(volume)):
        raise SystemExit(f"{name} differs: volume {volume}, {series.coefficients(len(terms))}")
    print(f"{name}: {seconds:.1f} s, as published; normalised volume {volume}")
