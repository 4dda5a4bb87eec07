"""Hand batches of components to threads or to an executor, and share the time among them."""

import math
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from dataclasses import replace
from functools import partial

import numpy as np

from introplan._model.plan import StopReason
from introplan._solvers.common.run import Run
from introplan._solvers.common.supervisor import TICK, supervise
from introplan._solvers.engine.batch import solve_batch
from introplan._solvers.engine.outcome import Outcome
from introplan._solvers.engine.parallel.batches import Batches, Task
from introplan._solvers.engine.parallel.cluster import worker_count
from introplan._solvers.engine.parallel.remote import Lease, is_standard, leased, solve_elsewhere
from introplan._support import notices
from introplan._support.clock import now
from introplan._support.option_names import option
from introplan._support.remedies import Remedy
from introplan._support.threads import Threads

_BATCH_SIZES = 500, 4_000  # pairs: enough to outweigh the overhead, few enough to share out
_BATCHES_PER_WORKER = 8  # so that the workers end at about the same time
# Each thread of a batch keeps a copy of the slots, and the copies are merged one at a time.
_MOST_THREADS, _PAIRS_PER_THREAD = 8, 2_000
_LATE = 0.15  # seconds past the deadline that a result may still arrive
_LATE_AFTER_CANCEL = 0.8  # the workers must first hear of it
_SECONDS_PER_PAIR_SENT = 2e-6  # to a worker and back
_WORTH_A_RETRY = 1.25  # times the seconds that the last try had


def solve_in_batches(run: Run, method: str, executor: Executor | None) -> StopReason:
    """Each batch starts from its part of `run.order`."""
    threads = run.settings.threads
    workers = threads if executor is None else worker_count(executor) or threads
    size = np.clip(run.problem.num_pairs // (_BATCHES_PER_WORKER * workers), *_BATCH_SIZES)
    batches = run.underway = Batches(run, int(size))
    waiting = batches.tasks
    here, idle = Threads(workers, "introplan-batch"), False
    try:
        with leased(executor) as lease:
            dispatch = _Dispatch(run, method, workers, here, executor, lease)
            # Time that proofs left over goes to the batches that ran out of it.
            while waiting and not run.expired() and dispatch.run_all(waiting):
                waiting = [t for t in waiting if not t.outcome or t.outcome.reason == "time_limit"]
        idle = not dispatch.abandoned
    finally:
        here.shutdown(wait=idle)
    batches.hand_in()
    return batches.reason()


class _Dispatch:
    def __init__(
        self,
        run: Run,
        method: str,
        workers: int,
        here: Executor,
        executor: Executor | None,
        lease: Lease,
    ) -> None:
        self._run, self._method, self._workers = run, method, workers
        self._here, self._executor, self._lease = here, executor, lease
        self._running: dict[Future[Outcome], Task] = {}
        self.abandoned = False  # a task was left to end by itself

    def run_all(self, tasks: list[Task]) -> bool:
        """One try at each task, largest first. Returns whether any was worth starting."""
        run, running = self._run, self._running
        waiting, pairs_left = tasks[::-1], sum(task.size for task in tasks)
        started, too_late = False, math.inf
        while running or (waiting and not run.expired()):
            # Tasks are handed over only as workers fall free, so each learns the time really left.
            while waiting and len(running) < self._workers and not run.expired():
                task = waiting.pop()
                share = self._workers * task.size / pairs_left
                seconds = run.seconds_left() * min(share, 1.0)
                if task.outcome is None or seconds > _WORTH_A_RETRY * task.seconds:
                    task.seconds, started = seconds, True
                    running[self._submit(task)] = task
                else:
                    pairs_left -= task.size
            pairs_left -= self._collect()
            if too_late == math.inf and run.expired():
                too_late = now() + self._wind_up()
            if now() > too_late:
                self._abandon()
        return started

    def _collect(self) -> int:
        """Wait a tick for results. Returns the number of pairs that came back."""
        pairs = 0
        for future in wait(self._running, TICK, FIRST_COMPLETED).done:
            task = self._running.pop(future)
            if task.local is None and (future.cancelled() or future.exception()):
                self._give_up_executor(future)
                task.seconds = min(task.seconds, self._run.seconds_left())
                self._running[self._submit(task)] = task
                continue
            task.keep(future.result())
            self._run.spent.append(future.result().work)
            task.local = task.standing = None
            pairs += task.size
        return pairs

    def _wind_up(self) -> float:
        """Seconds to wait for the running tasks. Those elsewhere know only of the deadline."""
        if not self._run.cancelled.is_set() or all(task.local for task in self._running.values()):
            return _LATE
        self._lease.end(self._executor)
        return _LATE_AFTER_CANCEL

    def _abandon(self) -> None:
        """Stop waiting for tasks that run elsewhere, have not begun, or are in a long step."""
        lost = 0
        for future, task in list(self._running.items()):
            if future.cancel() or task.local is None or task.standing:
                del self._running[future]
                self.abandoned = True
                if self._executor and not (task.outcome or task.standing):
                    lost += task.size
        if lost:
            advice = Remedy(
                "The workers may be busy, or still compiling the solver: run again, or raise "
                f"{option('time_limit')}."
            )
            notices.warn(
                f"{lost:,} pairs did not come back from the workers in time, and are only sorted "
                "by their gains.",
                None if self._run.cancelled.is_set() else advice,
                code="workers-late",
            )

    def _submit(self, task: Task) -> Future[Outcome]:
        run, share = self._run, task.size / self._run.problem.num_pairs
        useful = min(2 + task.size // _PAIRS_PER_THREAD, _MOST_THREADS)
        settings = replace(
            run.settings,
            threads=min(max(round(run.settings.threads * share), 1), useful),
            work_limit=None if run.settings.work_limit is None else run.work_limit * share,
        )
        executor = self._executor
        try:
            if executor is not None and not is_standard(executor, "thread", "ThreadPoolExecutor"):
                travel = _LATE + _SECONDS_PER_PAIR_SENT * task.size
                left = run.seconds_left()
                seconds = min(task.seconds, max(left - travel, left / 2))
                arguments = task.problem, task.start, task.prices, settings, seconds
                return executor.submit(solve_elsewhere, *arguments, self._method, self._lease)
            deadline = min(now() + task.seconds, run.deadline)
            task.local = task.run(settings, deadline, run.cancelled)
            work = partial(solve_batch, task.local, self._method, task.publish)
            if executor is None:
                return self._here.submit(work)
            return executor.submit(notices.inheriting(supervise), work, run.cancelled)
        except Exception as error:  # each executor has its own errors for being broken
            if executor is None:
                raise
            self._give_up_executor(error)
            return self._submit(task)

    def _give_up_executor(self, cause: Exception | Future[Outcome]) -> None:
        if isinstance(cause, Future):
            reason = "a task was cancelled" if cause.cancelled() else repr(cause.exception())
        else:
            reason = repr(cause)
        if self._executor is not None:
            notices.warn(
                f"The executor failed ({reason}). The rest is planned on this machine.",
                code="executor-failed",
            )
        self._executor = None
