"""A conformance kit for your own implementation. See docs/validating.md. Needs Hypothesis."""

from fairk.instances import Case
from fairk.testing.conformance import Failure, find_failure
from fairk.testing.strategies import cases, hard_cases
from fairk.testing.vectors import write_vectors

__all__ = ["Case", "Failure", "cases", "find_failure", "hard_cases", "write_vectors"]
