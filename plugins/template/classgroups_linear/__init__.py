"""The special linear group, as a plugin for classgroups."""

from classgroups import EliminationStrategy, Group, hookimpl

from .gauss import GaussStrategy
from .group import SpecialLinearGroup


@hookimpl
def classgroups_groups() -> list[type[Group]]:
    return [SpecialLinearGroup]


@hookimpl
def classgroups_strategies() -> list[EliminationStrategy]:
    return [GaussStrategy()]
