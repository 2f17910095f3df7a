"""One step of the sparse sweep: each state hands its count to those that follow it.

A state is a row of a table: its values, and then its count in limbs of 61 bits, lowest first. The
caller makes sure that no value or product here reaches 2^60.
"""

from typing import Any

import cython

if not cython.compiled:
    from insideout.kernels.arithmetic import within
    from insideout.kernels.arrays import integers, lengthened, shared, zeros
    from insideout.kernels.types import Flag, Int, Ints, Nothing, Table
    from insideout.kernels.wide import stirred

LIMB_BITS = cython.declare(Int, 61)
_LIMB_BASE = cython.declare(Int, 2**61)
# A form is SCALE times the old value at PLACE, plus OFFSET, plus SLOPE times the variable.
_PLACE = cython.declare(Int, 0)
_SCALE = cython.declare(Int, 1)
_OFFSET = cython.declare(Int, 2)
_SLOPE = cython.declare(Int, 3)
# A limit must lie between these. A new value is moved there, and sorted back as far as FIRST_TWIN.
_FLOOR = cython.declare(Int, 4)
_CEILING = cython.declare(Int, 5)
_FIRST_TWIN = cython.declare(Int, 6)
# A test makes its CLAUSE hold if its being between the two is the ANSWER, 1 or 0. Once a clause
# holds, its new values are replaced by their ANSWER. The clause 0 stands for none, and never holds.
_CLAUSE = cython.declare(Int, 7)
_ANSWER = cython.declare(Int, 8)


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _start_of(forms: Table, f: Int, states: Table, s: Int) -> Int:
    start: Int = forms[f, _SCALE] * states[s, forms[f, _PLACE]] + forms[f, _OFFSET]
    return start


@cython.cfunc
@cython.inline
def _floor_quotient(top: Int, bottom: Int) -> Int:
    """Round down, for a positive divisor; C would round towards zero."""
    if bottom == 1:
        return top
    return top // bottom if top >= 0 else -((bottom - 1 - top) // bottom)


@cython.final
@cython.cclass
class Scatter:
    """Builds the next states in a hash table. Limits and holes have positive slopes.

    The variable runs from `low` to `high`, within the `limits`, and where no form of `holes` is 0.
    """

    limits: Table
    holes: Table
    forms: Table
    tests: Table
    n_ending: Int
    holding: Ints  # for each clause, 1 if it holds
    low: Int
    high: Int
    salt: Int
    n_limbs: Int
    found: Table
    n_found: Int
    places: Ints  # 1 more than the number of a state, or 0
    place_bits: Int
    starts: Ints
    state: Ints
    table: Any

    def __init__(self, step: Any, n_limbs: Int, expected: Any) -> None:
        self.limits, self.holes = integers(step.limits), integers(step.holes)
        self.forms, self.tests = integers(step.forms), integers(step.tests)
        self.n_ending, self.holding = step.n_ending, zeros(step.n_ending + len(self.forms) + 1)
        self.low, self.high, self.salt, self.n_limbs = step.low, step.high, step.salt, n_limbs
        self.starts, self.state = zeros(len(self.forms) + 1), zeros(len(self.forms) + 1)
        self.table = zeros(expected, len(self.forms) + n_limbs)
        self.found, self.n_found = self.table, 0
        self._index()

    @cython.cfunc
    def _index(self) -> Nothing:
        """Make a hash table with room to spare, and enter the states."""
        n_places: Any = 2 * len(self.found)
        self.place_bits = n_places.bit_length()
        self.places = zeros(1 << n_places.bit_length())
        for s in range(self.n_found):
            for j in range(len(self.forms)):
                self.state[j] = self.found[s, j]
            self.places[self._place()] = s + 1

    @cython.cfunc
    @cython.inline
    def _place(self) -> Int:
        """Find where `state` is in the hash table, or would go."""
        digest = stirred(0, self.salt)
        for j in range(len(self.forms)):
            digest = stirred(digest, self.state[j])
        place = digest >> 63 - self.place_bits
        while self.places[place]:
            differences: Int = 0
            for j in range(len(self.forms)):
                differences |= self.found[self.places[place] - 1, j] ^ self.state[j]
            if differences == 0:
                break
            place = place + 1 if place + 1 < len(self.places) else 0
        return place

    @cython.cfunc
    @cython.inline
    def _set_state(self, x: Int) -> Nothing:
        for f in range(len(self.forms)):
            value: Int = self.starts[f] + self.forms[f, _SLOPE] * x
            value = max(self.forms[f, _FLOOR], min(self.forms[f, _CEILING], value))
            if self.holding[self.forms[f, _CLAUSE]]:
                value = self.forms[f, _ANSWER]
            j: Int = f
            while j > self.forms[f, _FIRST_TWIN] and self.state[j - 1] > value:
                self.state[j] = self.state[j - 1]
                j -= 1
            self.state[j] = value

    @cython.cfunc
    @cython.inline
    def _add(self, states: Table, s: Int) -> Flag:
        """Add the count of an old state to that of `state`; False if the limbs are too few."""
        width, place = len(self.forms), self._place()
        if not self.places[place]:
            for j in range(width):
                self.found[self.n_found, j] = self.state[j]
            self.n_found += 1
            self.places[place] = self.n_found
        target, first = self.places[place] - 1, states.shape[1] - self.n_limbs
        carry: Int = 0
        for limb in range(self.n_limbs):
            total = self.found[target, width + limb] + states[s, first + limb] + carry
            carry = total >> LIMB_BITS
            self.found[target, width + limb] = total & _LIMB_BASE - 1
        return within(carry, 1)

    @cython.cfunc
    @cython.inline
    def _is_hole(self, states: Table, s: Int, x: Int) -> Flag:
        is_hole: Flag = False
        for f in range(len(self.holes)):
            is_hole |= _start_of(self.holes, f, states, s) + self.holes[f, _SLOPE] * x == 0
        return is_hole

    @cython.cfunc
    @cython.inline
    def _meets_clauses(self, states: Table, s: Int, x: Int) -> Flag:
        """Find which clauses hold, and tell whether all do that end here."""
        for f in range(len(self.tests)):
            self.holding[self.tests[f, _CLAUSE]] = 0
        for f in range(len(self.tests)):
            value: Int = _start_of(self.tests, f, states, s) + self.tests[f, _SLOPE] * x
            is_between: Flag = self.tests[f, _FLOOR] <= value <= self.tests[f, _CEILING]
            if is_between == (self.tests[f, _ANSWER] == 1):
                self.holding[self.tests[f, _CLAUSE]] = 1
        n_met: Int = 0
        for clause in range(self.n_ending):
            n_met += self.holding[clause + 1]
        return n_met == self.n_ending

    def take(self, old: Any) -> Int:
        """Hand on the counts of some states. Give the number of moves, or -1 on overflow."""
        states: Table = shared(old)
        n_moves: Int = 0
        for s in range(len(states)):
            low, high = self.low, self.high
            for f in range(len(self.limits)):
                start, slope = _start_of(self.limits, f, states, s), self.limits[f, _SLOPE]
                low = max(low, -_floor_quotient(start - self.limits[f, _FLOOR], slope))
                high = min(high, _floor_quotient(self.limits[f, _CEILING] - start, slope))
            for f in range(len(self.forms)):
                self.starts[f] = _start_of(self.forms, f, states, s)
            for x in range(low, high + 1):
                if self._is_hole(states, s, x) or not self._meets_clauses(states, s, x):
                    continue
                if self.n_found == len(self.found):
                    self.table = lengthened(self.table, 0)
                    self.found = self.table
                    self._index()
                self._set_state(x)
                if not self._add(states, s):
                    return -1
                n_moves += 1
        return n_moves

    def result(self) -> Any:
        return self.table[: self.n_found]
