"""Conformance checks for groups, strategies and fields, as functions or as pytest parameters."""

from classgroups.testing.checks import check_field, check_group, check_strategy, parametrize_checks
from classgroups.testing.rules import ConformanceError

__all__ = [
    "ConformanceError",
    "check_field",
    "check_group",
    "check_strategy",
    "parametrize_checks",
]
