"""The arithmetic of kernels on Python's integers. `wide.h` has the same on machine words.

Compiled, each product is formed in 128 bits. A result that is too large for a word is never
wrapped: it comes out as a number for which `fits` is false, and the kernel then hands its work back
to be done uncompiled.
"""

from typing import NamedTuple, TypeAlias

from insideout.kernels.types import Bits, Flag, Int, Word

# Compiled code holds only numbers below this, so that a few can be added without a check.
LIMIT = 2**60
_WORD_MASK, _SIGN_BIT = 2**64 - 1, 2**63
_GOLDEN_RATIO = 0x9E3779B97F4A7C15  # its fractional part, in 64 bits

Divisor: TypeAlias = int


def fits(x: Int) -> Flag:
    """Tell whether a number may be held: always here, and below `LIMIT` in compiled code."""
    return True


def divisor_of(value: Int) -> Divisor:
    """Prepare a positive number for many exact divisions."""
    return value


def cross(a: Int, b: Int, c: Int, d: Int, divisor: Divisor) -> Int:
    """Return (a·b - c·d) / divisor, where the divisor goes in exactly."""
    return (a * b - c * d) // divisor


def add_product(total: Int, a: Int, b: Int) -> Int:
    return total + a * b


def cross_sign(a: Int, b: Int, c: Int, d: Int) -> Int:
    """Return the sign of a·b - c·d."""
    return (a * b > c * d) - (a * b < c * d)


def product_modulo(a: Int, b: Int, modulus: Int) -> Int:
    """Return a·b modulo any modulus, for nonnegative a and b."""
    return a * b % modulus


class Field(NamedTuple):
    """The integers modulo an odd prime below 2^62.

    A residue x is held as x·R, where R is 1 here and 2^64 in compiled code. So `one` is R, and
    `times(x, square)` turns an integer into a residue.
    """

    p: Int
    one: Int = 1
    square: Int = 1


def field_of(p: Int) -> Field:
    return Field(p)


def times(a: Int, b: Int, field: Field) -> Int:
    """Return a·b / R in [0, p), for b in [0, p) and any a below 2^62 in size."""
    return a * b % field.p


def plus(a: Int, b: Int, field: Field) -> Int:
    return (a + b) % field.p


def power(x: Int, exponent: Int, field: Field) -> Int:
    return pow(x, exponent, field.p)


def inverse(x: Int, field: Field) -> Int:
    """Invert a residue; zero stays zero."""
    return pow(x, -1, field.p) if x else 0


def wrapped_sum(a: Word, b: Word) -> Word:
    """Add modulo 2^64."""
    return a + b & _WORD_MASK


def wrapped_difference(a: Word, b: Word) -> Word:
    """Subtract modulo 2^64."""
    return a - b & _WORD_MASK


def stirred(digest: Int, x: Int) -> Int:
    """Extend a hash of 63 bits, whose high bits are the best, by one number."""
    return (digest + x) * _GOLDEN_RATIO & _SIGN_BIT - 1


def with_bit(word: Int, place: Int) -> Int:
    """Set one of the 64 bits of a signed word."""
    return word | (-_SIGN_BIT if place == 63 else 1 << place)


def count_ones(word: Int) -> Int:
    return (word & _WORD_MASK).bit_count()


def set_of(low: Int, high: Int) -> Bits:
    """Join two signed words into a set of numbers below 128."""
    return (high & _WORD_MASK) << 64 | low & _WORD_MASK


def size_of_set(members: Bits) -> Int:
    return members.bit_count()


def least_of_set(members: Bits) -> Int:
    return (members & -members).bit_length() - 1


def without_least(members: Bits) -> Bits:
    return members & members - 1
