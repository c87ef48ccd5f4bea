"""Optima and lower bounds: enumeration, the textbook ILP and the large-scale solver.

Each takes a `problem.Problem` and returns a `problem.Outcome`. This file imports nothing, so
that using the data types loads no solver.
"""
