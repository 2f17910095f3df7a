"""Problems stated as on paper: linear relations among named variables."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from fractions import Fraction
from itertools import combinations, product
from typing import Any

from insideout.algebra.exact import Rational, cleared, items, rational, shown
from insideout.algebra.expressions import RELATIONS, Parser, Tree
from insideout.algebra.lattices import pairings
from insideout.errors import InputError, InsideOutError, LimitError
from insideout.geometry.arrangement import Arrangement
from insideout.geometry.polytope import Polytope

# Coefficients by variable name; the constant is under the empty name.
Form = dict[str, Rational]
# A form, compared with zero.
Relation = tuple[Form, str]

MAX_ENTRIES = 10_000_000
_MAX_RELATIONS_A_LINE = 200_000
_MAX_COEFFICIENT_BITS = 1_000_000
_DILATION = "k"
_DISTINCT = frozenset({"distinct", "alldifferent", "all_different", "alldiff"})


def _sum(forms: Iterable[Form]) -> Form:
    total: Form = {}
    for form in forms:
        for name, coefficient in form.items():
            total[name] = total.get(name, 0) + coefficient
    return total


def _scaled(form: Form, factor: Rational) -> Form:
    if max(abs(factor.numerator), factor.denominator).bit_length() > _MAX_COEFFICIENT_BITS:
        raise LimitError("a coefficient has too many digits")
    return {name: factor * coefficient for name, coefficient in form.items()}


def linear_form(tree: Tree) -> Form:
    kind, *arguments = tree
    if kind in ("number", "name"):
        return {"": arguments[0]} if kind == "number" else {arguments[0]: 1}
    if kind == "call":
        raise InputError(f"{arguments[0]}(...) must stand alone")
    forms = [linear_form(argument) for argument in arguments]
    if kind in ("sum", "neg"):
        return _scaled(_sum(forms), -1 if kind == "neg" else 1)
    varying = [form for form in forms if set(form) != {""}]
    if kind == "product" and len(varying) <= 1:
        result: Form = {"": 1}
        for form in forms:
            if set(form) == {""}:
                result = _scaled(form, result[""])
        return _scaled(varying[0], result[""]) if varying else result
    if kind == "inverse" and not varying:
        if not forms[0][""]:
            raise InputError("there is a division by zero")
        return {"": 1 / Fraction(forms[0][""])}
    raise InputError("the relation is not linear; use +, -, and products with numbers")


def _difference(left: Form, right: Form) -> Form:
    return _sum([left, _scaled(right, -1)])


def parse_relations(text: str) -> Iterator[Relation]:
    """Read `distinct(...)`, or a chain of comparisons between comma-separated expressions."""
    parser = Parser(text, _DISTINCT)
    trees = parser.expressions()
    if len(trees) == 1 and trees[0][0] == "call":
        parser.expect("")
        forms = [linear_form(tree) for tree in trees[0][2:]]
        _require_few(len(forms) ** 2 // 2)
        yield from ((_difference(a, b), "!=") for a, b in combinations(forms, 2))
        return
    if parser.peek() not in RELATIONS:
        raise parser.unexpected(f"one of {' '.join(RELATIONS)}")
    left, links = [linear_form(tree) for tree in trees], 0
    while operator := parser.take(*RELATIONS):
        if links and len(left) > 1 and "<" not in operator and ">" not in operator:
            raise InputError(
                "a list inside a chain of = or != is ambiguous; write one relation a line"
            )
        right = [linear_form(tree) for tree in parser.expressions()]
        _require_few(len(left) * len(right))
        yield from ((_difference(a, b), operator) for a, b in product(left, right))
        left, links = right, links + 1
    parser.expect("")


def _require_few(n: int) -> None:
    if n > _MAX_RELATIONS_A_LINE:
        raise LimitError(f"one line stands for more than {_MAX_RELATIONS_A_LINE} relations")


def _sympy_relations(relation: Any) -> Iterator[Relation]:
    import sympy

    if isinstance(relation, bool | sympy.logic.boolalg.BooleanAtom):
        raise InputError(
            f"it is already {relation}: write Eq(a, b) and Ne(a, b) in place of == and !=, "
            "with symbols that carry no sign assumptions"
        )
    if isinstance(relation, sympy.And):
        for part in relation.args:
            yield from _sympy_relations(part)
        return
    if not isinstance(relation, sympy.Rel):
        raise InputError(f"{shown(relation)} is not a relation")
    form: Form = {}
    for term in sympy.Add.make_args(sympy.expand(relation.lhs - relation.rhs)):
        coefficient, variable = term.as_coeff_Mul()
        if variable != 1 and not isinstance(variable, sympy.Symbol | sympy.Indexed):
            raise InputError(f"the term {term} is not linear with a rational coefficient")
        name = "" if variable == 1 else _name(variable)
        form[name] = form.get(name, 0) + rational(coefficient, f"the coefficient in {term}")
    yield form, relation.rel_op.replace("==", "=")


def _name(variable: Any) -> str:
    return str(variable).replace(" ", "")


def _natural_order(name: str) -> list[tuple[str, int, str]]:
    return [(text, len(digits), digits) for text, digits in re.findall(r"(\D*)(\d*)", name)]


def _read(
    relations: Any, declared: list[str] | None
) -> tuple[list[tuple[Relation, str]], list[str] | None]:
    is_text = isinstance(relations, str)
    found: list[tuple[Relation, str]] = []
    for i, entry in enumerate(
        relations.split("\n") if is_text else items(relations, "relations", ordered=False)
    ):
        place = f"line {i + 1}" if is_text else f"relations[{i}]"
        try:
            if not isinstance(entry, str):
                found += [(relation, place) for relation in _sympy_relations(entry)]
                continue
            for statement in filter(str.strip, entry.partition("#")[0].split(";")):
                if match := re.fullmatch(r"\s*variables?\s*[:\s](.*)", statement, re.IGNORECASE):
                    declared = [*(declared or []), *re.findall(r"\w+(?:\[[^]]*\])?", match[1])]
                else:
                    found += [(relation, place) for relation in parse_relations(statement)]
            if len(found) > MAX_ENTRIES // 10:
                raise LimitError(f"there are more than {MAX_ENTRIES // 10} relations")
        except InsideOutError as error:
            raise type(error)(f"{place}: {error}") from None
    return found, declared


def system_of(relations: Any, variables: Any) -> tuple[Polytope, Arrangement, bool]:
    """Return the polytope, the hyperplanes, and whether the polytope's boundary counts."""
    if isinstance(variables, str):
        variables = variables.replace(",", " ").split()
    found, declared = _read(relations, None if variables is None else items(variables, "variables"))
    if declared is None:
        used = {name for (form, _), _ in found for name in form}
        declared = sorted(used - {"", _DILATION}, key=_natural_order)
    names = dict.fromkeys(map(_name, declared))
    if len(names) != len(declared):
        raise InputError("a variable is declared twice")
    if not found:
        raise InputError("there are no relations")
    if len(names) * max(len(found), len(names)) > MAX_ENTRIES:
        raise LimitError(f"the relations have more than {MAX_ENTRIES} coefficients")
    uses_k = _DILATION not in names and any(form.get(_DILATION) for (form, _), _ in found)
    rows: dict[str, list[list[Rational]]] = {"<=": [], "<": [], "=": [], "!=": []}
    for (form, operator), place in found:
        if unknown := [name for name in form if name not in names and name not in ("", _DILATION)]:
            raise InputError(f"{place}: {shown(unknown[0])} is not among the variables")
        if uses_k and form.get(""):
            raise InputError(
                f"{place}: constants dilate, so they cannot be mixed with k. "
                "Write x > 0 for x >= 1, and x < k for x <= k - 1"
            )
        row = [*[form.get(name, 0) for name in names], -form.get(_DILATION if uses_k else "", 0)]
        rows[operator.replace(">", "<")].append([-x for x in row] if ">" in operator else row)
    n, bounds = len(names), rows["<="] + rows["<"]
    polytope = Polytope(
        *_split(bounds or [[0] * (n + 1)]), A_eq=_split(rows["="])[0], b_eq=_split(rows["="])[1]
    )
    # Strict inequalities alone describe the interior, unless they squeeze the polytope flat.
    strict = [cleared([*row[:-1], -row[-1]]) for row in rows["<"]]
    flat = polytope._chart is not None and not all(
        map(any, pairings(strict, polytope._chart.basis))
    )
    boundary = bool(rows["<="]) or flat
    removed = rows["!="] + (rows["<"] if boundary else [])
    return polytope, Arrangement(*_split(removed), ambient_dim=n), boundary


def _split(rows: list[list[Rational]]) -> tuple[list[list[Rational]], list[Rational]]:
    return [row[:-1] for row in rows], [row[-1] for row in rows]
