"""The `classgroups` command."""

from classgroups.cli.program import main

__all__ = ["main"]
