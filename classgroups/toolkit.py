"""What plugins build on, besides the names in `classgroups`."""

from classgroups.core.errors import warn_accuracy
from classgroups.core.progress import progress_steps
from classgroups.fields import Array, Element
from classgroups.jit import execution, kernel

__all__ = ["Array", "Element", "execution", "kernel", "progress_steps", "warn_accuracy"]
