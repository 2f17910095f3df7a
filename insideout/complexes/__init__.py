"""Cell complexes, their polytopes, and their colorings, tensions and flows."""
