"""A market in which a few people have changed: with the last plan as the start, and without."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from statistics import geometric_mean
from typing import Any

import numpy as np

from benchmarks import workloads
from benchmarks.page import Target, blocks, duration, table
from benchmarks.section import Cases, Rows
from benchmarks.trials import in_turns, solved, warm_up
from benchmarks.workloads import Workload
from introplan import Market, solve

TITLE = "Starting from the last plan"

prepare = warm_up

_CHANGED, _GAP, _REPEATS = 0.02, 0.002, 5


def cases(folder: Path, quick: bool, rows: Rows) -> Cases:
    families = list(workloads.FAMILIES)[: 1 if quick else None]
    return {family: partial(_row, family, quick) for family in families}


def two_days(workload: Workload, seed: int = 0) -> tuple[Market, Market]:
    """Some people are there only on the first day, and as many only on the second."""
    draw = np.random.default_rng(seed).random(len(workload.leave))

    def without(absent: Any) -> Market:
        kept = ~absent[workload.ends].any(axis=1)
        ends, accept, weight = workload.ends[kept], workload.accept[kept], workload.weight[kept]
        return replace(workload, ends=ends, accept=accept, weight=weight).market()

    return without(draw < _CHANGED), without(draw > 1 - _CHANGED)


def _row(family: str, quick: bool) -> dict[str, Any]:
    yesterday, today = two_days(workloads.FAMILIES[family](1))
    last, own = (solve(day, gap=_GAP, time_limit=60) for day in (yesterday, today))
    starts = {"without": None, "with": last, "unchanged": own}
    runs = {name: partial(solved, today, 60, gap=_GAP, start=at) for name, at in starts.items()}
    return in_turns(runs, 1 if quick else _REPEATS)


def _ratio(row: dict[str, Any]) -> float:
    return float(row["without"].seconds / row["with"].seconds)


def report(result: Rows) -> str:
    return blocks(
        f"Since the last plan, {_CHANGED:.0%} of the people have left and as many have come. Both "
        f"plans are made to a gap of {_GAP:.1%}. The time with a start includes carrying it over. "
        f"Each time is the quickest of {_REPEATS}. The last column starts from a plan of the same "
        "market, which leaves nothing to search for: no start can be quicker than that.",
        table(
            [
                "family",
                "pairs",
                "without a start",
                "with it",
                "times as fast",
                "if nothing changed",
            ],
            [
                [family, f"{row['with'].pairs:,}"]
                + [duration(row[name].seconds) for name in ("without", "with")]
                + [f"{_ratio(row):.1f}", duration(row["unchanged"].seconds)]
                for family, row in result.items()
            ],
        ),
    )


def targets(result: Rows) -> list[Target]:
    ratios = [_ratio(row) for row in result.values()]
    mean = geometric_mean(ratios)
    work = f"a start, after {_CHANGED:.0%} of the people have changed"
    measured = f"{mean:.1f} times as fast ({min(ratios):.1f} to {max(ratios):.1f})"
    return [Target(work, "3 times as fast", measured, mean >= 3)]
