"""Small matrices: one at a time, in a stack, and in a new process."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial

import numpy as np
from scipy.linalg import lu_factor

import classgroups as cg
from benchmarks.harness import Comparison
from benchmarks.inputs import generic_float

BYTECODE = tempfile.TemporaryDirectory()
FIRST_USE = "import classgroups as cg; cg.factor([[2.0, 3.0], [1.0, 2.0]])"


def comparisons() -> Iterator[Comparison]:
    matrix = generic_float(6)
    ours, theirs = partial(cg.factor, matrix), partial(lu_factor, matrix)
    yield Comparison("One real 6 x 6", "`scipy.linalg.lu_factor`", ours, theirs, 4)
    middling = generic_float(40)
    ours, theirs = partial(cg.factor, middling), partial(lu_factor, middling)
    yield Comparison("One real 40 x 40", "`scipy.linalg.lu_factor`", ours, theirs, None)
    group = cg.group("symplectic", 6)
    few = np.array([group.random(seed) @ matrix for seed in range(317)])
    stack = (few[:, None] @ np.linalg.inv(few) @ matrix).reshape(-1, 6, 6)[:100_000]
    ours, theirs = partial(cg.factor, stack), partial(np.linalg.inv, stack)
    yield Comparison("Stack of 100,000 real 6 x 6", "`numpy.linalg.inv`", ours, theirs, 1)
    ours, theirs = partial(_new_process, FIRST_USE), partial(_new_process, "import numpy")
    yield Comparison(
        "New process, 2 x 2, empty cache", '`python -c "import numpy"`', ours, theirs, 2.5
    )


def _new_process(code: str) -> None:
    with tempfile.TemporaryDirectory() as empty:
        environment = os.environ | {
            "NUMBA_CACHE_DIR": empty,
            "PYTHONDONTWRITEBYTECODE": "",  # as after `pip install`, there is bytecode
            "PYTHONPYCACHEPREFIX": BYTECODE.name,
        }
        subprocess.run([sys.executable, "-c", code], check=True, cwd=empty, env=environment)
