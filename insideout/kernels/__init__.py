"""What the inner loops share: their types, their arithmetic, and the way to their compiled code.

A *kernel* is a module that imports `cython`. It is plain Python, and exact on integers of any size.
When the package is built, all kernels are also compiled into the one module `insideout._compiled`,
where their integers are machine words. So names must differ across kernels, and a kernel imports
from another only `if not cython.compiled`.
"""
