"""Factor matrices of the classical groups into elementary generators."""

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
from classgroups.fields import Field
