"""The grammar of formulas. From loose to tight: quantifiers, iff, implies, or, and, not."""

from __future__ import annotations

from collections.abc import Iterator, Set
from itertools import pairwise
from typing import NamedTuple

from insideout.algebra.exact import shown
from insideout.errors import InputError
from insideout.language.ambiguity import ambiguous, doubtful
from insideout.language.chains import chains_of
from insideout.language.sets import DOTTED, between, is_multiple, membership
from insideout.language.terms import DISTINCT, TermParser
from insideout.language.tokens import (
    CONGRUENCES,
    DOTS,
    EXISTS,
    FOR_ALL,
    SIGNS_OF_A_FORMULA,
    Tokens,
    is_name,
    outside,
    parted,
    reach,
)
from insideout.language.trees import RELATIONS, Tree, difference, names_in

_INTEGERS = ("Z", "\N{DOUBLE-STRUCK CAPITAL Z}", "Integers")
_TWO_READINGS = (
    "'A, B {0} C' could mean '(A and B) {0} C' or 'A and (B {0} C)'; use brackets, or ';' for "
    "the comma"
)


class _Clause(NamedTuple):
    """A formula, with the relations that commas join in it outside all brackets."""

    tree: Tree
    listed: list[Tree]


def bound_names(header: Tokens) -> list[str]:
    """Give the names that a quantifier introduces, as in `i, j` or `i in 1..n, j >= i`."""
    starts = [part[0] if part else "" for part in parted(header, (",", "and"))]
    return list(dict.fromkeys(starts)) if all(map(is_name, starts)) else []


def _require_all_bound(header: Tokens, known: Set[str]) -> None:
    """Only a set in a header may hold a variable; any other could be meant as bound."""
    for part in parted(header, (",", "and")):
        calls = {token for token, following in pairwise(part) if following == "("}
        names = filter(is_name, part[: part.index("in")] if "in" in part else part)
        if stranger := next((x for x in names if x not in known and x not in calls), None):
            raise InputError(
                f"is {shown(stranger)} bound by the quantifier too? List the bound names alone, "
                "and put their conditions after the colon"
            )


def _outline(clause: _Clause) -> list[tuple[int, set[str]]]:
    return [(len(tree), names_in(tree)) for tree in clause.listed]


def _compared(tree: Tree) -> Iterator[Tree]:
    if tree[0] == "compare":
        yield tree
    else:
        for part in tree[1:]:
            yield from _compared(part)


def _congruent(tree: Tree, signs: Set[str], modulus: Tree) -> Tree:
    if tree[0] != "compare":
        return tree[0], *[_congruent(part, signs, modulus) for part in tree[1:]]
    if tree[2] not in signs:
        return tree
    remainder = "%", difference(tree[1], tree[3]), modulus
    return "compare", remainder, "=" if tree[2] in ("=", "≡") else "!=", ("number", 0)


class Parser(TermParser):
    """`constants` holds "" and the names of the parameters. `has_sets` says if `in` was read.

    `indices` has the names for which numbers were put in the tokens.
    """

    def __init__(
        self,
        tokens: Tokens,
        functions: Set[str],
        constants: Set[str],
        indices: Set[str] = frozenset(),
    ) -> None:
        super().__init__(tokens, functions)
        self._constants, self.has_sets, self.indices = constants, False, indices

    def formula(self) -> Tree:
        sides = [self._implication()]
        while self.take("iff"):
            sides.append(self._implication())
        self._require_depth(len(sides))
        if sides[2:]:
            ambiguous(
                "'A iff B iff C' could mean 'A iff (B iff C)', or that all agree; use brackets"
            )
        self._require_no_commas(sides, "iff")
        tree = sides.pop().tree
        for side in reversed(sides):
            tree = "iff", side.tree, tree
        return tree

    def _require_no_commas(self, sides: list[_Clause], word: str) -> None:
        if sides[1:] and any(side.listed[1:] for side in sides):
            ambiguous(_TWO_READINGS.format(word))

    def _implication(self) -> _Clause:
        premise = self._disjunction()
        if not self.take("implies"):
            return premise
        with self._nested():
            conclusion = self._implication()
        self._require_no_commas([premise, conclusion], "implies")
        return _Clause(("or", ("not", premise.tree), conclusion.tree), [])

    def _disjunction(self) -> _Clause:
        parts = [self._conjunction()]
        while self.take("or"):
            parts.append(self._conjunction())
        if len(parts) == 1:
            return parts[0]
        # In `x = 1, y = 2 or x = 2, y = 1` the cases are alike, so the commas can only join.
        if any(part.listed[1:] for part in parts) and any(
            _outline(p) != _outline(parts[0]) for p in parts
        ):
            ambiguous(_TWO_READINGS.format("or"))
        return _Clause(("or", *[part.tree for part in parts]), [])

    def _conjunction(self) -> _Clause:
        trees: list[Tree] = []
        has_commas, joint = False, ""
        while not trees or (joint := self.take("and", ",")):
            if is_comma := joint == ",":
                self.take("and")
            found = self._literal()
            trees += found
            has_commas = has_commas or is_comma or len(found) > 1
        return _Clause(trees[0] if len(trees) == 1 else ("and", *trees), trees * has_commas)

    def _literal(self) -> list[Tree]:
        """Read one condition, or several that commas part."""
        n_negations = 0
        while self.take("not"):
            n_negations += 1
        if quantifier := self.take(EXISTS, FOR_ALL):
            found = [self._quantified(quantifier == FOR_ALL)]
        elif self.peek() == "(" and self._holds_formula(self._place):
            self._place += 1
            with self._nested():
                found = [self.formula()]
            self.expect(")")
        else:
            found = [self._membership()] if self._next_sign() == "in" else self._comparisons()
        if n_negations and found[1:]:
            ambiguous("'not A, B' could mean 'not (A and B)' or '(not A) and B'; use brackets")
        return [("not", ("and", *found))] if n_negations % 2 else found

    def _next_sign(self) -> str:
        """Look past some terms, and give the sign that follows them."""
        tokens = self._tokens
        for place in outside(tokens, self._place + (self.peek() == "in")):
            if tokens[place] == "not" and tokens[place + 1 : place + 2] == ["in"]:
                return "in"
            if tokens[place] == "in" and tokens[place - 1] in ("+", "-", "*", ","):
                continue  # it is a name here
            if tokens[place] in SIGNS_OF_A_FORMULA or tokens[place].lower() in DISTINCT:
                return tokens[place]
        return ""

    def _quantified(self, is_universal: bool) -> Tree:
        colon = reach(self._tokens, self._place, 1, (":",))
        names = bound_names(header := self._tokens[self._place : colon])
        if not names or self._tokens[colon : colon + 1] != [":"]:
            raise InputError(
                "a quantifier needs names and a colon, as in 'exists i, j: x = 2i + 3j'"
            )
        if not all(len(part) == 1 for part in parted(header)) and "=" not in header:
            _require_all_bound(header, {*names, *self._constants})
        outer, self._constants = self._constants, self._constants - set(names)
        with self._nested():
            if all(len(part) == 1 for part in parted(header)):
                self._place, guards = colon, []
            else:
                guards = [self.formula()]
            self.expect(":")
            body = self.formula()
        self._constants = outer
        for name in names_in(("and", *guards, body)):
            if index := next(
                (
                    x
                    for x in names
                    for part in name.split("_")[1:]
                    if x in (part, *part) and len(part) <= max(2, len(x))
                ),
                None,
            ):
                raise InputError(
                    f"{shown(name)} has the subscript {index}, whose range must be fixed numbers "
                    f"before the colon, as in '{index} in 1..4:'"
                )
        tree: Tree = "and", *guards, ("not", body) if is_universal else body
        for name in reversed(names):
            tree = "exists", name, tree
        return ("not", tree) if is_universal else tree

    def _membership(self) -> Tree:
        members, is_negated = self.expressions(), self.take("not")
        self.expect("in")
        self.has_sets, conditions = True, []
        if self.take(*_INTEGERS):
            conditions = [is_multiple(x, 1) for x in members]
        elif self.peek() == "[" and len(ends := self._arguments("[", "]")) <= 2:
            conditions = [
                between(ends[0], x, ends[1])
                if ends[1:]
                else membership(x, [("number", 1), DOTTED, *ends], self._constants)
                for x in members
            ]
        else:
            entries = self._entries()
            conditions = [membership(x, entries, self._constants) for x in members]
        return "and", *[("not", tree) if is_negated else tree for tree in conditions]

    def _entries(self) -> list[Tree]:
        if self.peek() == "range" and self.peek(1) == "(":
            self._place += 1
            *first, end = self._arguments("(", ")")
            if len(first) > 1:
                raise InputError("range takes no step; write {1, 3, ..., 9}")
            return [*(first or [("number", 0)]), DOTTED, difference(end, ("number", 1))]
        if not self.take("{"):
            first = [self.expression()] if DOTS in self._tokens[self._place :] else []
            if not self.take(DOTS):
                raise InputError(
                    "after 'in', give bounds or a set, as in 1..n, {1, ..., n} or [0, n]"
                )
            return [*first, DOTTED, self.expression()]
        entries: list[Tree] = []
        while self.peek() != "}" and (
            not entries or self.take(",") or self.peek() == DOTS or entries[-1] == DOTTED
        ):
            entries.append(DOTTED if self.take(DOTS) else self.expression())
        self.expect("}")
        return entries

    def _operands(self, earlier: list[list[Tree]]) -> list[Tree]:
        """Read a list, as far as a comma after which something other than a chain begins."""
        found = [self.expression()]
        while self.take(","):
            starts_formula = self.peek() in ("not", "and", EXISTS, FOR_ALL) or (
                self.peek() == "(" and self._holds_formula(self._place)
            )
            if (earlier or (found[-1][0] == "call" and found[-1][1] in DISTINCT)) and (
                starts_formula or (not found[1:] and self._next_sign() == "in")
            ):
                is_bound = earlier and not names_in(earlier[-1][-1]) - self._constants
                if is_bound and not starts_formula and names_in(found[0]) - self._constants:
                    raise InputError(
                        "in '0 < x, y in S' the bound may hold for y too; part relations with ';'"
                    )
                self._place -= 1
                break
            found.append(self.expression())
        return found

    def _comparisons(self) -> list[Tree]:
        trees, operators = [self._operands([])], []
        while operator := self.take(*RELATIONS, *CONGRUENCES):
            operators.append(operator)
            trees.append(self._operands(trees))
        if not operators and any(t[0] != "call" or t[1] not in DISTINCT for t in trees[0]):
            raise self.unexpected(f"one of {' '.join(RELATIONS)}")
        chains: list[Tree] = [("and", *c) for c in chains_of(trees, operators, self._constants)]
        if self.take("modulo"):
            chains = self._modulo(chains, self.signed())
        elif set(operators) & set(CONGRUENCES):
            raise InputError("a congruence needs its modulus, as in x ≡ 1 (mod 3)")
        for _, left, operator, right in _compared(("and", *chains)):
            is_open = left[0] not in ("%", "mod")
            if right[0] == "mod" and operator in ("=", "!=") and is_open and names_in(left):
                raise InputError(
                    "a = b mod m could be a congruence or a remainder; write a = b (mod m) for "
                    "the first, and a = (b mod m) for the second"
                )
        return chains

    def _modulo(self, chains: list[Tree], modulus: Tree) -> list[Tree]:
        """Apply a modulus to the signs ≡ and ≢, or if there are none to = and !=."""
        signs = [{tree[2] for tree in _compared(chain)} for chain in chains]
        meant = set(CONGRUENCES) if set(CONGRUENCES) & set().union(*signs) else {"=", "!="}
        is_mixed = any(own & meant and own - meant - {"=", "!="} for own in signs)
        is_doubtful = (
            "=" in meant
            and any(own - meant for own in signs)
            and any(own & meant for own in signs[:-1])
        )
        if is_mixed or is_doubtful or not signs[-1] & meant:
            raise InputError("a modulus can follow only = or !=; put it on a line of its own")
        equated = [own & {"=", "!="} for own in signs]
        if "=" in meant and any(own - equated[-1] for own in equated):
            ambiguous("the modulus could reach back past the comma; write ≡, or ';' for the comma")
        elif "=" in meant and any(equated[:-1]):
            doubtful(
                "the modulus is read as reaching back past the comma; if it should not, write ';'"
            )
        if "≡" in meant and any(
            own & meant and plain for own, plain in zip(signs, equated, strict=True)
        ):
            ambiguous("in a chain with ≡, the modulus could apply to = too; write two relations")
        return [
            _congruent(chain, meant | {"=", "!="} if own & meant else set(), modulus)
            for chain, own in zip(chains, signs, strict=True)
        ]
