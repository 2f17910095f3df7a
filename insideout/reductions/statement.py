"""A statement, parsed for one choice of its parameters."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import combinations, product

from insideout.algebra.exact import shown
from insideout.algebra.lattices import identity
from insideout.errors import InputError, LimitError
from insideout.geometry.reading import at_place, natural_order
from insideout.language.ambiguity import warning_once
from insideout.language.forms import Form
from insideout.language.syntax import parse_formula
from insideout.language.trees import bound_in, names_in
from insideout.reductions.cases import UnboundedError, require_bounded
from insideout.reductions.linear import Linearizer, Raw, condition_of
from insideout.reductions.logic import AND, AT_LEAST, ZERO_AT, Condition, conjuncts, joined

USUAL_PARAMETERS = ("k", "n", "m", "t", "q", "N")
_SIZES = ("n", "m", "N")
MAX_VARIABLES = 500
# Statements, each with the place that an error names.
Lines = Sequence[tuple[str, str]]


def _refuse_lookalikes(names: Sequence[str], places: Mapping[str, str]) -> None:
    """Stop at x_1 beside x1 or x[1], and at x_i beside x_1 and x_2."""

    def style(name: str) -> tuple[int, bool]:
        return name.count("_"), "[" in name and "_" not in name

    bare = {re.sub(r"[][_,]", "", name): name for name in names}
    numbered = Counter(match[1] for name in bare if (match := re.fullmatch(r"(\D+)\d+", name)))
    for name in names:
        twin = bare[short := re.sub(r"[][_,]", "", name)]
        if style(twin) != style(name) and "_" in twin + name:
            raise InputError(
                f"{places[twin]}: {shown(twin)} looks like {shown(name)}; if they are two "
                "variables, declare the variables"
            )
        if short[-1:] in ("i", "j") and numbered[short[:-1]] > 1:
            raise InputError(
                f"{places[name]}: {shown(name)} looks as if it had an index. Write "
                f"{short[:-1]}_i and add its range, as in 'for i in 1..4'; if it is one variable, "
                "declare the variables"
            )


class Statement:
    """The trees of some lines. Columns run through variables, floors, parameters and 1.

    The parameters that are `free` may be negative.
    """

    def __init__(
        self,
        lines: Lines,
        variables: Sequence[str] | None,
        parameters: Sequence[str],
        free: Sequence[str] = (),
    ) -> None:
        self.are_free = tuple(name in free for name in parameters)
        self.parameters, self.trees = tuple(parameters), []
        sharing = Counter(place for place, _ in lines)
        indices: dict[str, str] = {}
        for place, text in dict.fromkeys(lines):
            with at_place(f"{place}, in {shown(text)}" if sharing[place] > 1 else place):
                tree, own_indices = parse_formula(text, {"", *parameters})
            self.trees.append((place, tree))
            indices |= dict.fromkeys(own_indices, place)
        used = {name: place for place, tree in self.trees[::-1] for name in names_in(tree)}
        found = sorted(used.keys() - set(parameters), key=natural_order)
        self.variables = tuple(found if variables is None else variables)
        for name in found:
            if name not in self.variables:
                raise InputError(f"{used[name]}: {shown(name)} is not among the variables")
            if variables is None and len(name) > 1 and set(name) <= used.keys():
                raise InputError(
                    f"{used[name]}: {shown(name)} looks like a product, which is not linear; if it "
                    "is a variable, declare the variables"
                )
        if variables is None:
            _refuse_lookalikes(found, used)
        for place, tree in self.trees:
            if both := bound_in(tree) & set(self.variables):
                raise InputError(
                    f"{place}: {shown(min(both))} is a variable, and a quantifier binds it too; "
                    "part other relations from it with ';', or rename one"
                )
        if name := min(indices.keys() & used.keys(), default=""):
            raise InputError(
                f"{indices[name]}: {shown(name)} is an index here, and also stands for itself; "
                "part other relations from the range with ';', or rename one"
            )
        if len(self.variables) > MAX_VARIABLES:
            raise LimitError(f"there are more than the limit of {MAX_VARIABLES} variables")
        self._places = used
        (own,), definitions, self.n = self.conditions([{}])
        self.formula = joined(AND, [own, definitions])

    @property
    def uses_its_parameters(self) -> bool:
        """Tell that none of them is only an index, or a name that a quantifier binds."""
        return set(self.parameters) <= self._places.keys()

    def conditions(
        self, maps: Sequence[Mapping[str, Form]]
    ) -> tuple[list[Condition], Condition, int]:
        """Give the formula after each map, what defines the floors, and the number of unknowns."""
        linearizer = Linearizer()
        raws: list[list[Raw]] = [[] for _ in maps]
        for (raw, images), (place, tree) in product(zip(raws, maps, strict=True), self.trees):
            with at_place(place):
                raw.append(linearizer.formula(tree, images))
        unknowns = [*self.variables, *linearizer.auxiliaries]
        columns = [*unknowns, *self.parameters]
        *formulas, definitions = [
            condition_of((AND, raw), columns) for raw in (*raws, linearizer.definitions)
        ]
        return formulas, definitions, len(unknowns)

    def doubt_of_parameters(self) -> str:
        """Name a variable that readers may take for a parameter: a size, or the value of a sum."""
        equations = [row for kind, row in conjuncts(self.formula) if kind == ZERO_AT]
        for j, name in enumerate(self.variables):
            if name in _SIZES or (name in USUAL_PARAMETERS and any(row[j] for row in equations)):
                return (
                    f"{name} is summed over, but could be a parameter; say which is meant, with a "
                    f"line 'parameter {', '.join(sorted((*self.parameters, name)))}' or 'variables "
                    f"{', '.join(self.variables)}'"
                )
        return ""

    def require_finite(self) -> None:
        width = self.n + len(self.parameters) + 1
        natural = [
            (AT_LEAST, identity(width)[self.n + i])
            for i, is_free in enumerate(self.are_free)
            if not is_free
        ]
        try:
            require_bounded(joined(AND, [self.formula, *natural]), self.n, width)
        except UnboundedError as error:
            moving = [(x, c) for x, c in zip(self.variables, error.direction, strict=False) if c]
            name, rate = moving[0]
            others = f", together with {', '.join(x for x, _ in moving[1:6])}" if moving[1:] else ""
            raise InputError(
                f"{self._places.get(name, 'variables')}: the problem is unbounded, since {name} "
                f"can {'grow' if rate > 0 else 'fall'} without end{others}. Variables range over "
                f"all integers, and a parameter other than {', '.join(USUAL_PARAMETERS)} must be "
                "declared"
            ) from None


@warning_once()
def statement_of(
    lines: Lines,
    variables: Sequence[str] | None,
    parameters: Sequence[str] | None,
    free: Sequence[str] = (),
) -> Statement:
    """Parse, and unless they are declared, find the fewest parameters that bound the problem."""

    def bounded_by(names: Sequence[str]) -> Statement:
        statement = Statement(lines, variables, names, free)
        statement.require_finite()
        return statement

    if parameters is not None:
        return bounded_by(parameters)
    words = {word for _, text in lines for word in re.findall(r"[^\W\d]\w*\[?", text)}
    usual = [name for name in USUAL_PARAMETERS if name in words and name not in (variables or ())]
    errors: list[InputError] = []

    def fitting(size: int) -> list[Statement]:
        found = []
        for names in combinations(usual, size):
            try:
                found.append(bounded_by(sorted(names)))
            except InputError as error:
                errors.append(error)
        return [s for s in found if (s.variables or not size) and s.uses_its_parameters]

    for size in range(1, len(usual) + 1):
        if len(found := fitting(size)) == 1:
            return found[0]
        if found:
            if constant := fitting(0):
                return constant[0]
            choices = " or ".join(", ".join(sorted(s.parameters)) for s in found)
            raise InputError(f"the parameter could be {choices}; declare it")
    if not (constant := fitting(0)):
        raise errors[0]
    return constant[0]
