"""From a guarded sum to disjoint zones, each with its function.

A guarded sum adds some quasipolynomials, each only where its guard holds. The space is split along
the guards' walls, by a binary tree. A branch uses only walls of guards that may still hold in it.
Sets of guards are bit masks.
"""

from __future__ import annotations

import random
from collections.abc import Callable, Iterable, Iterator, Sequence
from operator import mul

from insideout.algebra.exact import Vector
from insideout.algebra.lattices import bits
from insideout.errors import LimitError
from insideout.piecewise.quasi import Quasi, total
from insideout.piecewise.zones import Bound, Zone, everywhere, opposite, rounded

Guard = tuple[Bound, ...]
GuardedSum = dict[Guard, Quasi]
# A zone, the guards that may hold in it, and the walls that may cross it.
_Node = tuple[Zone, int, Sequence[int]]

MAX_ZONES = 200_000
MAX_COEFFICIENTS = 100_000_000
_N_PROBES = 9
# A tree is probed once it has shown this many leaves.
_PROBED_FROM = 2000
_RECENT = 64


class TooLargeError(LimitError):
    """A formula is past a bound on its size, which `force` lifts."""

    def __str__(self) -> str:
        return (
            f"the formula is too large: {super().__str__()}. count still gives single values; "
            "to insist, pass force=True (--force)"
        )


def collected(n: int, terms: Iterable[tuple[int, Guard, Quasi]]) -> GuardedSum:
    """Add up the integer multiples that have the same guard."""
    groups: dict[Guard, list[tuple[int, Quasi]]] = {}
    for factor, guard, function in terms:
        groups.setdefault(guard, []).append((factor, function))
    sums = ((guard, total(n, group)) for guard, group in groups.items())
    return {guard: function for guard, function in sums if function}


class _Tree:
    """Wall w is a bound. The guards `_needing[w]` ask for it, `_barring[w]` for its opposite."""

    def __init__(self, guards: Sequence[Guard], n: int) -> None:
        self._walls: list[Bound] = []
        self._needing: list[int] = []
        self._barring: list[int] = []
        self._signs: dict[Vector, tuple[int, int]] = {}
        places: dict[Vector, tuple[list[int], int]] = {}
        users: dict[Bound, int] = {}
        for i, guard in enumerate(guards):
            for bound in guard:
                users[bound] = users.get(bound, 0) | 1 << i
        # Of the bounds with the same integer points, the most common stands for all.
        for bound in sorted(users, key=lambda bound: -users[bound].bit_count()):
            if (row := rounded(bound)) not in places:
                places[row] = self._needing, len(self._walls)
                places[rounded(opposite(bound))] = self._barring, len(self._walls)
                self._walls.append(bound)
                self._needing.append(0)
                self._barring.append(0)
            side, w = places[row]
            side[w] |= users[bound]
        self._users = [a | b for a, b in zip(self._needing, self._barring, strict=True)]
        self.root: _Node = everywhere(n), (1 << len(guards)) - 1, range(len(self._walls))

    def _signs_at(self, ray: Vector) -> tuple[int, int]:
        """Give the walls that are positive on a ray, and those that are negative."""
        if (signs := self._signs.get(ray)) is None:
            values = list(enumerate([sum(map(mul, row, ray)) for row, _ in self._walls]))
            signs = self._signs[ray] = (
                sum([1 << w for w, value in values if value > 0]),
                sum([1 << w for w, value in values if value < 0]),
            )
        return signs

    def settled(self, node: _Node) -> _Node:
        """Drop the walls that miss a zone, and the guards that those rule out."""
        zone, alive, walls = node
        signs, above, below, crossing = list(map(self._signs_at, zone.rays)), 0, 0, []
        for positive, negative in signs:
            above, below = above | positive, below | negative
        for positive, negative in map(self._signs_at, zone.lines):
            above, below = above | positive | negative, below | positive | negative
        for w in walls:
            if not self._users[w] & alive:
                continue
            is_in, is_out, is_strict = above >> w & 1, below >> w & 1, self._walls[w][1]
            if not (is_out if is_strict else is_in) and zone.reaches(
                i
                for i, (positive, negative) in enumerate(signs)
                if not (positive | negative) >> w & 1
            ):
                is_in, is_out = is_in or not is_strict, is_out or is_strict
            if is_in and is_out:
                crossing.append(w)
            else:
                alive &= ~(self._barring if is_in else self._needing)[w]
        return zone, alive, [w for w in crossing if self._users[w] & alive]

    def children(self, node: _Node) -> list[_Node]:
        """Split a settled node along its busiest wall."""
        zone, alive, walls = node
        w = max(walls, key=lambda w: (self._users[w] & alive).bit_count())
        rest = [other for other in walls if other != w]
        sides = zip(zone.split(self._walls[w]), (self._barring[w], self._needing[w]), strict=True)
        return [self.settled((side, alive & ~lost, rest)) for side, lost in sides if side]

    def probe(self, chooser: random.Random) -> int:
        """Estimate the number of leaves from one random path (Knuth, 1975)."""
        node, size = self.settled(self.root), 1
        while node[2]:
            children = [child for child in self.children(node) if child[1]] or [(node[0], 0, [])]
            node, size = chooser.choice(children), size * len(children)
        return size

    def leaves(self) -> Iterator[tuple[Zone, int]]:
        pending = [self.settled(self.root)]
        while pending:
            if (node := pending.pop())[2]:
                pending += self.children(node)
            else:
                yield node[0], node[1]


class _Sums:
    """Sums the terms of a set of guards, by changing the sum for a recent set that is near."""

    def __init__(self, functions: Sequence[Quasi], n: int) -> None:
        self._functions, self._n = functions, n
        self._known = {0: Quasi(n, {})}
        self._recent: list[int] = []
        # What is gained across a wall, by the guards that begin and those that end there.
        self._jumps: dict[tuple[int, int], Quasi] = {}

    def _cost(self, start: int, guards: int) -> int:
        gained, lost = guards & ~start, start & ~guards
        is_known = (max(gained, lost), min(gained, lost)) in self._jumps
        return 0 if is_known else (gained | lost).bit_count()

    def of(self, guards: int) -> Quasi:
        if guards not in self._known:
            start = min([0, *self._recent], key=lambda start: self._cost(start, guards))
            gained, lost = guards & ~start, start & ~guards
            sign, key = (1, (gained, lost)) if gained > lost else (-1, (lost, gained))
            if key not in self._jumps:
                signed = [
                    (s, self._functions[i])
                    for s, m in zip((1, -1), key, strict=True)
                    for i in bits(m)
                ]
                self._jumps[key] = total(self._n, signed)
            terms = [(1, self._known[start]), (sign, self._jumps[key])]
            self._known[guards] = total(self._n, terms)
        self._recent = [*self._recent[-_RECENT:], guards]
        return self._known[guards]


def overlay(
    terms: GuardedSum, n: int, tick: Callable[[], None], *, force: bool = False
) -> list[tuple[Zone, Quasi]]:
    """Give disjoint zones with the sum on each. Where no guard holds, there is no zone."""
    tree, leaves = _Tree(list(terms), n), []
    size = max([1, *[sum(map(len, function.parts.values())) for function in terms.values()]])
    limit = min(MAX_ZONES, MAX_COEFFICIENTS // size)
    for zone, guards in tree.leaves():
        tick()
        if not guards:
            continue
        leaves.append((zone, guards))
        expected = len(leaves)
        if expected == _PROBED_FROM:
            chooser = random.Random(0)
            expected = sorted(tree.probe(chooser) for _ in range(_N_PROBES))[_N_PROBES // 2]
        if expected > limit and not force:
            raise TooLargeError(
                f"it has about {expected} chambers or more, and the limit is {limit}"
            )
    sums, found = _Sums(list(terms.values()), n), []
    for zone, guards in leaves:
        tick()
        found.append((zone, sums.of(guards)))
    return found
