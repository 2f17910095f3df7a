"""Polytopes, arrangements, inside-out polytopes and unions, as users state them."""
