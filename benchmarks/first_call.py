"""The wait for numba, with an empty and a filled cache: `python -m benchmarks.first_call`."""

import os
import subprocess
import sys
import tempfile
from functools import partial

from benchmarks.harness import duration, seconds

WORK = {
    "200 calls at n = 6": "M = G(6).random(1); [cg.factor(M, G(6)) for _ in range(200)]",
    "One call at n = 500": "cg.factor(numpy.eye(500, dtype=int), G(500))",
}
SETUP = "import numpy, classgroups as cg; G = lambda n: cg.group('symplectic', n, {!r}); "

if __name__ == "__main__":
    print("| A new process | Field | First ever | Later |\n|---|---|--:|--:|")
    for name, code in WORK.items():
        for field in "RR", "GF(7)":
            with tempfile.TemporaryDirectory() as cache:
                command = [sys.executable, "-c", SETUP.format(field) + code]
                environment = os.environ | {"NUMBA_CACHE_DIR": cache}
                run = partial(subprocess.run, command, check=True, env=environment)
                print(f"| {name} | {field} | {duration(seconds(run))} | {duration(seconds(run))} |")
