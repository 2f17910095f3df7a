"""Counting problems, as they are written on paper."""

from __future__ import annotations

import random
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import partial
from itertools import islice
from typing import Any, Unpack

from insideout.algebra.exact import Rational, Vector, integer, rational, to_text
from insideout.algebra.lattices import dot
from insideout.algebra.quasipolynomial import QuasiPolynomial
from insideout.algebra.series import EhrhartSeries
from insideout.engine.choosing.statements import (
    Stated,
    count_of_statement,
)
from insideout.errors import InputError, PeriodLimitError
from insideout.geometry.counting import smaller_than
from insideout.geometry.plans import Plan, plan_of
from insideout.geometry.reading import at_place
from insideout.language.syntax import parse_expression
from insideout.piecewise.function import PiecewiseQuasiPolynomial
from insideout.piecewise.single import eventual, formula_of, last_piece
from insideout.reductions.cases import cell_of
from insideout.reductions.declarations import map_texts, sorted_out
from insideout.reductions.logic import (
    AND,
    joined,
)
from insideout.reductions.pieces import is_dilated
from insideout.reductions.ranking import count_of, not_after, points_at
from insideout.reductions.sampling import random_points
from insideout.reductions.statement import USUAL_PARAMETERS, statement_of
from insideout.reductions.totals import WeightedStatement
from insideout.reductions.writing import sympy_text
from insideout.running.options import Options
from insideout.running.run import Run

# Below this index an orbit is found by listing, since each map adds many cases to a count.
_LISTED_ORBITS = 20_000


class CountingProblem(WeightedStatement):
    """The integer solutions of a statement, for each value k ≥ 0 of its parameter.

    The statement is read literally: unlike in `InsideOutPolytope.from_relations`, constants do not
    dilate. It may use ``and``, ``or``, ``not``, ``implies``, ``abs``, ``min``, ``max``, ``mod``,
    ``floor``, ``distinct`` and tuples, but no product of variables.

    Parameters
    ----------
    relations : text, SymPy relations, a list of those, a Polytope or an InsideOutPolytope
        In text, relations stand one a line or are parted by ``;``. A polytope has the variables
        x1, x2, ... and the parameter k.
    variables : list of names or symbols, optional
        The coordinates, in order. By default, all the other names that occur, sorted.
    parameter : name or list of names, optional
        By default, the one of k, n, m, t, q and N that bounds the problem. An empty list says
        that there is none. Parameters are at least 0, unless they are declared as ``"m, n in Z"``,
        here or in a line that starts with ``parameter``.
    weight : text or SymPy expression, optional
        Sum this polynomial in the variables and the parameter, in place of 1.
    up_to : map or list of maps, optional
        Count the orbits of the group that these generate. A map is text such as
        ``"x -> y, y -> k + 1 - x"``, or a dict; it fixes the variables that it does not name.

    Attributes
    ----------
    variables, parameters : tuple of str

    Raises
    ------
    InputError
        If the problem is unbounded or not linear, the group is infinite, or a map does not
        preserve the solutions and the weight.

    Examples
    --------
    >>> pairs = CountingProblem("1 <= x, y <= k; x != y")
    >>> print(pairs.ehrhart_quasipolynomial())
    k(k - 1)
    >>> CountingProblem("1 <= a, b, c <= 6; a + b + c = 10").count()
    27
    >>> print(CountingProblem("1 <= x <= n", weight="x^2").ehrhart_quasipolynomial())
    k(k + 1)(2k + 1)/6
    >>> CountingProblem("1 <= a, b, c <= k", up_to="a -> b, b -> c, c -> a").count(3)
    11
    """

    variables: tuple[str, ...]
    parameters: tuple[str, ...]
    _filed_parameters: tuple[str, ...]
    # Why the guess of the parameters may be wrong, if it may.
    _doubt: str
    _lines: tuple[str, ...]

    def __init__(
        self,
        relations: Any,
        *,
        variables: Any = None,
        parameter: Any = None,
        weight: Any = None,
        up_to: Any = None,
    ) -> None:
        lines, names, parameters, free = sorted_out(relations, variables, parameter)
        statement = statement_of(lines, names, parameters, free)
        # Checkpoints know parameters that were not declared in this order.
        usual = [name for name in USUAL_PARAMETERS if name in statement.parameters]
        is_guessed = names is None and parameters is None
        self._set(_doubt=statement.doubt_of_parameters() if is_guessed else "")
        self._set(_filed_parameters=tuple(parameters or usual))
        self._set(variables=statement.variables, parameters=statement.parameters)
        self._set(_statement=statement, _lines=tuple(text for _, text in lines))
        with at_place("weight"):
            text = (
                "1" if weight is None else weight if isinstance(weight, str) else sympy_text(weight)
            )
            self._set(_weight_text=text, _weight=parse_expression(text))
            self._polynomial(statement.n, [0] * len(self.parameters), {})
        self._set(_map_texts=map_texts(up_to))
        self._read_maps()

    def points(self, k: Any = None) -> Iterator[Vector]:
        """Yield the solutions at k lazily, in lexicographic order; of an orbit, only the first.

        Examples
        --------
        >>> list(CountingProblem("1 <= a <= b; a + b = n").points(6))
        [(1, 5), (2, 4), (3, 3)]
        """
        values = self._values(k)
        if self._maps:
            with Run({}, None) as run:
                self._require_symmetric(run, values)
        return self._points(values)

    def point_at(self, k: Any, index: int, **options: Unpack[Options]) -> Vector:
        """Return the solution that `points(k)` yields at this index, from 0, without listing.

        Without a parameter, k is None.

        Examples
        --------
        >>> CountingProblem("0 <= x <= y <= k").point_at(10**9, 10**17)
        (105572808, 841716028)
        """
        values, index = self._values(k), integer(index, "index", minimum=0)
        formula, n, m = self._formula_at(values), self._statement.n, len(self.variables)
        with Run(options, self._subject) as run:
            self._prepare(run, values)
            if self._group is not None:
                listed = islice(self._points(values, run.tick), min(index, _LISTED_ORBITS), None)
                if index < _LISTED_ORBITS and (found := next(listed, None)):
                    return found
                moved = (
                    [(*r[:m], dot(r[m:], (*values, 1))) for r in g] for g in self._group.images()
                )
                formula = joined(AND, [formula, *[not_after(tuple(rows), n) for rows in moved]])
            if index >= (total := count_of(run, formula, n)):
                raise InputError(f"index must be below the number of solutions, {to_text(total)}")
            return points_at(run, formula, n, m, [index])[0]

    def sample(self, k: Any, n: int, seed: Any = None, **options: Unpack[Options]) -> list[Vector]:
        """Draw n independent solutions at k, each exactly uniform; a weight plays no part.

        With `up_to`, the orbits are uniform, and each is given by its first solution. Without a
        parameter, k is None. The same integer `seed` gives the same list.

        Examples
        --------
        >>> triangles = CountingProblem("1 <= a <= b <= c; a + b > c; a + b + c = n")
        >>> [sum(sides) for sides in triangles.sample(10**12, 2, seed=1)]
        [1000000000000, 1000000000000]
        """
        values, size = self._values(k), integer(n, "n", minimum=0)
        chooser = random.Random(None if seed is None else integer(seed, "seed"))
        with Run(options, self._subject) as run:
            self._prepare(run, values)
            shape = self._statement.n, len(self.variables)
            found = random_points(run, self._formula_at(values), *shape, chooser, size)
            return list(islice(filter(partial(self._is_least, values), found), size))

    def count(self, k: Any = None, **options: Unpack[Options]) -> Rational:
        """Return the number of solutions or orbits at k, or the sum of their weights.

        Without a parameter, give no k. With several, give a dict of their values.

        Examples
        --------
        >>> CountingProblem("1 <= x <= m; 1 <= y <= n; x != y").count({"m": 3, "n": 5})
        12
        """
        values = self._values(k)
        clauses = cell_of(self._statement.formula, self._statement.n).clauses
        smaller = smaller_than(values[0]) if len(values) == 1 else ""
        with Run(options, self._subject, smaller) as run:
            self._prepare(run, values)
            ways = partial(self._average, values=values), partial(self._count_by_listing, values)
            plain = self._plain(self._formula_at(values), self._statement.n)
            job = Stated(*ways, len(clauses), plain)
            return rational(count_of_statement(run, job), "the count")

    def formula(self, **options: Unpack[Options]) -> PiecewiseQuasiPolynomial:
        """Return the count for all values of all the parameters, piece by piece.

        Raises
        ------
        InputError
            If a name that was not declared could be a parameter as well as a variable.
        LimitError
            If there are too many chambers, or the period is too long. `count` may still work.

        Examples
        --------
        >>> print(CountingProblem("0 <= x, y <= k; x + y <= 100").formula())
        (k + 1)^2           if 0 <= k <= 49
        -k^2 + 201k - 4949  if 50 <= k <= 99
        5151                if k >= 100
        0                   otherwise
        """
        if self._doubt:
            raise InputError(self._doubt)
        return self._pieces(options)

    def _pieces(self, options: Mapping[str, Any]) -> PiecewiseQuasiPolynomial:
        with Run(options, self._subject, "count, for single values") as run:
            self._prepare(run, None if self.parameters else ())
            statement = self._statement
            if statement.are_free == (False,) and is_dilated(statement.formula, statement.n):
                with suppress(PeriodLimitError):
                    if (
                        found := formula_of(self._average(run, None), *self.parameters)
                    ) is not None:
                        return found
            return self._formula(run)

    def _require_one_parameter(self) -> None:
        if len(self.parameters) != 1:
            raise InputError(
                f"a whole function needs one parameter, and this problem has "
                f"{', '.join(self.parameters) or 'none'}; formula takes any number, and count "
                "gives single values"
            )

    def ehrhart_series(self, **options: Unpack[Options]) -> EhrhartSeries:
        """Return Σ count(k) z^k, exact from k = 0.

        Examples
        --------
        >>> series = CountingProblem("1 <= a, b <= 2; a + b = k").ehrhart_series()
        >>> print(series, series.agrees_from)
        z^2 + 2z^3 + z^4 5
        """
        self._require_one_parameter()
        with Run(options, self._subject, smaller_than(None)) as run:
            self._prepare(run, None)
            return self._series(run)

    def ehrhart_quasipolynomial(self, **options: Unpack[Options]) -> QuasiPolynomial:
        """Return the quasipolynomial that is count(k) from its `agrees_from` on.

        Examples
        --------
        >>> print(CountingProblem("0 <= x <= k; x mod 2 = 0").ehrhart_quasipolynomial())
        (k + 1)/2  if k is odd
        k/2 + 1    if k is even
        """
        self._require_one_parameter()
        with Run(options, self._subject, smaller_than(None)) as run:
            self._prepare(run, None)
            with suppress(*[PeriodLimitError] * self._has_large_constant):
                return eventual(self._series(run), *self.parameters)
            return last_piece(self._formula(run))

    def plan(self, k: Any = None, **options: Unpack[Options]) -> Plan:
        """Say how count(k) would be computed, and why; without k, the function of one parameter.

        Examples
        --------
        >>> CountingProblem("0 <= x, y <= k; x + y <= 10").plan().routes
        ('parametric cones',)
        """
        if k is None and len(self.parameters) > 1:
            raise InputError("a formula has one route, the parametric cones; plan needs values")
        is_whole = k is None and len(self.parameters) == 1
        return plan_of(self.ehrhart_series if is_whole else partial(self.count, k), options)

    @property
    def _subject(self) -> Any:
        return (
            "statement",
            self._lines,
            self.variables,
            self._filed_parameters,
            self._weight_text,
            self._map_texts,
            *[self._free] * bool(self._free),
        )

    @property
    def _identity(self) -> Any:
        names = self.variables, frozenset(self.parameters), frozenset(self._free)
        return self._lines, names, self._weight_text, self._map_texts

    def __eq__(self, other: object) -> bool:
        return (
            self._identity == other._identity
            if isinstance(other, CountingProblem)
            else NotImplemented
        )

    def __hash__(self) -> int:
        return hash(self._identity)

    def __repr__(self) -> str:
        parameters = f", with parameter {', '.join(self.parameters)}" if self.parameters else ""
        return f"<CountingProblem in {len(self.variables)} variables{parameters}>"
