"""The paper's method: the regions of an arrangement in a polytope, found by cdd."""
