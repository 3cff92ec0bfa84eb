"""Timing and tables."""

import statistics
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TypeVar

Key = TypeVar("Key")
# Runs something once, and returns the seconds that it took.
Trial = Callable[[], float]


def timed(call: Callable[[], object], repeats: int = 1) -> Trial:
    def trial() -> float:
        start = time.perf_counter()
        for _ in range(repeats):
            call()
        return (time.perf_counter() - start) / repeats

    return trial


def medians(trials: Mapping[Key, Trial], rounds: int) -> dict[Key, float]:
    """Runs the trials in turn, round after round, so that a slow spell hits all of them alike."""
    times = [{key: trial() for key, trial in trials.items()} for _ in range(rounds)]
    return {key: statistics.median(one_round[key] for one_round in times) for key in trials}


def check(holds: bool, name: str) -> None:
    if not holds:
        raise SystemExit(f"{name}: the round trip changed the data")


def print_table(title: str, head: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """Prints Markdown, a row as soon as it is measured."""
    print(f"\n{title}\n\n| {' | '.join(head)} |\n|---|{'--:|' * (len(head) - 1)}")
    for row in rows:
        print(f"| {' | '.join(row)} |", flush=True)
