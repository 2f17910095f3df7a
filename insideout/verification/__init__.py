"""Checking results: theorems against direct enumeration, and users' claims against results."""
