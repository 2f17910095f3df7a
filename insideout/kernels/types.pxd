# The types of types.py, for compiled code.

ctypedef long long Int
ctypedef unsigned long long Word
ctypedef bint Flag
ctypedef double Float
ctypedef int Nothing

ctypedef Int[::1] Ints
ctypedef Int[:, ::1] Table
ctypedef Int[:, :, ::1] Tables
ctypedef Word[::1] Words
ctypedef short[::1] Shorts
ctypedef short[:, ::1] ShortTable
ctypedef Float[::1] Floats
ctypedef Float[:, ::1] FloatTable

cdef extern from "insideout/kernels/wide.h":
    ctypedef unsigned long long Bits  # in truth 128 bits wide
