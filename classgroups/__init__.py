"""Factor matrices of the classical groups into elementary generators."""

from typing import TYPE_CHECKING

from classgroups.api import factor, group, groups, strategies
from classgroups.core.errors import (
    AccuracyWarning,
    BreakdownError,
    ClassGroupsError,
    InvalidInputError,
    NotInGroupError,
    PluginError,
    SingularMatrixError,
    UnknownNameError,
    UnsupportedError,
)
from classgroups.core.factorization import Factorization
from classgroups.core.generator import Generator
from classgroups.core.group import Group
from classgroups.core.strategy import EliminationStrategy
from classgroups.core.word import Word
from classgroups.fields import Field
from classgroups.lazy_names import lazy_names
from classgroups.registry import hookimpl, register

if TYPE_CHECKING:
    from classgroups.core.decomposition import STDecomposition
    from classgroups.decomposing import st
    from classgroups.io import load, read_matrix
    from classgroups.plot import plot_elimination

__all__ = [
    "AccuracyWarning",
    "BreakdownError",
    "ClassGroupsError",
    "EliminationStrategy",
    "Factorization",
    "Field",
    "Generator",
    "Group",
    "InvalidInputError",
    "NotInGroupError",
    "PluginError",
    "STDecomposition",
    "SingularMatrixError",
    "UnknownNameError",
    "UnsupportedError",
    "Word",
    "factor",
    "group",
    "groups",
    "hookimpl",
    "load",
    "plot_elimination",
    "read_matrix",
    "register",
    "st",
    "strategies",
]
__version__ = "0.1.0"

if not TYPE_CHECKING:
    __getattr__, __dir__ = lazy_names(
        globals(),
        st=".decomposing",
        STDecomposition=".core.decomposition",
        load=".io",
        plot_elimination=".plot",
        read_matrix=".io",
    )
