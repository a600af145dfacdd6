"""Time our code and a peer's in turns, so that both meet the same noise."""

import time
from collections.abc import Callable
from dataclasses import dataclass

SECONDS_EACH = 1.0
FEWEST_ROUNDS = 3
SHORTEST_SAMPLE = 0.02


@dataclass(frozen=True)
class Comparison:
    """Two ways to do comparable work. `target` bounds our time over theirs."""

    work: str
    peer: str
    ours: Callable[[], object]
    theirs: Callable[[], object]
    target: float | None
    all_cores: bool = False


def seconds(function: Callable[[], object], repeats: int = 1) -> float:
    """The mean time of one call."""
    start = time.perf_counter()
    for _ in range(repeats):
        function()
    return (time.perf_counter() - start) / repeats


def warm_up(function: Callable[[], object]) -> float:
    """Call until kernels are compiled and caches filled, and return the time of one call."""
    last = seconds(function)
    for _ in range(200):
        if last > 1:
            return min(last, seconds(function)) if last < 5 else last
        last = seconds(function)
        if last > SHORTEST_SAMPLE and _ > 5:
            break
    return last


def measure(comparison: Comparison) -> tuple[float, float]:
    """The best time of each side."""
    sides = comparison.ours, comparison.theirs
    first = [warm_up(side) for side in sides]
    repeats = [max(1, int(SHORTEST_SAMPLE / each)) for each in first]
    rounds = max(FEWEST_ROUNDS, int(SECONDS_EACH / max(*first, SHORTEST_SAMPLE)))
    samples = [list(map(seconds, sides, repeats)) for _ in range(rounds)]
    ours, theirs = map(min, zip(*samples, strict=True))
    return ours, theirs


def duration(value: float) -> str:
    """A time with three digits and its unit."""
    scale, unit = next(each for each in [(1, "s"), (1e-3, "ms"), (0, "µs")] if value >= each[0])
    return f"{value / (scale or 1e-6):.3g} {unit}"


def table_row(comparison: Comparison, ours: float, theirs: float) -> str:
    """A row of the table in docs/performance.md."""
    ratio, target = ours / theirs, comparison.target
    verdict = "" if target is None else f"{target:g}" + (" (missed)" if ratio > target else "")
    cells = (
        comparison.work,
        comparison.peer,
        duration(ours),
        duration(theirs),
        f"{ratio:.2g}",
        verdict,
    )
    return "| " + " | ".join(cells) + " |"
