"""The types of kernels. `types.pxd` gives each its meaning in C; here any integer or array does."""

from typing import Any, TypeAlias

Int: TypeAlias = int
Word: TypeAlias = int
Bits: TypeAlias = int
Flag: TypeAlias = bool
Float: TypeAlias = float
# What a function without a result returns; compiled, None itself would cost two calls.
Nothing: TypeAlias = None

# Arrays with one axis; a Table has two, and Tables have three. All are in row-major order.
Ints: TypeAlias = Any
Table: TypeAlias = Any
Tables: TypeAlias = Any
Words: TypeAlias = Any
ShortTable: TypeAlias = Any
Shorts: TypeAlias = Any
Floats: TypeAlias = Any
FloatTable: TypeAlias = Any
