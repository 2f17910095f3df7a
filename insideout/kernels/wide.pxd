# The functions of wide.py, for compiled code.

from insideout.kernels.types cimport Bits, Flag, Int, Word

cdef extern from "insideout/kernels/wide.h" nogil:
    ctypedef struct Divisor:
        Int value

    ctypedef struct Field:
        Int p
        Int one
        Int square

    Flag fits "wide_fits"(Int x)
    Divisor divisor_of "wide_divisor_of"(Int value)
    Int cross "wide_cross"(Int a, Int b, Int c, Int d, Divisor divisor)
    Int add_product "wide_add_product"(Int total, Int a, Int b)
    Int cross_sign "wide_cross_sign"(Int a, Int b, Int c, Int d)
    Int product_modulo "wide_product_modulo"(Int a, Int b, Int modulus)
    Field field_of "wide_field_of"(Int p)
    Int times "wide_times"(Int a, Int b, Field field)
    Int plus "wide_plus"(Int a, Int b, Field field)
    Int power "wide_power"(Int x, Int exponent, Field field)
    Int inverse "wide_inverse"(Int x, Field field)
    Word wrapped_sum "wide_wrapped_sum"(Word a, Word b)
    Word wrapped_difference "wide_wrapped_difference"(Word a, Word b)
    Int stirred "wide_stirred"(Int digest, Int x)
    Int with_bit "wide_with_bit"(Int word, Int place)
    Int count_ones "wide_count_ones"(Int word)
    Bits set_of "wide_set_of"(Int low, Int high)
    Int size_of_set "wide_size_of_set"(Bits members)
    Int least_of_set "wide_least_of_set"(Bits members)
    Bits without_least "wide_without_least"(Bits members)
