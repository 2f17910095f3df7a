"""Listing or counting points one coordinate after another."""
