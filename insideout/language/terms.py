"""The grammar of terms. From loose to tight: + and -, mod, products, signs, powers."""

from __future__ import annotations

from collections.abc import Iterator, Set
from contextlib import contextmanager

from insideout.algebra.exact import integer, parse_number, shown
from insideout.errors import InputError, LimitError
from insideout.language.tokens import (
    SIGNS_OF_A_FORMULA,
    Tokens,
    is_name,
    is_number,
    outside,
    reach,
    spelled,
)
from insideout.language.trees import Tree, evaluated, names_in

MAX_DEPTH = 100
DISTINCT = frozenset({"distinct", "alldifferent", "all_different", "alldiff"})


class TermParser:
    """A name before a round bracket is a call only if it is among the `functions`."""

    def __init__(self, tokens: Tokens, functions: Set[str]) -> None:
        self._tokens, self._place, self._functions = tokens, 0, functions
        self._depth = self._n_bars = 0

    def formula(self) -> Tree:
        raise NotImplementedError

    def peek(self, ahead: int = 0) -> str:
        place = self._place + ahead
        return self._tokens[place] if place < len(self._tokens) else ""

    def take(self, *symbols: str) -> str:
        """Consume the next token if it is one of these."""
        if (token := self.peek()) not in symbols:
            return ""
        self._place += 1
        return token

    def expect(self, symbol: str) -> None:
        """Consume a token; the empty one is the end."""
        if self.peek() != symbol:
            raise self.unexpected(repr(symbol) if symbol else "the end")
        self._place += 1

    def unexpected(self, wanted: str) -> InputError:
        found = spelled([self.peek()]) if self.peek() else "the end"
        return InputError(f"expected {wanted}, but found {found}")

    @contextmanager
    def _nested(self, n_bars: int = 0) -> Iterator[None]:
        outer, self._n_bars, self._depth = self._n_bars, n_bars, self._depth + 1
        self._require_depth(0)
        yield
        self._n_bars, self._depth = outer, self._depth - 1

    def _require_depth(self, more: int) -> None:
        if self._depth + more > MAX_DEPTH:
            raise LimitError(f"the formula is nested more than {MAX_DEPTH} deep")

    def _holds_formula(self, opening: int) -> bool:
        """Tell whether the bracket at this place encloses a formula, and not a term."""
        tokens = self._tokens
        while True:
            places = list(outside(tokens, opening + 1))
            if any(
                tokens[i] in SIGNS_OF_A_FORMULA or tokens[i].lower() in DISTINCT for i in places
            ):
                return True
            if not places or tokens[opening := places[0]] != "(":
                return False

    def takes_bracket_around(self, *signs: str) -> bool:
        """Consume an opening bracket if one of these signs stands directly inside it."""
        inside = outside(self._tokens, self._place + 1) if self.peek() == "(" else ()
        return any(self._tokens[i] in signs for i in inside) and bool(self.take("("))

    def expressions(self) -> list[Tree]:
        found = [self.expression()]
        while self.take(","):
            found.append(self.expression())
        return found

    def expression(self) -> Tree:
        terms = [self._remainder()]
        while operator := self.take("+", "-"):
            terms.append((operator, self._remainder()))
        if len(terms) == 1:
            return terms[0]
        if terms[-1][1][0] == "mod" and terms[0][0] != "mod":
            raise InputError("a + b mod m is ambiguous; write (a + b) mod m, or a + (b mod m)")
        return "sum", terms[0], *[t if sign == "+" else ("neg", t) for sign, t in terms[1:]]

    def _remainder(self) -> Tree:
        """A remainder that no bracket encloses has the kind "mod", since it may be ambiguous."""
        tree = self._product()
        return ("mod", tree, self.signed()) if self.take("mod") else tree

    def _product(self) -> Tree:
        factors, remainders = [self.signed()], 0
        while True:
            if operator := self.take("*", "/", "%"):
                operand = self.signed()
                if operator == "%":
                    self._require_depth(remainders := remainders + 1)
                    factors = [("%", ("product", *factors), operand)]
                else:
                    factors.append(operand if operator == "*" else ("inverse", operand))
            elif self._starts_factor():
                factors.append(self.signed())
            else:
                return factors[0] if len(factors) == 1 else ("product", *factors)

    def _starts_factor(self) -> bool:
        """Tell whether the next token continues a product that is written without a sign."""
        token = self.peek()
        return is_name(token) or token in ("(", "[") or (token == "|" and not self._n_bars)

    def signed(self) -> Tree:
        if sign := self.take("+", "-"):
            with self._nested(self._n_bars):
                return self.signed() if sign == "+" else ("neg", self.signed())
        tree = self._atom()
        if self.peek() == "!" and "factorial" in self._functions:
            self._place, tree = self._place + 1, ("call", "factorial", tree)
            if self.peek() == "!":
                raise InputError("a double factorial is not read")
        if self.take("^"):
            with self._nested(self._n_bars):
                return "^", tree, self.signed()
        return tree

    def _atom(self) -> Tree:
        if is_number(token := self.peek()):
            self._place += 1
            return "number", parse_number(token, "a number")
        if self.take("|"):
            with self._nested(self._n_bars + 1):
                tree: Tree = "call", "abs", self.expression()
            self.expect("|")
            return tree
        if token == "[":
            return self._bracket()
        if token == "(":
            entries = self._arguments("(", ")")
            tree = entries[0] if len(entries) == 1 else ("tuple", *entries)
            return ("%", *tree[1:]) if tree[0] == "mod" else tree
        if not is_name(token) and not (token.isalpha() and self._is_keyword_a_name()):
            raise self.unexpected("a number, a name or '('")
        self._place += 1
        if self.peek() == "(" and token.lower() in self._functions:
            name, arguments = token.lower(), self._arguments("(", ")")
            return ("sum", *arguments) if name == "sum" else ("call", name, *arguments)
        if not token.isidentifier():
            raise InputError(f"{shown(token)} is not a name; write a fraction as p/q")
        return "name", token + self._subscript(token)

    def _is_keyword_a_name(self) -> bool:
        return self.peek() == "in" or (self.peek() == "mod" and self.peek(1) == "(")

    def _arguments(self, opening: str, closing: str) -> list[Tree]:
        self.expect(opening)
        with self._nested():
            entries = self.expressions()
        self.expect(closing)
        return entries

    def _bracket(self) -> Tree:
        if not self._holds_formula(self._place):
            inside = self._tokens[self._place : reach(self._tokens, self._place + 1, 1) + 1]
            raise InputError(
                f"{spelled(inside)} could be a floor or a plain bracket; square brackets are for "
                "conditions, as in [a > b]"
            )
        self._place += 1
        with self._nested():
            tree = "bracket", self.formula()
        self.expect("]")
        return tree

    def _subscript(self, name: str) -> str:
        """Read the [1, 2] of x[1, 2], or the {1 + 1} of x_{1 + 1}."""
        is_latex = self.peek() == "{" and name.endswith("_")
        if not is_latex and (self.peek() != "[" or self._holds_formula(self._place)):
            return ""
        trees, values = self._arguments(*("{}" if is_latex else "[]")), []
        while self.peek() == "[" and not self._holds_formula(self._place):
            trees += self._arguments("[", "]")
        for tree in trees:
            if stranger := min(names_in(tree), default=""):
                raise InputError(
                    f"the index {shown(stranger)} of {name} has no value. Give it a fixed range, "
                    f"as in 'for {stranger} in 1..4'; the number of variables cannot vary"
                )
            try:
                values.append(str(integer(evaluated(tree, {}), f"an index of {name}")))
            except (ZeroDivisionError, TypeError, KeyError):
                raise InputError(f"an index of {name} has no value") from None
        return "_".join(values) if is_latex else f"[{','.join(values)}]"
