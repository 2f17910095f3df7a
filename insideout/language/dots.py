"""Writing out `x1 + ... + x5`: the terms around the dots must differ only in some integers.

Each integer then moves in equal steps. Two terms before the dots set the steps; with one, they are
all 0 or ±1. Anything else is refused, since a pattern could be guessed wrongly.
"""

from __future__ import annotations

import re
from collections import Counter
from typing import NamedTuple

from insideout.errors import InputError, LimitError
from insideout.language.ambiguity import ambiguous, doubtful
from insideout.language.tokens import (
    CONGRUENCES,
    CONNECTIVES,
    DOTS,
    FOR,
    Tokens,
    is_name,
    is_number,
    parted,
    reach,
    spelled,
)
from insideout.language.trees import RELATIONS

MAX_TERMS = 10_000
_LOGIC = {*CONNECTIVES, FOR, ":", ","}
_SIGNS = {*_LOGIC, *RELATIONS, *CONGRUENCES, "in"}
# For each sign that may stand around dots: the ways in which a term beside them may end.
_STOPS = {
    **dict.fromkeys(("and", "or"), (_LOGIC,)),
    ",": (_LOGIC, _SIGNS),
    **dict.fromkeys(RELATIONS, (_SIGNS,)),
    **dict.fromkeys("+-", ({*_SIGNS, "+", "-"},)),
    "*": ({*_SIGNS, "+", "-", "*"},),
}
_DIGITS = re.compile(r"([0-9]+)")


class _Term(NamedTuple):
    """Tokens in which each integer is replaced by {}, and those integers."""

    pattern: tuple[str, ...]
    numbers: tuple[int, ...]
    is_padded: bool = False  # as x01 is, which could be x_0_1

    @staticmethod
    def of(tokens: Tokens) -> _Term:
        # The sign after a coefficient may be written in one term and not in another.
        idle = {
            i
            for i, token in enumerate(tokens[1:-1], 1)
            if token == "*" and is_number(tokens[i - 1]) and is_name(tokens[i + 1])
        }
        tokens = [token for i, token in enumerate(tokens) if i not in idle]
        parts = [[token] if "." in token else _DIGITS.split(token) for token in tokens]
        escaped = [[p.replace("{", "{{").replace("}", "}}") for p in each[::2]] for each in parts]
        numbers = tuple(int(digits) for each in parts for digits in each[1::2])
        return _Term(
            tuple(map("{}".join, escaped)),
            numbers,
            any(re.search(r"(?<![0-9.])0[0-9]", t) for t in tokens),
        )

    def like(self, other: _Term) -> _Term:
        """Write a coefficient 1 if the other term has a coefficient."""
        if ("{}", *self.pattern) == other.pattern:
            return _Term(other.pattern, (1, *self.numbers))
        return self

    def moved(self, steps: list[int], times: int) -> Tokens:
        numbers = (x + times * step for x, step in zip(self.numbers, steps, strict=True))
        return "\0".join(self.pattern).format(*numbers).split("\0")


def _may_be_a_matrix(first: _Term, last: _Term, steps: list[int]) -> bool:
    """Tell whether the names of a run such as x11, ..., x33 may have two subscripts each."""
    pairs = zip(first.numbers, last.numbers, steps, strict=True)
    has_digit_pairs = any(
        abs(step) == 1
        and 10 < a < 100
        and 10 < b < 100
        and a // 10 != b // 10
        and b % 10
        and a % 10 in (1, 2, b % 10)
        for a, b, step in pairs
    )
    return has_digit_pairs and any(map(is_name, first.pattern))


def _may_leap(first: _Term, gaps: list[int]) -> bool:
    """Tell whether one term, as x[1,1] or x1 + x2, leaves open how its subscripts move."""
    text = "".join(first.pattern)
    if sum(map(bool, gaps)) > 1 and re.search(r"\{\}(?:[,_]|\]\[)\{\}", text):
        return True
    repeats = max(Counter(re.findall(r"[^\W\d]+\[?\{\}", text)).values(), default=1)
    return repeats > 1 and max(map(abs, gaps)) % repeats == 0


def _steps(run: list[_Term], last: _Term) -> tuple[list[int], int] | None:
    def change(a: _Term, b: _Term) -> tuple[int, ...]:
        return tuple(y - x for x, y in zip(a.numbers, b.numbers, strict=True))

    first, given = run[-1], set(map(change, run, run[1:]))
    gaps = list(change(first, last))
    steps = list(min(given)) if given else [(x > 0) - (x < 0) for x in gaps]
    if len(given) > 1 or first.is_padded or (not given and _may_leap(first, gaps)):
        return None
    times = next((x // step for x, step in zip(gaps, steps, strict=True) if step), 0)
    fits = times > 0 and gaps == [times * step for step in steps]
    return (steps, times) if fits and not _may_be_a_matrix(first, last, steps) else None


def _run_before(
    tokens: Tokens, start: int, stops: set[str], first: _Term, sign: str
) -> list[_Term] | None:
    """Give the like terms that lead up to the dots; None if another sign stands among them."""
    run = [first]
    while start > 0 and (tokens[start] == sign or _STOPS.get(tokens[start]) == _STOPS[sign]):
        earlier = reach(tokens, start - 1, -1, stops)
        if (term := _Term.of(tokens[earlier + 1 : start]).like(first)).pattern != first.pattern:
            break
        if tokens[start] != sign or (sign == "+" and earlier >= 0 and tokens[earlier] == "-"):
            return None
        run, start = [term, *run], earlier
    return run


def _is_out_of_step(tokens: Tokens, start: int, first: _Term, steps: list[int]) -> bool:
    """Tell whether a term with a number left out, as in x + x^3 + ..., sets another step."""
    earlier = tokens[reach(tokens, start - 1, -1, _STOPS[tokens[start]][-1]) + 1 : start]
    written, own, expected = (
        [t for t in term if t not in ("(", ")")]
        for term in (earlier, first.moved(steps, 0), first.moved(steps, -1))
    )
    if any(token != "{}" and "{}" in token for token in first.pattern):  # numbered names
        numbered = {t for t in written if is_name(t) and _DIGITS.search(t)}
        return set(_Term.of(written).pattern) < set(first.pattern) and not numbered <= set(expected)
    is_short_form = set(written) < set(own) or (written == ["1"] and "^" in own)
    shortened = re.sub(r" [+-] 0\b| [\^/] 1\b", "", " ".join(expected))
    is_one = written == ["1"] and re.search(r" \^ 0$|^1 \^", shortened)
    return is_short_form and not is_one and " ".join(written) != shortened


def _between(tokens: Tokens, place: int) -> Tokens:
    """Give what stands for the dots and the sign after them."""
    sign = tokens[place - 1]
    for stops in _STOPS[sign] if tokens[place + 1 : place + 2] == [sign] else ():
        start, end = reach(tokens, place - 2, -1, stops), reach(tokens, place + 2, 1, stops)
        first, last = _Term.of(tokens[start + 1 : place - 1]), _Term.of(tokens[place + 2 : end])
        first, last = first.like(last), last.like(first)
        joint = tokens[start] if start >= 0 else ""
        if first.pattern != last.pattern or (joint, sign) == ("-", "+"):
            continue
        run = _run_before(tokens, start, stops, first, sign)
        if run is not None and (found := _steps(run, last)):
            if joint == sign and not run[1:] and _is_out_of_step(tokens, start, first, found[0]):
                continue
            if found[1] > MAX_TERMS:
                raise LimitError(f"the dots stand for more than the limit of {MAX_TERMS} terms")
            return [t for i in range(1, found[1]) for t in (*first.moved(found[0], i), sign)]
    raise InputError(
        f"the dots in {spelled(tokens[max(0, place - 4) : place + 5])} follow no sure pattern. "
        "Their ends must be numbered, as in x1 + ... + x5; give two first terms, or use 'for'"
    )


def _is_range(tokens: Tokens, place: int) -> bool:
    """Tell whether dots are in a set, as in {1, ..., k}, or between the ends of one, as in 1..k."""
    opening = reach(tokens, place, -1)
    return not place or tokens[place - 1] not in _STOPS or (opening >= 0 and tokens[opening] == "{")


def _require_sure_step(*entries: Tokens, has_comma: bool) -> None:
    """In {0, 3..7} and {0, 3, ..., 7}, the first entry may stand apart from the range."""
    a, b, end = (
        int(t) if re.fullmatch("-?[0-9]{1,99}", t := "".join(x)) else None for x in entries
    )
    if a is None or b is None or b - a in (0, 1):
        return
    if not has_comma or (end is not None and (end - b) % (b - a)):
        ambiguous(
            f"{a} could set the step of the dots after {b}, or stand alone; write a set such as "
            "{0, 3, ..., 9} that ends on its step, or join two sets with 'or'"
        )


def _require_plain_run(tokens: Tokens, place: int) -> None:
    """A set goes in equal steps, which {1^2, ..., 5^2} and {2, 4, ..., 2^5} may not mean."""
    has_comma = tokens[place - 1] == ","
    opening = reach(tokens, place, -1)
    if opening < 0 or tokens[opening] != "{":
        return
    *earlier, before = parted(tokens[opening + 1 : place - has_comma])
    start = place + 1 + (tokens[place + 1 : place + 2] == [","])
    after = tokens[start : reach(tokens, start, 1, (",",))]
    if earlier and DOTS not in tokens[opening:place]:
        _require_sure_step(earlier[-1], before, after, has_comma=has_comma)
    if not has_comma:
        return
    is_worked_out = {"^", "*", "("}.intersection(before[1:]) and not any(map(is_name, before))
    may_be_powers = len(earlier) == 1 and "^" in after and before not in (["1"], ["2"])
    if not may_be_powers and (not is_worked_out or before[0] == "-"):
        return
    if earlier:
        ambiguous(
            f"the dots after {spelled(before)} could follow a pattern, or go in equal steps; "
            "list the entries, or give them as plain numbers"
        )
    else:
        doubtful(
            f"the dots after {spelled(before)} are read as steps of 1, and as no other pattern"
        )


def _with_values_in_braces(tokens: Tokens, place: int) -> Tokens | None:
    """Rewrite `x = 1, ..., n` and `x = 1..n` with `in`."""
    start = reach(tokens, place, -1, _SIGNS - {","})
    if start < 0 or tokens[start] != "=" or tokens[place - 1] in _STOPS.keys() - {","}:
        return None
    end = reach(tokens, place + 1 + (tokens[place + 1 : place + 2] == [","]), 1, _SIGNS)
    is_list = end == len(tokens) or tokens[end] not in RELATIONS
    if not is_list or any(is_name(t) and _DIGITS.search(t) for t in tokens[start:end]):
        return None
    if "modulo" in tokens[start:end]:
        raise InputError("before a modulus, write out the values without dots")
    return [*tokens[:start], "in", "{", *tokens[start + 1 : end], "}", *tokens[end:]]


def written_out(tokens: Tokens) -> Tokens:
    place = 0
    while DOTS in tokens[place:]:
        place = tokens.index(DOTS, place)
        if braced := _with_values_in_braces(tokens, place):
            tokens, place = braced, place + 1
        elif _is_range(tokens, place):
            _require_plain_run(tokens, place)
            place += 1
        else:
            tokens = [*tokens[:place], *_between(tokens, place), *tokens[place + 2 :]]
    return tokens
