"""Chains of comparisons with commas, which may join a list or part two relations."""

from __future__ import annotations

from collections.abc import Iterable, Set
from itertools import combinations, pairwise, product

from insideout.errors import InputError, LimitError
from insideout.language.ambiguity import ambiguous, doubtful
from insideout.language.forms import Form, linear_form
from insideout.language.terms import DISTINCT
from insideout.language.trees import Tree, names_in

_MAX_RELATIONS_A_LINE = 200_000


def _require_few(n: int) -> None:
    if n > _MAX_RELATIONS_A_LINE:
        raise LimitError(f"one line stands for more than {_MAX_RELATIONS_A_LINE} relations")


def _runs_one_way(operators: Iterable[str]) -> bool:
    return {operator[0] for operator in operators} in ({"<"}, {">"})


def _is_box(lists: list[list[Form]], operators: list[str], constants: Set[str]) -> bool:
    """Recognise common bounds on some variables, as in 0 < x, y < k."""
    if len(lists) != 3 or not _runs_one_way(operators):
        return False
    low, middle, high = lists
    names = {name for form in middle for name, c in form.items() if len(form) == c == 1}
    return len(names - constants) == len(middle) and all(
        len(end) == 1 and set(end[0]) <= constants for end in (low, high)
    )


def _parting(forms: list[Form], operators: list[str], constants: Set[str]) -> int:
    """Find the comma, in a list between two comparisons, at which the next relation starts."""
    fixed = [set(form) <= constants for form in forms]
    if len(forms) == 2 and (any(fixed) or forms[0] == forms[1] or not _runs_one_way(operators)):
        return 1
    if fixed.count(True) == 1 and (fixed[0] or fixed[-1]):
        return 1 if fixed[0] else len(forms) - 1
    raise InputError(
        f"the commas between {operators[0]} and {operators[1]} could join a list or part two "
        "relations; part relations with ';', and give a list one bound at a time"
    )


def _outline(tree: Tree) -> Form:
    """Give the linear form, or for anything else a form that shows its names and no variable."""
    try:
        return linear_form(tree)
    except InputError:
        return {"": 0, **dict.fromkeys(names_in(tree), 0)}


def _is_distinct(tree: Tree) -> bool:
    return tree[0] == "call" and tree[1] in DISTINCT


def _link(left: list[Tree], operator: str, right: list[Tree], constants: Set[str]) -> list[Tree]:
    """Compare each with each; but `x = 1, 4` lists the values of which x has one."""
    _require_few(len(left) * len(right))
    if operator in ("=", "≡") and len(right) > 1:
        if len(left) > 1:
            ambiguous("two lists are equated; write (x, y) = (1, 2), or x, y in {1, 2}")
        else:
            named = names_in(("tuple", *right))
            if names_in(left[0]) - constants and named - constants:
                doubtful("'x = y, z' is read as x = y = z; for either value, write x in {y, z}")
            elif names_in(left[0]) - constants or not named:
                return [("or", *[("compare", left[0], operator, value) for value in right])]
    return [("compare", a, operator, b) for a, b in product(left, right)]


def chains_of(
    trees: list[list[Tree]], operators: list[str], constants: Set[str]
) -> list[list[Tree]]:
    """Give the comparisons of each relation; `trees` has the lists between the operators.

    `constants` holds "" and the names of the parameters.
    """
    if operators and all(len(group) == 1 and not _is_distinct(group[0]) for group in trees):
        lists: list[list[Form]] = [[{}]] * len(trees)
    else:
        lists = [[_outline(t) for t in group if not _is_distinct(t)] for group in trees]
    # For each list: what ends the comparison before it, and what starts the one after it.
    sides, starts, alone = [], {0}, []
    for i, (group, forms) in enumerate(zip(trees, lists, strict=True)):
        terms = [tree for tree in group if not _is_distinct(tree)]
        calls = [j for j, tree in enumerate(group) if _is_distinct(tree)]
        for j in calls:
            _require_few(len(group[j]) ** 2 // 2)
            alone.append([("compare", a, "!=", b) for a, b in combinations(group[j][2:], 2)])
        is_inner, around = 0 < i < len(operators), operators[max(i - 1, 0) : i + 1]
        if calls or (is_inner and len(forms) > 1 and not _is_box(lists, operators, constants)):
            cut = calls[0] if calls else _parting(forms, around, constants)
            sides.append((terms[:cut], terms[cut:]))
            starts.add(i)
            if (bool(cut), cut < len(forms)) != (i > 0, i < len(operators)):
                raise InputError(f"{group[calls[0]][1]}(...) must stand alone")
        elif around == ["!=", "!="]:
            raise InputError("a chain of != is ambiguous; use distinct(...), or one relation each")
        else:
            sides.append((terms, terms))
    chains: list[list[Tree]] = alone
    for i, ((_, left), (right, _)) in enumerate(pairwise(sides)):
        chains += [[]] if i in starts else []
        chains[-1] += _link(left, operators[i], right, constants)
    return chains
