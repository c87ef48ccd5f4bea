"""Decide whether a claim holds: the paper's lemmas, stability, traces and certificates.

Standard library only. From `reference` it takes the data types and the comparison rule, and none
of the algorithms that it checks.
"""
