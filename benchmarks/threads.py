"""Two threads against one, on one large component."""

from functools import partial
from pathlib import Path
from statistics import geometric_mean
from typing import Any

from benchmarks import graphs, workloads
from benchmarks.page import Target, blocks, duration, percent, table
from benchmarks.section import Cases, Rows
from benchmarks.trials import in_turns, solved, warm_up
from introplan import Market

TITLE = "Threads"

prepare = warm_up

_SAME_WORK, _REPEATS = "uniform_300k", 3
_RUNS: dict[str, tuple[str, dict[str, Any]]] = {
    "platform_50k, to 0.1%": ("platform_50k", {"gap": 0.001}),
    "platform_50k, to 0.01%": ("platform_50k", {"gap": 0.0001}),
    "platform_50k, to 0.5% in 3 rounds": ("platform_50k", {"gap": 0.005, "rounds": 3}),
    "scored_1k, to 0.1%": ("scored_1k", {"gap": 0.001}),
    "rated_5k, to 0.1%": ("rated_5k", {"gap": 0.001}),
    f"{_SAME_WORK}, 6 units of work": (_SAME_WORK, {"method": "search", "gap": 0, "work_limit": 6}),
}


def cases(folder: Path, quick: bool, rows: Rows) -> Cases:
    return {name: partial(_row, *run, quick) for name, run in _RUNS.items()}


def _market(name: str) -> Market:
    if name == _SAME_WORK:
        return graphs.market(graphs.uniform(60_000, 300_000))
    return workloads.MARKETS[name]().market()


def _row(name: str, options: dict[str, Any], quick: bool) -> dict[str, Any]:
    market, seconds = _market("platform_2k" if quick else name), 0.2 if quick else 40
    runs = {str(n): partial(solved, market, seconds, threads=n, **options) for n in (1, 2)}
    return in_turns(runs, 1 if quick else _REPEATS)


def _ratio(row: dict[str, Any]) -> float:
    return float(row["1"].seconds / row["2"].seconds)


def report(result: Rows) -> str:
    return blocks(
        f"The time of the whole solve, the quickest of {_REPEATS}, and the gap that it ended with. "
        "The two runs of a row take "
        "different paths, so one may pass the gap by more. The last row is a market of uniform "
        "random pairs, where both do the same amount of work.",
        table(
            ["market", "one thread", "two threads", "times as fast"],
            [
                [name]
                + [f"{duration(trial.seconds)}, {percent(trial.gap)}" for trial in row.values()]
                + [f"{_ratio(row):.2f}"]
                for name, row in result.items()
            ],
        ),
    )


def targets(result: Rows) -> list[Target]:
    ratios = [_ratio(row) for row in result.values()]
    mean = geometric_mean(ratios)
    measured = f"{mean:.2f} times as fast ({min(ratios):.2f} to {max(ratios):.2f})"
    return [Target("two threads against one", "1.6 times as fast", measured, mean >= 1.6)]
