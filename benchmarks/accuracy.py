"""The worst residual of each strategy over floats: `python -m benchmarks.accuracy`."""

import classgroups as cg
from benchmarks.inputs import generic_float

SIZES = [6, 128]
SAMPLES = 20

if __name__ == "__main__":
    columns = [(strategy, size) for strategy in ("lu", "row") for size in SIZES]
    print("| Condition number |", " | ".join(f"`{s}`, n = {n}" for s, n in columns), "|")
    print("|--:" * (len(columns) + 1) + "|")
    for exponent in 0, 2, 4, 8:
        worst = [
            max(
                cg.factor(generic_float(size, "RR", 10**exponent, seed), strategy=strategy).residual
                for seed in range(SAMPLES)
            )
            for strategy, size in columns
        ]
        print(f"| 1e{exponent} |", " | ".join(f"{each:.0e}" for each in worst), "|")
