"""Counting: the normal form of a problem, the methods, the planner and the running of tasks."""
