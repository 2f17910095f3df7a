"""Stanley decompositions of small cones, compiled by Numba for jobs with very many of them.

A Stanley decomposition cuts a cone into disjoint half-open simplicial cones; the series of each is
read from the lattice points of its parallelepiped (Bruns, Ichim and Söger, The power of pyramid
decomposition in Normaliz, 2016).

A call to Normaliz costs a third of a millisecond before it does anything, which is most of the
time of such a job. Arithmetic here is int64: every stored number is checked against a bound that
keeps the next products in range, and a cone that passes any bound is handed back untouched.
"""

from __future__ import annotations

import numpy as np

from insideout.algebra.lattices import Array
from insideout.backends.jit import Kernel

MAX_RAYS = 512
MAX_ROWS = 62
MAX_WIDTH = 16
MAX_ROW_ENTRY = 2**16
MAX_DETERMINANT_SUM = 2**22

_MAX_RAY_ENTRY = 2**20
_MAX_MINOR = 2**30
_MAX_VERTICES = 126
_MAX_SIMPLICES = 20_000


def _ones(mask: int) -> int:
    count = 0
    while mask:
        mask &= mask - 1
        count += 1
    return count


def _combine(target: Array, a: int, first: Array, b: int, second: Array) -> bool:
    """Set target to the primitive multiple of a·first + b·second, and tell whether it is small."""
    divisor = 0
    for j in range(len(target)):
        target[j] = a * first[j] + b * second[j]
        rest = abs(target[j])
        while rest:
            divisor, rest = rest, divisor % rest
    small = True
    for j in range(len(target)):
        target[j] //= divisor
        small &= abs(target[j]) < _MAX_RAY_ENTRY
    return small


def _dot(first: Array, second: Array) -> int:
    total = 0
    for j in range(len(first)):
        total += first[j] * second[j]
    return total


def extreme_rays(rows: Array, rays: Array, tight: Array) -> int:
    """Run Motzkin's double description method; count the rays, or give 0 past a bound."""
    width = rows.shape[1]
    lines = np.zeros((width, width), np.int64)
    for j in range(width):
        lines[j, j] = 1
    values = np.empty(MAX_RAYS, np.int64)
    n, n_lines = 0, width
    for f in range(len(rows)):
        row, bit = rows[f], 1 << f
        for r in range(n):
            values[r] = _dot(row, rays[r])
        pivot = 0
        while pivot < n_lines and _dot(row, lines[pivot]) == 0:
            pivot += 1
        if pivot < n_lines:
            # The row cuts a line in half: that gives a ray, and all else slides onto the row.
            slope = _dot(row, lines[pivot])
            n_lines -= 1
            for j in range(width):
                rays[n, j] = lines[pivot, j] if slope > 0 else -lines[pivot, j]
                lines[pivot, j] = lines[n_lines, j]
            for r in range(n_lines):
                if not _combine(lines[r], abs(slope), lines[r], -_dot(row, lines[r]), rays[n]):
                    return 0
            for r in range(n):
                tight[r] |= bit
                if not _combine(rays[r], abs(slope), rays[r], -values[r], rays[n]):
                    return 0
            tight[n] = bit - 1
            n += 1
            continue
        end = n
        for below in range(n):
            for above in range(n if values[below] < 0 else 0):
                shared = tight[above] & tight[below]
                if values[above] <= 0 or _ones(shared) < width - n_lines - 2:
                    continue
                on_face = 0
                for r in range(n):
                    on_face += tight[r] & shared == shared
                if on_face == 2:
                    if end + width >= MAX_RAYS or not _combine(
                        rays[end], values[above], rays[below], -values[below], rays[above]
                    ):
                        return 0
                    tight[end], values[end] = shared, 0
                    end += 1
        n = 0
        for r in range(end):
            if values[r] >= 0:
                for j in range(width):
                    rays[n, j] = rays[r, j]
                tight[n] = tight[r] | (bit if values[r] == 0 else 0)
                n += 1
    return 0 if n_lines else n


def _triangulate(tight: Array, n: int, n_rows: int, width: int, simplices: Array) -> int:
    """Pull the first vertex of each face. A set of vertices is two words of 63 bits."""
    on_row = np.zeros((n_rows, 2), np.int64)
    stack = np.zeros((width * n_rows + 1, 3), np.int64)
    for v in range(n):
        stack[0, v // 63] |= 1 << v % 63
        for f in range(n_rows):
            on_row[f, v // 63] |= (tight[v] >> f & 1) << v % 63
    apexes = np.empty(width, np.int64)
    pending, count = 1, 0
    while pending:
        pending -= 1
        low, high, depth = stack[pending, 0], stack[pending, 1], stack[pending, 2]
        if _ones(low) + _ones(high) == width - depth:
            if count == _MAX_SIMPLICES:
                return 0
            for i in range(depth):
                simplices[count, i] = apexes[i]
            for v in range(n):
                if (low >> v if v < 63 else high >> v - 63) & 1:
                    simplices[count, depth] = v
                    depth += 1
            count += 1
            continue
        apex = _ones((low & -low) - 1) if low else 63 + _ones((high & -high) - 1)
        apexes[depth] = apex
        for f in range(n_rows):
            if tight[apex] >> f & 1:
                continue
            a, b = low & on_row[f, 0], high & on_row[f, 1]
            is_facet = _ones(a) + _ones(b) >= width - depth - 1
            for g in range(n_rows if is_facet else 0):
                c, d = low & on_row[g, 0], high & on_row[g, 1]
                proper = c != low or d != high
                if proper and a & c == a and b & d == b and (g < f or c != a or d != b):
                    is_facet = False
                    break
            if is_facet:
                stack[pending, 0], stack[pending, 1], stack[pending, 2] = a, b, depth + 1
                pending += 1
    return count


def _invert(table: Array) -> int:
    """Take [M | I] to [d·I | d·M⁻¹] without fractions; return d, or 0 on passing the bound."""
    width, previous = len(table), 1
    for c in range(width):
        pivot = c
        while pivot < width and table[pivot, c] == 0:
            pivot += 1
        if pivot == width:
            return 0
        for j in range(2 * width):
            table[c, j], table[pivot, j] = table[pivot, j], table[c, j]
        lead = table[c, c]
        # An exact quotient is a product with an inverse modulo 2^64 (Jebelean, 1993); it wraps
        # around on purpose. Each step of Newton's iteration doubles the 3 correct bits.
        shift = _ones((previous & -previous) - 1)
        odd = inverse = previous >> shift
        for _ in range(5):
            inverse *= 2 - odd * inverse
        for r in range(width):
            factor = table[r, c]
            if r != c and (factor or lead != previous):
                largest = 0
                for j in range(c + 1, 2 * width):
                    entry = (lead * table[r, j] - factor * table[c, j] >> shift) * inverse
                    table[r, j], largest = entry, max(largest, abs(entry))
                if largest >= _MAX_MINOR:
                    return 0
        previous = lead
    return previous


@Kernel
def decompose(rows: Array) -> Array:
    """Cut the cone over a polytope into disjoint half-open simplicial cones; none means failure.

    Each is a block of rows: the inverse of its generators times the determinant, and then their
    degrees, in increasing order; which facets are excluded; and the determinant.
    """
    width = rows.shape[1]
    failure = np.empty((0, width + 3, width), np.int64)
    for entry in rows.ravel():
        if abs(entry) >= MAX_ROW_ENTRY:
            return failure
    rays, tight = np.empty((MAX_RAYS, width), np.int64), np.empty(MAX_RAYS, np.int64)
    n = extreme_rays(rows, rays, tight)
    if not width <= n <= _MAX_VERTICES:
        return failure
    # Sort by degree: pulling vertices of low degree first keeps the determinants small.
    centre = np.zeros(width, np.int64)
    for v in range(n):
        for j in range(width):
            centre[j] += rays[v, j]
        while v and rays[v - 1, -1] > rays[v, -1]:
            tight[v - 1], tight[v] = tight[v], tight[v - 1]
            for j in range(width):
                rays[v - 1, j], rays[v, j] = rays[v, j], rays[v - 1, j]
            v -= 1
    if rays[0, -1] <= 0:
        return failure
    simplices = np.empty((_MAX_SIMPLICES, width), np.int8)
    count = _triangulate(tight, n, len(rows), width, simplices)
    cones = np.empty((count, width + 3, width), np.int64)
    table = np.empty((width, 2 * width), np.int64)
    points = 0
    for s in range(count):
        for i in range(width):
            for j in range(width):
                table[i, j], table[i, width + j] = rays[simplices[s, i], j], i == j
        determinant = _invert(table)
        points += abs(determinant)
        if determinant == 0 or points > MAX_DETERMINANT_SUM:
            return failure
        for i in range(width):
            # A facet is excluded if the centre, nudged along the axes in turn, lies beyond it.
            side = 0
            for j in range(width):
                cones[s, j, i] = table[j, width + i] if determinant > 0 else -table[j, width + i]
                side += centre[j] * cones[s, j, i]
            for j in range(width):
                side = side or cones[s, j, i]
            cones[s, width, i], cones[s, width + 1, i] = rays[simplices[s, i], -1], side < 0
            cones[s, width + 2, i] = abs(determinant)
    return cones


def _triangular_generators(inverse: Array, modulus: int, basis: Array) -> None:
    """Find a triangular basis of the group that the rows generate modulo the determinant."""
    width = len(basis)
    for i in range(width):
        for j in range(width):
            inverse[i, j] %= modulus
            basis[i, j] = modulus if i == j else 0
    for c in range(width):
        for r in range(width):
            while inverse[r, c]:
                quotient = basis[c, c] // inverse[r, c]
                for j in range(c, width):
                    rest = (basis[c, j] - quotient * inverse[r, j]) % modulus
                    basis[c, j], inverse[r, j] = inverse[r, j], rest


@Kernel
def add_numerators(cones: Array, weights: Array, starts: Array, numerators: Array) -> None:
    """Add each cone's weight at its start plus the degree of each point of its parallelepiped."""
    width = cones.shape[2]
    basis = np.empty((width, width), np.int64)
    point, turned = np.empty(width, np.int64), np.empty(width, np.int64)
    for s in range(len(cones)):
        degrees, excluded, determinant = cones[s, width], cones[s, width + 1], cones[s, -1, 0]
        if determinant == 1:
            numerators[starts[s] + _dot(degrees, excluded)] += weights[s]
            continue
        _triangular_generators(cones[s], determinant, basis)
        for j in range(width):
            point[j] = turned[j] = 0
        for _ in range(determinant):
            degree = 0
            for j in range(width):
                degree += degrees[j] * (point[j] or excluded[j] * determinant)
            numerators[starts[s] + degree // determinant] += weights[s]
            # Step the last generator that has not yet run through its cosets. The later ones
            # start afresh from wherever they are, which covers their subgroup just as well.
            c = width - 1
            while c >= 0 and turned[c] + basis[c, c] == determinant:
                turned[c] = 0
                c -= 1
            if c >= 0:
                turned[c] += basis[c, c]
                for j in range(c, width):
                    point[j] += basis[c, j]
                    point[j] -= determinant if point[j] >= determinant else 0
