"""The pulling triangulation of a small cone, from the incidences of its rays and rows alone.

A face that is no simplex is cut into pyramids, from its first ray over each of its facets that
lack that ray (De Loera, Rambau and Santos, Triangulations, 2010).
"""

import cython

if not cython.compiled:
    from insideout.kernels.arithmetic import within
    from insideout.kernels.arrays import lengthened, zeros
    from insideout.kernels.rays import MAX_ROWS, Rays
    from insideout.kernels.types import Bits, Flag, Int, Ints, Table
    from insideout.kernels.wide import least_of_set, set_of, size_of_set, with_bit, without_least

_MAX_VERTICES = cython.declare(Int, 128)
_MAX_SIMPLICES = cython.declare(Int, 20_000)


@cython.final
@cython.cclass
class Pulling:
    """A face is the set of its rays."""

    simplices: Table  # the rays of each, in increasing order
    n_simplices: Int
    on_row: Table  # the face on each row, as two words
    n_rows: Int
    apexes: Ints  # of the pyramids that lead to the present face

    def __init__(self, width: Int) -> None:
        self.simplices, self.apexes, self.on_row = (
            zeros(16, width),
            zeros(width),
            zeros(MAX_ROWS, 2),
        )

    @cython.cfunc
    def triangulate(self, cone: Rays, n_rows: Int) -> Flag:
        """Give False if there are too many rays or simplices."""
        if not within(cone.n_rays, _MAX_VERTICES + 1):
            return False
        self.n_simplices, self.n_rows = 0, n_rows
        whole: Bits = 0
        for f in range(n_rows):
            self.on_row[f, 0] = self.on_row[f, 1] = 0
            for v in range(cone.n_rays):
                if cone.tight[v] >> f & 1:
                    self.on_row[f, v >> 6] = with_bit(self.on_row[f, v >> 6], v & 63)
            whole |= self._face_on(f)
        return self._pull(whole, 0)

    @cython.cfunc
    @cython.inline
    @cython.exceptval(check=False)
    def _face_on(self, f: Int) -> Bits:
        return set_of(self.on_row[f, 0], self.on_row[f, 1])

    @cython.cfunc
    def _pull(self, face: Bits, depth: Int) -> Flag:
        rank = len(self.apexes) - depth
        if size_of_set(face) == rank:
            return self._write_simplex(face, depth)
        self.apexes[depth], others = least_of_set(face), without_least(face)
        for f in range(self.n_rows):
            part = face & self._face_on(f)
            is_base: Flag = part & others == part and size_of_set(part) >= rank - 1
            if is_base and self._is_new_facet(face, f) and not self._pull(part, depth + 1):
                return False
        return True

    @cython.cfunc
    def _is_new_facet(self, face: Bits, f: Int) -> Flag:
        """Tell whether row f is the first to cut a maximal proper part from the face."""
        part = face & self._face_on(f)
        for g in range(self.n_rows):
            other = face & self._face_on(g)
            if other != face and part & other == part and (g < f or other != part):
                return False
        return True

    @cython.cfunc
    def _write_simplex(self, face: Bits, depth: Int) -> Flag:
        if not within(self.n_simplices, _MAX_SIMPLICES):
            return False
        if self.n_simplices == len(self.simplices):
            self.simplices = lengthened(self.simplices, 0)
        for i in range(depth):
            self.simplices[self.n_simplices, i] = self.apexes[i]
        for i in range(depth, len(self.apexes)):
            self.simplices[self.n_simplices, i] = least_of_set(face)
            face = without_least(face)
        self.n_simplices += 1
        return True
