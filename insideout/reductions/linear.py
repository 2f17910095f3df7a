"""From the trees of a statement to a formula over linear rows.

A floor or a bracket takes one more variable, which the others determine. With abs, min and max, an
expression is a maximum or a minimum of simpler ones; it is nonnegative if one or all of those are.
So a convex condition comes out as a conjunction, and needs no cases.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from functools import reduce
from math import floor, prod
from typing import Any

from insideout.algebra.exact import Rational, cleared, shown
from insideout.backends import isl
from insideout.errors import InputError, LimitError
from insideout.language.forms import Form, gap, multiple_of, sum_of
from insideout.language.terms import DISTINCT
from insideout.language.trees import Tree, constant_power, names_in
from insideout.reductions.logic import AND, AT_LEAST, OR, ZERO_AT, Condition, atom, joined, negation

# A linear form, or ("max" or "min", parts).
Value = Any
# ("and" or "or", parts), ("not", part), or an atom's kind with a form.
Raw = tuple[str, Any]

MAX_ATOMS = 200_000
# Each abs or iff doubles what it encloses, and each floor inside another multiplies the period.
MAX_DOUBLED, MAX_NESTED_FLOORS = 4096, 20
_OTHER = {"max": "min", "min": "max"}


def _constant(value: Value) -> Rational | None:
    if isinstance(value, dict) and not any(c for name, c in value.items() if name):
        constant: Rational = value.get("", 0)
        return constant
    return None


def _mapped(value: Value, change: Callable[[Form], Value], *, reverses: bool = False) -> Value:
    """Apply a monotone function."""
    if isinstance(value, dict):
        return change(value)
    parts = [_mapped(part, change, reverses=reverses) for part in value[1]]
    return _OTHER[value[0]] if reverses else value[0], parts


def _times(value: Value, factor: Rational) -> Value:
    return _mapped(value, lambda form: multiple_of(form, factor), reverses=factor < 0)


def _size(value: Value) -> int:
    return 1 if isinstance(value, dict) else sum(map(_size, value[1]))


def _too_large() -> LimitError:
    return LimitError(f"the formula expands to more than the limit of {MAX_ATOMS} comparisons")


def _require_few_doubled(size: int, word: str) -> None:
    if size > MAX_DOUBLED:
        raise LimitError(f"one {word} encloses more than the limit of {MAX_DOUBLED} comparisons")


def _n_atoms_in(raw: Raw) -> int:
    if raw[0] == "not":
        return _n_atoms_in(raw[1])
    return sum(map(_n_atoms_in, raw[1])) if raw[0] in (AND, OR) else 1


def _names_of(raw: Raw) -> set[str]:
    if raw[0] == "not":
        return _names_of(raw[1])
    return set().union(*map(_names_of, raw[1])) if raw[0] in (AND, OR) else set(raw[1]) - {""}


def _plus(values: Sequence[Value]) -> Value:
    if prod(map(_size, values)) > MAX_ATOMS:
        raise _too_large()

    def add(left: Value, right: Value) -> Value:
        return _mapped(left, lambda a: _mapped(right, lambda b: sum_of([a, b])))

    linear = sum_of(value for value in values if isinstance(value, dict))
    return reduce(add, [value for value in values if not isinstance(value, dict)], linear)


def _extreme(kind: str, values: list[Value]) -> Value:
    constants = [c for c in map(_constant, values) if c is not None]
    return (
        {"": (max if kind == "max" else min)(constants)}
        if len(constants) == len(values)
        else (kind, values)
    )


def _nonnegative(value: Value) -> Raw:
    if isinstance(value, dict):
        return AT_LEAST, value
    return OR if value[0] == "max" else AND, list(map(_nonnegative, value[1]))


def _is_abs(tree: Tree) -> bool:
    return tree[:2] == ("call", "abs") and len(tree) == 3


def _is_natural(tree: Tree) -> bool:
    form = gap(tree, ("number", 0))
    return form is not None and not any(form) and form.get("", 0) >= 0


class Linearizer:
    """Turns trees into forms, and remembers the further variables that they need."""

    def __init__(self) -> None:
        self._floors: dict[tuple[Any, ...], str] = {}
        self.definitions: list[Raw] = []
        self._n_atoms = 0
        self._depths: dict[str, int] = {}  # of floors inside floors

    @property
    def auxiliaries(self) -> list[str]:
        return list(self._floors.values())

    def _floor(self, form: Form) -> Form:
        whole: Form = {name: floor(c) for name, c in form.items()}
        rest = {name: c - whole[name] for name, c in form.items() if c != whole[name]}
        if set(rest) <= {""}:
            return whole
        key = tuple(sorted(rest.items()))
        if key not in self._floors:
            self._floors[key] = f"floor {len(self._floors)}"
            depth = self._depths[self._floors[key]] = 1 + max(self._depths.get(x, 0) for x in rest)
            if depth > MAX_NESTED_FLOORS:
                raise LimitError(
                    f"floors and remainders are nested more than {MAX_NESTED_FLOORS} deep"
                )
            fraction = sum_of([rest, {self._floors[key]: -1}])
            beyond = sum_of([fraction, {"": -1}])
            self.definitions += [(AT_LEAST, fraction), ("not", (AT_LEAST, beyond))]
        return sum_of([whole, {self._floors[key]: 1}])  # the form may hold this very floor

    def _bracket(self, condition: Raw) -> Form:
        if (key := ("bracket", repr(condition))) not in self._floors:
            name = self._floors[key] = f"bracket {len(self._floors)}"
            is_one, is_zero = (ZERO_AT, {name: 1, "": -1}), (ZERO_AT, {name: 1})
            self.definitions += [
                (AT_LEAST, {name: 1}),
                (AT_LEAST, {name: -1, "": 1}),
                (OR, [is_one, ("not", condition)]),
                (OR, [is_zero, condition]),
            ]
        return {self._floors[key]: 1}

    def _call(self, name: str, values: list[Value]) -> Value:
        if name in ("min", "max"):
            return _extreme(name, values)
        if name in DISTINCT:
            raise InputError(f"{name}(...) must stand alone")
        if len(values) != (wanted := 2 if name == "mod" else 1):
            raise InputError(f"{name} takes {wanted} arguments, not {len(values)}")
        if name == "abs":
            _require_few_doubled(_size(values[0]), "abs")
            return _extreme("max", [values[0], _times(values[0], -1)])
        if name == "floor":
            return _mapped(values[0], self._floor)
        if name in ("ceil", "ceiling"):
            return _times(_mapped(_times(values[0], -1), self._floor), -1)
        assert name == "mod"
        if not (modulus := _constant(values[1])):
            raise InputError("a modulus must be a number other than 0; anything else is not linear")
        quotient = _mapped(_times(values[0], 1 / Fraction(modulus)), self._floor)
        return _plus([values[0], _times(quotient, -modulus)])

    def value(self, tree: Tree, images: Mapping[str, Form]) -> Value:
        """Translate an expression, with some names replaced by forms."""
        kind, *arguments = tree
        if kind in ("number", "name"):
            return {"": tree[1]} if kind == "number" else images.get(tree[1], {tree[1]: 1})
        if kind == "bracket":
            return self._bracket(self.formula(tree[1], images))
        if kind == "tuple":
            raise InputError("a tuple can only be compared, by = or !=, with one of its length")
        name = arguments.pop(0) if kind == "call" else "mod" if kind in ("%", "mod") else ""
        values = [self.value(argument, images) for argument in arguments]
        if name:
            return self._call(name, values)
        if kind in ("sum", "neg"):
            return _times(_plus(values), -1 if kind == "neg" else 1)
        constants = [c for c in map(_constant, values) if c is not None]
        varying = [value for value in values if _constant(value) is None]
        if kind == "product" and len(varying) <= 1:
            return reduce(_times, constants, varying[0] if varying else {"": 1})
        if kind == "^" and _constant(values[1]) == 1:
            return values[0]
        if varying:
            names = ", ".join(sorted(names_in(tree)))
            raise InputError(f"a product, quotient or power of {names} is not linear")
        return {"": constant_power(constants[0], -1 if kind == "inverse" else constants[1])}

    def _comparison(
        self, left: Tree, operator: str, right: Tree, images: Mapping[str, Form]
    ) -> Raw:
        if operator == "!=":
            return "not", self._comparison(left, "=", right, images)
        if operator == "=" and left[0] == right[0] == "tuple" and len(left) == len(right):
            pairs = zip(left[1:], right[1:], strict=True)
            return AND, [self._comparison(a, "=", b, images) for a, b in pairs]
        if operator == "=":  # |a| = |b| and |a| = 3 are unions of hyperplanes
            for one, other in ((left, right), (right, left)):
                if _is_abs(one) and (_is_abs(other) or _is_natural(other)):
                    inner = other[2] if _is_abs(other) else other
                    return OR, [
                        self._comparison(one[2], "=", b, images) for b in (inner, ("neg", inner))
                    ]
        excess = self.value(("sum", left, ("neg", right)), images)
        self._n_atoms += _size(excess)
        if self._n_atoms > MAX_ATOMS:
            raise _too_large()
        if operator == "=" and isinstance(excess, dict):
            return ZERO_AT, excess
        at_least, at_most = _nonnegative(excess), _nonnegative(_times(excess, -1))
        return {
            ">=": at_least,
            "<=": at_most,
            "<": ("not", at_least),
            ">": ("not", at_most),
            "=": (AND, [at_least, at_most]),
        }[operator]

    def _exists(self, tree: Tree, images: Mapping[str, Form]) -> Raw:
        """Have isl remove the bound variables, for which it puts floors of the others."""
        inner, bound = Linearizer(), []
        while tree[0] == "exists":
            bound.append(f"bound {len(images)} {tree[1]}")
            images, tree = {**images, tree[1]: {bound[-1]: 1}, bound[-1]: {}}, tree[2]
        body = AND, [inner.formula(tree, images), *inner.definitions]
        bound += inner.auxiliaries
        free = sorted(_names_of(body) - set(bound))
        cases = []
        for case in isl.projected(condition_of(body, [*free, *bound]), len(free), len(bound)):
            forms: list[Form] = [{name: 1} for name in ("", *free)]

            def combined(row: Sequence[Rational], forms: list[Form] = forms) -> Form:
                return sum_of(multiple_of(f, c) for f, c in zip(forms, row, strict=False) if c)

            for row in case.floors:
                forms.append(self._floor(combined(row)))
            kinds = (AT_LEAST, case.inequalities), (ZERO_AT, case.equations)
            cases.append((AND, [(kind, combined(row)) for kind, rows in kinds for row in rows]))
        return OR, cases

    def formula(self, tree: Tree, images: Mapping[str, Form]) -> Raw:
        if tree[0] == "compare":
            return self._comparison(tree[1], tree[2], tree[3], images)
        if tree[0] == "exists":
            return self._exists(tree, images)
        parts = [self.formula(part, images) for part in tree[1:]]
        if tree[0] == "iff":
            _require_few_doubled(_n_atoms_in((AND, parts)), "iff")
            return OR, [(AND, parts), (AND, [("not", part) for part in parts])]
        return tree[0], parts[0] if tree[0] == "not" else parts


def condition_of(raw: Raw, columns: Sequence[str]) -> Condition:
    """Write a formula in rows, with a column for each name and last the constant."""
    kind, content = raw
    if kind == "not":
        return negation(condition_of(content, columns))
    if kind in (AND, OR):
        return joined(kind, [condition_of(part, columns) for part in content])
    return atom(kind, cleared([content.get(name, 0) for name in (*columns, "")]))


def affine_images(
    trees: Mapping[str, Tree], variables: Sequence[str], known: Sequence[str]
) -> dict[str, Form]:
    """Check that a map sends variables to integer forms in the known names."""
    linearizer = Linearizer()
    images = {name: linearizer.value(tree, {}) for name, tree in trees.items()}
    for name, form in images.items():
        if (
            not isinstance(form, dict)
            or linearizer.auxiliaries
            or any(c.denominator > 1 for c in form.values())
        ):
            raise InputError("it must be affine, with integer coefficients")
        if strangers := sorted(({name} - set(variables)) | (form.keys() - set(known))):
            raise InputError(f"{shown(strangers[0])} is not a variable")
    return images
