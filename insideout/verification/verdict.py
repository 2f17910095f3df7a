"""The outcome of `check_claim`."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from insideout.algebra.exact import Rational


@dataclass(frozen=True)
class ClaimResult:
    """How a claim compares with a function. It is true or false in an ``if``.

    Attributes
    ----------
    agrees : bool
    proved : bool
        Enough values agree to prove the formula for every k from the offset on.
    first_difference : (k, claimed, computed) or None
        With several parameters, k is the tuple of their values.
    shift, factor : int and rational, or None
        If set, claim(k) = factor · f(k + shift) on the values compared.
    message : str

    Examples
    --------
    >>> result = check_claim(QuasiPolynomial([0, 0, 1]), [0, 2, 8, 18, 32])
    >>> result.first_difference, result.shift, result.factor
    ((1, 0, 1), -1, 2)
    """

    agrees: bool
    proved: bool
    message: str
    first_difference: tuple[Any, Rational | None, Rational] | None = None
    shift: int | None = None
    factor: Rational | None = None

    def __bool__(self) -> bool:
        return self.agrees

    def __str__(self) -> str:
        return self.message
