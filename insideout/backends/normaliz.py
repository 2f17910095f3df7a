"""Normaliz, always on a fresh homogeneous cone whose last coordinate is the dilation."""

from __future__ import annotations

import re
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from fractions import Fraction
from pathlib import Path
from typing import Any

import PyNormaliz_cpp as library
from flint import fmpz_poly

from insideout.algebra.cyclotomic import Poles, poles_of
from insideout.algebra.exact import Matrix
from insideout.algebra.generating import GeneratingFunction
from insideout.algebra.lattices import Rows, dot, pairings
from insideout.backends.digits import unlimited_digits
from insideout.errors import ConsistencyError, LimitError

# Normaliz refuses a series once a vertex denominator times the rank passes this.
MAX_DEGREE_TIMES_RANK = 10**6

_CYCLOTOMIC_REPORT = re.compile(
    r"with cyclotomic denominator:\n([-\d\s]+)\ncyclotomic denominator:\n([\d:\s]+)\*\*\*"
)


@contextmanager
def session() -> Iterator[None]:
    """Run on one thread, as more would hang a later fork, and convert unpicklable errors."""
    with unlimited_digits():
        threads = library.NmzSetNumberOfNormalizThreads(1)
        try:
            yield
        except (library.normaliz_error, library.pynormaliz_error) as error:
            raise LimitError(f"Normaliz could not finish: {error}") from None
        finally:
            library.NmzSetNumberOfNormalizThreads(threads)


def _tuples(rows: Rows) -> Matrix:
    return tuple(map(tuple, rows))


def _lists(rows: Rows) -> list[list[int]]:
    return list(map(list, rows))


def generators(rows: Rows) -> tuple[Matrix, Matrix]:
    """Return the extreme rays of the cone rows·x ≥ 0, and a basis of its lines."""
    with session():
        cone = library.NmzCone(inequalities=_lists(rows))
        rays = library.NmzResult(cone, "ExtremeRays")
        return _tuples(rays), _tuples(library.NmzResult(cone, "MaximalSubspace"))


def hull(rays: Rows) -> tuple[Matrix, Matrix]:
    """Return the facets and the equations of the cone that some nonzero rays generate."""
    with session():
        cone = library.NmzCone(cone=_lists(rays))
        facets = library.NmzResult(cone, "SupportHyperplanes")
        return _tuples(facets), _tuples(library.NmzResult(cone, "Equations"))


def triangulation(rays: Rows) -> list[Matrix]:
    """Cut the pointed cone that the rays generate into simplicial cones."""
    with session():
        simplices, used = library.NmzResult(library.NmzCone(cone=_lists(rays)), "Triangulation")
    return [_tuples([used[i] for i in simplex[0]]) for simplex in simplices]


def incidences(rows: Rows) -> list[frozenset[int]]:
    """Give, for each row of a pointed cone, the extreme rays on which it vanishes."""
    values = pairings(rows, generators(rows)[0])
    return [frozenset(i for i, value in enumerate(row) if not value) for row in values]


def maxima(rows: Rows, forms: Rows) -> list[Fraction]:
    """Maximise each form over the nonempty polytope that the cone has at dilation 1."""
    rays, _ = generators(rows)
    heights = [ray[-1] for ray in rays]
    found = []
    for values in pairings(forms, rays):
        top, bottom = values[0], heights[0]
        for value, height in zip(values, heights, strict=True):
            if value * bottom > top * height:
                top, bottom = value, height
        found.append(Fraction(top, bottom))
    return found


class GradedCone:
    """The cone over a full-dimensional polytope; use it inside a `session`.

    Ask for one form of the series only: Normaliz keeps the first that it computes.
    """

    def __init__(self, rows: Rows) -> None:
        self._grading = [0] * (len(rows[0]) - 1) + [1]
        self._cone = library.NmzCone(
            inequalities=[*_lists(rows), self._grading], grading=[self._grading]
        )
        self.rays: list[list[int]] = library.NmzResult(self._cone, "ExtremeRays")
        # Normaliz would replace the grading of an unbounded cone, and factor out its lines.
        if len(self.rays) < len(self._grading) or not all(ray[-1] for ray in self.rays):
            raise ConsistencyError("a piece is not a full-dimensional polytope")

    def determinant_sum(self) -> int:
        """Count the points that a series would have to visit."""
        return int(library.NmzResult(self._cone, "TriangulationDetSum"))

    def normalized_volume(self) -> Fraction:
        return Fraction(*_as_pair(library.NmzResult(self._cone, "Multiplicity")))

    def series(self) -> GeneratingFunction:
        """Fetch the series as Normaliz rewrites it, over the lcm of the vertex denominators."""
        library.NmzCompute(self._cone, ["HilbertSeries", "NoGradingDenom", "NoQuasiPolynomial"])
        numerator, exponents, shift = library.NmzResult(self._cone, "HilbertSeries")
        return _checked([0] * shift + numerator, poles_of(tuple(exponents)))

    def cyclotomic_series(self) -> GeneratingFunction:
        """Fetch the series in lowest terms, which PyNormaliz shows only in its report file."""
        goals = ["HilbertSeries", "NoGradingDenom", "OnlyCyclotomicHilbSer"]
        library.NmzCompute(self._cone, goals)
        try:
            with tempfile.TemporaryDirectory(prefix="insideout-") as folder:
                library.NmzWriteOutputFile(self._cone, str(Path(folder, "cone")))
                report = _CYCLOTOMIC_REPORT.search(Path(folder, "cone.out").read_text())
        except OSError as error:
            raise LimitError(f"Normaliz needs a temporary file: {error}") from None
        if report is None:
            raise LimitError("Normaliz's report is incomplete; is the temporary folder full?")
        poles = tuple((int(n), int(m)) for n, m in re.findall(r"(\d+):(\d+)", report[2]))
        sign = (-1) ** dict(poles)[1]  # its first factor is z - 1
        return _checked([sign * int(c) for c in report[1].split()], poles)

    def stanley_series(self) -> list[GeneratingFunction]:
        """Fetch the series as one term for each set of vertex denominators of a simplex."""
        simplices, rays = library.NmzResult(self._cone, "StanleyDec")
        numerators: dict[tuple[int, ...], list[int]] = {}
        for key, offsets in simplices:
            degrees = [rays[i][-1] for i in key]
            numerator = numerators.setdefault(tuple(sorted(degrees)), [0] * sum(degrees))
            determinant = len(offsets)
            for offset in offsets:
                numerator[dot(offset, degrees) // determinant] += 1
        return [GeneratingFunction(fmpz_poly(n), poles_of(e)) for e, n in numerators.items()]


def _as_pair(value: Any) -> Sequence[int]:
    return value if isinstance(value, list) else (value, 1)


def _checked(numerator: list[int], poles: Poles) -> GeneratingFunction:
    if numerator[:1] != [1]:
        raise ConsistencyError("a series from Normaliz does not start with 1")
    return GeneratingFunction(fmpz_poly(numerator), poles)


def goal_names() -> set[str]:
    """List the computation goals and options that an input file may name."""
    return {name for group in library.NmzListConeProperties() for name in group}
