"""A statement with its weight and its group: how their parts are summed."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import partial
from itertools import compress
from typing import Any

from flint import fmpq

from insideout.algebra.exact import Rational, Vector, from_flint, integer, shown
from insideout.algebra.lattices import dot, identity
from insideout.algebra.series import EhrhartSeries
from insideout.engine.choosing.chooser import rehearsal
from insideout.engine.choosing.methods import Topic, require_applicable, warn_of_stand_in
from insideout.engine.choosing.sparse import Plain
from insideout.engine.choosing.statements import (
    Distribution,
    series_of_statement,
)
from insideout.engine.choosing.ways import AUTO
from insideout.errors import InputError, LimitError
from insideout.geometry.base import Immutable
from insideout.geometry.reading import at_place
from insideout.language.forms import Form
from insideout.language.syntax import parse_map
from insideout.language.trees import Tree
from insideout.piecewise.function import PiecewiseQuasiPolynomial, from_pieces, is_zero
from insideout.piecewise.overlay import GuardedSum, collected
from insideout.piecewise.quasi import ring_of
from insideout.reductions.cases import cell_of
from insideout.reductions.clauses import plain_rows
from insideout.reductions.counting import Sum, series_of_sum, value_of_sum
from insideout.reductions.groups import Group, relations_for, require_finite_order, restricted
from insideout.reductions.linear import affine_images
from insideout.reductions.listing import solutions_of
from insideout.reductions.logic import (
    AND,
    AT_LEAST,
    ZERO_AT,
    Condition,
    atom,
    atoms_of,
    conjuncts,
    joined,
    negation,
    with_rows,
)
from insideout.reductions.parametric import ParametricSum, guarded_sum, pieces_in
from insideout.reductions.ranking import points_of
from insideout.reductions.statement import Statement
from insideout.reductions.weights import polynomial_of
from insideout.reductions.writing import name_of
from insideout.routes import Route, note
from insideout.running.run import Run

# The constructor gives the check of `up_to` this long; then each count does it, under its limits.
_CHECKING_SECONDS = 2.0
# A constant from here on may make a series too long, though its last piece is short.
_LARGE_CONSTANT = 1000


class WeightedStatement(Immutable):
    """The private half of `CountingProblem`, whose constructor sets these attributes."""

    variables: tuple[str, ...]
    parameters: tuple[str, ...]
    _weight_text: str
    _map_texts: tuple[str, ...]
    _statement: Statement
    _weight: Tree
    _maps: list[dict[str, Form]]
    _group: Group | None
    # The values of the parameters at which the maps are known to be symmetries; None is all.
    _checked: set[Vector | None]

    def _read_maps(self) -> None:
        columns, maps, matrices = (*self.variables, *self.parameters, ""), [], []
        for text in self._map_texts:
            with at_place(f"the map {shown(text)}"):
                maps.append(affine_images(parse_map(text), self.variables, columns))
                matrices.append(
                    tuple(
                        tuple(int(maps[-1].get(x, {x: 1}).get(y, 0)) for y in columns)
                        for x in columns
                    )
                )
        self._set(_maps=maps, _checked=set())
        if len(self.parameters) < 2 and maps:
            options = {"timeout": _CHECKING_SECONDS, "workers": 1}
            with suppress(LimitError), Run(options, None) as run:
                self._require_symmetric(run, None if self.parameters else ())
        m, n = len(self.variables), self._statement.n
        equations = cell_of(self._statement.formula, n).equations
        relations = relations_for(
            matrices, tuple((*e[:m], *e[n:]) for e in equations if not any(e[m:n]))
        )
        for text, matrix in zip(self._map_texts, matrices, strict=True):
            with at_place(f"the map {shown(text)}"):
                require_finite_order(restricted(matrix, relations))
        self._set(_group=Group(matrices, m, relations) if maps and m else None)

    @property
    def _free(self) -> tuple[str, ...]:
        """The parameters that may be negative."""
        return tuple(compress(self.parameters, self._statement.are_free))

    @property
    def _has_large_constant(self) -> bool:
        return any(abs(row[-1]) >= _LARGE_CONSTANT for _, row in atoms_of(self._statement.formula))

    def _polynomial(self, n: int, values: Sequence[int] | None, images: Mapping[str, Form]) -> Any:
        """Give the weight after a map; without `values`, the parameters stay variables."""
        ring = ring_of(n + len(self.parameters) * (values is None))
        names = dict(zip(self.variables, ring.gens(), strict=False))
        constants = ring.gens()[n:-1] if values is None else map(ring.constant, values)
        names |= {"": ring.constant(1), **dict(zip(self.parameters, constants, strict=True))}
        moved = {x: sum(int(c) * names[y] for y, c in form.items()) for x, form in images.items()}
        return polynomial_of(self._weight, names | moved, ring)

    def _guarded(self, run: Run, formula: Condition, n: int, weight: Any) -> GuardedSum:
        return guarded_sum(run, ParametricSum(formula, n, self._statement.are_free, weight))

    def _total(
        self, run: Run, formula: Condition, n: int, weight: Any, values: Sequence[int] | None
    ) -> Any:
        """Sum a weight: as a series, or at these values of the parameters."""
        if values is None:
            return series_of_sum(run, Sum(formula, n, weight))
        if len(values) == 1 and values[0] >= 0:
            return value_of_sum(run, Sum(formula, n, weight), values[0])
        fixed = with_rows(formula, lambda row: (*row[:n], 0, dot(row[n:], (*values, 1))))
        return value_of_sum(run, Sum(fixed, n, weight), 0)

    def _vanishes(
        self, run: Run, formula: Condition, n: int, weight: Any, values: Vector | None
    ) -> bool:
        """Tell whether a sum is 0 at these values, or with None at all."""
        if values is None and self._statement.are_free != (False,):
            terms = self._guarded(run, formula, n, weight)
            return run.call(is_zero, terms, len(self.parameters))
        zero = EhrhartSeries([], []) if values is None else 0
        return bool(self._total(run, formula, n, weight, values) == zero)

    def _require_symmetric(self, run: Run, values: Vector | None) -> None:
        """Compare each map's formula with the problem's; where they differ, count the misfits."""
        if self._checked & {values, None} or rehearsal() is not None:
            return
        for text, images in zip(self._map_texts, self._maps, strict=True):
            (own, moved), floors, n = self._statement.conditions([{}, images])
            inside, weight = joined(AND, [own, floors]), self._polynomial(n, values, {})
            one = weight.context().constant(1)
            for part in sorted(set(conjuncts(moved)) - set(conjuncts(own))):
                if not self._vanishes(run, joined(AND, [inside, negation(part)]), n, one, values):
                    raise InputError(f"the map {shown(text)} does not preserve the problem")
            change = self._polynomial(n, values, images) - weight
            if change != 0 and not self._vanishes(run, inside, n, change**2, values):
                raise InputError(f"the map {shown(text)} does not preserve the weight")
        self._checked.add(values)

    def _prepare(self, run: Run, values: Vector | None) -> None:
        require_applicable(run.settings.method, Topic.POINTS)
        with run.by_any_method():
            self._require_symmetric(run, values)

    def _fixed_sets(self) -> list[tuple[int, Condition]]:
        """Give each conjugacy class's size, and the solutions that one of its maps fixes."""
        formula, n, m = self._statement.formula, self._statement.n, len(self.variables)
        found = []
        for size, images in self._group.classes if self._group else [(1, ())]:
            moves = [[x - (i == j) for j, x in enumerate(row)] for i, row in enumerate(images)]
            fixed = [atom(ZERO_AT, (*row[:m], *[0] * (n - m), *row[m:])) for row in moves]
            found.append((size, joined(AND, [formula, *fixed])))
        return found

    def _average(self, run: Run, values: Vector | None) -> Any:
        """Average over the group the totals of the fixed solutions, by Burnside's lemma."""
        n = self._statement.n
        weight = self._polynomial(n, values, {})
        if self._group is None:
            return self._total(run, self._statement.formula, n, weight, values)
        totals = (size * self._total(run, f, n, weight, values) for size, f in self._fixed_sets())
        return sum(totals) / self._group.order

    def _plain(self, formula: Condition, n: int) -> Plain | None:
        """Give a formula's rows, if only its solutions are to be counted."""
        is_bare = self._weight == ("number", 1) and not self._maps
        return plain_rows(formula, n) if is_bare else None

    def _series(self, run: Run) -> EhrhartSeries:
        n = self._statement.n
        natural = joined(AND, [self._statement.formula, (AT_LEAST, identity(n + 2)[n])])
        job = Distribution(partial(self._average, values=None), self._plain(natural, n + 1))
        series: EhrhartSeries = series_of_statement(run, job)
        return series

    def _formula(self, run: Run) -> PiecewiseQuasiPolynomial:
        if (method := run.settings.method) not in (AUTO, "cones"):
            warn_of_stand_in(method, "this formula comes from the parametric cones")
        n, k = self._statement.n, len(self.parameters)
        weight = self._polynomial(n, None, {})
        terms = collected(
            k,
            (
                (size, *term)
                for size, formula in self._fixed_sets()
                for term in self._guarded(run, formula, n, weight).items()
            ),
        )
        note(Route.PARAMETRIC)
        result = from_pieces(self.parameters, self._free, pieces_in(run, terms, k))
        return result / self._group.order if self._group else result

    def _values(self, k: Any) -> Vector:
        """Check the values of the parameters, and put them in order."""
        names = self.parameters
        if not names and k is not None:
            raise InputError("this problem has no parameter; give no value, or declare one")
        if isinstance(k, Mapping):
            given = {name_of(name): value for name, value in k.items()}
        else:
            given = {} if k is None or len(names) > 1 else {names[0]: k}
        if given.keys() != set(names):
            example = dict.fromkeys(names, 3) if len(names) > 1 else 3
            raise InputError(
                f"give a value for {' and '.join(names)}, as in count({example}), with no keyword"
            )
        return tuple(integer(given[x], x, None if x in self._free else 0) for x in names)

    def _formula_at(self, values: Vector) -> Condition:
        n = self._statement.n
        return with_rows(
            self._statement.formula, lambda row: (*row[:n], dot(row[n:], (*values, 1)))
        )

    def _points(self, values: Vector, tick: Callable[[], None] = lambda: None) -> Iterator[Vector]:
        for point in points_of(self._formula_at(values), self._statement.n, len(self.variables)):
            tick()
            if self._is_least(values, point):
                yield point

    def _is_least(self, values: Vector, point: Vector) -> bool:
        return self._group is None or self._group.is_least((*point, *values, 1))

    def _count_by_listing(self, values: Vector) -> Rational:
        weight = self._polynomial(len(self.variables), values, {})
        found = solutions_of(self._formula_at(values), self._statement.n)
        points = (solution[: len(self.variables)] for solution in found)
        firsts = filter(partial(self._is_least, values), points)
        return from_flint(sum((weight(*point, 0) for point in firsts), fmpq()))
