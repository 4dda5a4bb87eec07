"""Plan a folder of Parquet parts on Dask, and write the lists as a folder."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any, Protocol

import numpy as np

from introplan._model.certificate import OPTIMAL_GAP, relative_gap
from introplan._model.given_curves import curves_by_side
from introplan._model.market import MarketData
from introplan._model.orders import pair_keys
from introplan._model.pair_list import GivenCurve, PairList, Traits, checked_curve
from introplan._model.plan import StopReason
from introplan._partitioned import writing
from introplan._partitioned.census import Census
from introplan._partitioned.checkpoint import Checkpoints, saved_state
from introplan._partitioned.cluster import Cluster, cluster_at
from introplan._partitioned.out_folder import OutFolder
from introplan._partitioned.pair_folder import PairFolder
from introplan._partitioned.pair_rows import Terms
from introplan._partitioned.roster import LONGEST_LIST as LONGEST_LIST
from introplan._partitioned.roster import fingerprint, limits_of, roster_of, survey
from introplan._partitioned.shuffling import halves_per_task, shuffled
from introplan._people.people_file import read_people_file
from introplan._solvers.common.supervisor import Stopped
from introplan._solvers.engine.streaming.state import StreamState
from introplan._solvers.engine.streaming.steps import improve
from introplan._solvers.engine.streaming.warm_up import warm_up
from introplan._support import notices
from introplan._support.clock import now
from introplan._support.errors import InputError
from introplan._support.option_names import option
from introplan._support.options import amount, seconds, thread_count, whole_number
from introplan._support.remedies import Remedy
from introplan._tables.options import ReadOptions
from introplan._workflows.reading import assemble

DEFAULT_GAP = 0.005
_WIDE_GAP = 0.05


class Watcher(Protocol):
    """The front end."""

    def begin(self, title: str) -> None: ...

    def show(self, seconds: float, value: float, bound: float) -> None: ...

    def is_stopped(self) -> bool:
        """Whether the user has asked to stop."""


@dataclass(frozen=True)
class Job:
    """The options mean what they do for `read` and `solve`."""

    pairs: str
    output: str
    reading: ReadOptions
    leave: float | None = None
    accept: float | None = None
    curve: GivenCurve = None
    people: str | None = None
    history: tuple[str, ...] = ()
    since: str | None = None
    strict: bool = False
    max_per_person: int | None = None
    time_limit: float | None = None
    work_limit: float | None = None
    gap: float = DEFAULT_GAP
    require_gap: float = 1.0  # a plan with a wider gap is not written
    seed: int = 0
    scheduler: str | None = None
    threads: int | None = None  # workers of a local cluster

    def __post_init__(self) -> None:
        checked_curve(self.curve, self.leave)
        seconds(self.time_limit)
        amount("gap", self.gap, most=1)
        amount("work_limit", self.work_limit or 0)
        whole_number("seed", self.seed)
        whole_number("max_per_person", self.max_per_person or 0)


@dataclass(frozen=True)
class Outcome:
    figures: dict[str, Any]  # as in the summary
    people: MarketData  # without pairs; with what was said about the input
    is_written: bool


def plan_partitioned(job: Job, watcher: Watcher) -> Outcome:
    """A stop before there are any lists raises `KeyboardInterrupt`."""

    def give_up_if_stopped() -> None:
        if watcher.is_stopped():
            raise KeyboardInterrupt

    out = OutFolder(job.output)
    with notices.about_input(job.strict) as said:
        folder = PairFolder.at(job.pairs, job.reading)
    if not sum(folder.sizes):
        raise InputError(
            f"{job.pairs} has no rows.", Remedy("Write the pairs again."), code="empty-folder"
        )
    out.check(folder.parts)
    try:
        with cluster_at(job.scheduler, thread_count(job.threads), give_up_if_stopped) as cluster:
            return _plan(job, folder, tuple(said), cluster, out, watcher)
    finally:
        out.tidy()


def _plan(
    job: Job,
    folder: PairFolder,
    said_before: tuple[notices.Notice, ...],
    cluster: Cluster,
    out: OutFolder,
    watcher: Watcher,
) -> Outcome:
    started = now()
    with notices.about_input(job.strict) as said:
        watcher.begin(f"Finding the people of {job.pairs}")
        pieces = folder.pieces(halves_per_task(cluster, sum(folder.sizes)))
        census = Census.take(cluster, pieces, folder.two_sided)
        people = _people(job, folder, census)
        terms = _terms(job, folder, census, people)
        watcher.begin(f"Reading {job.pairs}")
        shards = shuffled(cluster, folder, terms)
    people = replace(people, notices=notices.joined(said_before, said))
    found = survey(shards, len(census.ids))
    limit = limits_of(people, len(census.ids), job.max_per_person)
    roster = roster_of(people, limit, found, census.split)
    shards.map(warm_up)

    watcher.begin("Planning")
    market = fingerprint(roster, found)
    state = saved_state(out, market) or StreamState.opening(roster)
    checkpoints, ending = Checkpoints(out, market, state), _Ending(job, watcher, state)
    with _watched(cluster, ending.check):
        reason = improve(state, shards, roster, ending, job.seed, [checkpoints])
    planned = now()

    is_written = relative_gap(state.value, state.bound) <= max(job.require_gap, OPTIMAL_GAP)
    watcher.begin(f"Writing {job.output}")
    with _watched(cluster, lambda: None), out.explained():
        out.make_stage()
        score = writing.write_lists(out, shards, census, folder.id_type, roster.curves, state.lists)
        bound = max(state.bound, score.value)
        figures = {
            "method": "auto",
            "status": "optimal" if relative_gap(score.value, bound) <= OPTIMAL_GAP else "feasible",
            "stop_reason": reason,
            "value": score.value,
            "expected_matches": score.expected_matches,
            "bound": bound,
            "gap": relative_gap(score.value, bound),
            "seconds": planned - ending.started,
            "num_people": people.num_people,
            "num_pairs": roster.num_pairs,
            "num_introductions": score.num_introductions,
            "passes": state.passes,
            "reading_seconds": ending.started - started,
            "max_per_person": job.max_per_person,
        }
        if is_written:
            counts = {"limit": limit, "pairs": found.degree}
            writing.write_evidence(out, folder, terms, people, counts, state)
            summary = figures | {"doubts": people.doubts}
            writing.write_summary(out, summary, folder, terms, people, roster.curves.unit)
            if reason == "interrupted":
                checkpoints.save(out.stage)
            out.publish()
        elif reason != "interrupted":
            out.discard()
    _warn_of_poor_lists(job, figures, people)
    return Outcome(figures, people, is_written)


class _Ending:
    """When the scheduler stops. It also shows the progress."""

    def __init__(self, job: Job, watcher: Watcher, state: StreamState) -> None:
        self._gap, self._watcher, self._state = job.gap, watcher, state
        self.started, self._seconds = now(), seconds(job.time_limit)
        self.work_limit = math.inf if job.work_limit is None else job.work_limit

    def seconds_left(self) -> float:
        return self.started + self._seconds - now()

    def reason_to_stop(self, value: float, bound: float, work: float) -> StopReason | None:
        self._watcher.show(now() - self.started, value, bound)
        if relative_gap(value, bound) <= self._gap:
            return "gap"
        if self._watcher.is_stopped():
            return "interrupted"
        if work >= self.work_limit:
            return "work_limit"
        return "time_limit" if self.seconds_left() <= 0 else None

    def check(self) -> None:
        """Gives up a step, once there are lists to keep."""
        if self._watcher.is_stopped() and self._state.rounded_after >= 0:
            raise Stopped


@contextmanager
def _watched(cluster: Cluster, watch: Callable[[], None]) -> Iterator[None]:
    before, cluster.watch = cluster.watch, watch
    try:
        yield
    finally:
        cluster.watch = before


def _people(job: Job, folder: PairFolder, census: Census) -> MarketData:
    """The market without its pairs, read as any other is. Those of the census come first."""
    labels = census.labels(np.arange(len(census.ids)), folder.id_type)
    if census.in_both is not None:
        folder.doubt_one_pool(labels[census.in_both])
    pair_list = PairList.of(labels, np.zeros((0, 2), np.int32), None, None, source=job.pairs)
    pair_list = replace(pair_list, side=census.blocks() if census.two_sided else None)
    traits = Traits.default(len(labels))
    if job.people is not None:
        pair_list, traits = read_people_file(job.people, pair_list, encoding=job.reading.encoding)
    if len(curves_by_side(job.curve)) == 2 and not census.two_sided:
        if census.in_both is not None:
            raise InputError(
                f"{option('curve')} holds a curve for each side, but {labels[census.in_both]!r} "
                "stands first in one pair and second in another.",
                Remedy(
                    f"Give one curve, or {option('two_sided', True)} if those are separate sets "
                    "of people."
                ),
                code="curve-sides",
            )
        pair_list = replace(pair_list, side=census.blocks(len(pair_list.people)))
    return assemble(
        pair_list,
        replace(traits, details=traits.details if job.history else ()),
        leave=job.leave,
        accept=job.accept,
        curve=job.curve,
        history=job.history,
        since=job.since,
        encoding=job.reading.encoding,
    )


def _terms(job: Job, folder: PairFolder, census: Census, people: MarketData) -> Terms:
    count = len(census.ids)
    had = np.zeros((0, 2), np.int64) if people.introduced is None else people.introduced
    return Terms(
        census,
        roles=tuple(folder.names),
        leave=None if people.curves else people.leave[:count],
        accept=job.accept,
        is_full=people.capacity[:count] < 1,
        introduced=np.sort(pair_keys(had[(had < count).all(axis=1)])),
    )


def _warn_of_poor_lists(job: Job, figures: dict[str, Any], people: MarketData) -> None:
    if not figures["num_introductions"]:
        cause = (
            "The lists are empty: no pair is left that is worth something and within the limits."
        )
        if people.received.any():
            cause += (
                f" Introductions in the history count against {option('max_per_person')}, unless "
                "their outcome is met."
            )
        notices.warn(cause, code="empty-plan")
    elif figures["stop_reason"] == "time_limit" and figures["gap"] > max(_WIDE_GAP, job.gap):
        notices.warn(
            f"The time limit left the plan {figures['gap']:.0%} from its bound.",
            Remedy(f"Give a longer {option('time_limit')}, or none.", option="time_limit"),
            code="wide-gap",
        )
