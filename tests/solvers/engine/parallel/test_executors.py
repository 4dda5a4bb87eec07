"""Components on other threads, processes and a real Dask cluster on loopback."""

import logging
import multiprocessing
import os
import pickle
import signal
import socket
import subprocess
import sys
import threading
import time
from concurrent.futures import Future, ProcessPoolExecutor, ThreadPoolExecutor
from itertools import count

import pytest
from distributed import Client, LocalCluster
from made_up import cities, never_proved

from introplan import InputError, Market, solve
from introplan._cli import run
from introplan._model.problem import Problem
from introplan._solvers.engine.parallel.cluster import connect


@pytest.fixture(autouse=True)
def _patient_connections(monkeypatch):
    monkeypatch.setattr("introplan._solvers.engine.parallel.cluster._CONNECT_SECONDS", 120)


@pytest.fixture(scope="module")
def market():
    return cities(60)


@pytest.fixture(scope="module")
def optimum(market):
    plan = solve(market, time_limit=120)
    assert plan.status == "optimal"
    return plan.value


@pytest.fixture(scope="module")
def cluster():
    with LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        processes=True,
        host="127.0.0.1",
        dashboard_address=None,
        silence_logs=logging.CRITICAL,
    ) as cluster:
        yield cluster


def test_a_cluster_reaches_the_local_optimum_and_survives_a_killed_worker(
    cluster, market, optimum, verified, caplog
):
    with connect(cluster.scheduler_address) as executor:
        plan = verified(solve(market, executor=executor, time_limit=150))
        assert (plan.status, plan.value) == ("optimal", pytest.approx(optimum, rel=1e-6))
        assert "executor failed" not in caplog.text

        client, killed = executor._client, []
        process_ids = client.run(os.getpid)

        def kill_a_busy_worker(*_):
            busy = [worker for worker, tasks in client.processing().items() if tasks]
            if busy and not killed:
                killed.append(busy[0])
                os.kill(process_ids[busy[0]], signal.SIGKILL)

        larger = cities(150)
        plan = solve(larger, executor=executor, time_limit=150, progress=kill_a_busy_worker)
    assert killed
    assert sorted(verified(plan).order) == sorted(larger.pairs)
    assert plan.status == "optimal"


def batches_at_work():
    from introplan._solvers.engine.parallel import remote

    return [states and states[0].value for _, states in list(remote._running.values())]


def until(condition):
    for _ in range(6000):
        if condition():
            return
        time.sleep(0.02)
    raise AssertionError("it never happened")


def test_curves_pins_and_rounds_travel_to_a_cluster(cluster, verified):
    market = Market.from_pairs(cities(40, people=6, pairs=8).pairs, curve="inverse")
    options = {"pinned": market.pairs[:2], "rounds": 2, "per_round": 2, "time_limit": 150}
    with connect(cluster.scheduler_address) as executor:
        plan = verified(solve(market, executor=executor, **options))
    assert (plan.status, plan.notices) == ("optimal", ())
    assert plan.value == pytest.approx(solve(market, **options).value, rel=1e-6)


def test_cancelling_frees_the_workers_and_keeps_what_they_found(cluster, verified, monkeypatch):
    monkeypatch.setattr("introplan._solvers.stages._LATE_AFTER_CANCEL", 120)  # of real time
    market, cancel = never_proved(), threading.Event()
    with connect(cluster.scheduler_address) as executor:

        def at_work():
            return [each for on in executor._client.run(batches_at_work).values() for each in on]

        def stop(*_):
            if any(at_work()):
                cancel.set()

        plan = solve(
            market, gap=0, time_limit=None, executor=executor, progress=stop, cancel=cancel
        )
        until(lambda: not at_work())
    assert verified(plan).stop_reason == "interrupted"
    assert plan.value > solve(market, method="greedy").value
    assert plan.value > solve(market, time_limit=0).value


def test_workers_stop_when_their_client_is_killed(cluster):
    script = (
        "import sys, introplan, made_up, distributed\n"
        "executor = distributed.Client(sys.argv[1]).get_executor(pure=False)\n"
        "introplan.solve(made_up.never_proved(), gap=0, time_limit=None, executor=executor)"
    )
    command = [sys.executable, "-c", script, cluster.scheduler_address]
    variables = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    with Client(cluster) as client, subprocess.Popen(command, env=variables) as process:
        try:
            until(lambda: any(client.run(batches_at_work).values()))
        finally:
            process.kill()
        until(lambda: not any(client.run(batches_at_work).values()))


def test_a_pool_that_is_busy_with_other_work_holds_nothing_up(market, clock):
    def ours():
        return {thread for thread in threading.enumerate() if thread.name.startswith("introplan")}

    clock.set_pace(1)
    before, released = ours(), threading.Event()
    with ThreadPoolExecutor(1, "theirs") as pool:
        pool.submit(released.wait)
        try:
            plan = solve(market, executor=pool, time_limit=0.3)
            until(lambda: ours() <= before)
        finally:
            released.set()
    assert sorted(plan.order) == sorted(market.pairs)


def test_a_process_pool_is_freed_by_cancelling_and_reaches_the_local_optimum(
    market, optimum, verified, caplog
):
    cancel, ticks = threading.Event(), count()
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as executor:
        solve(
            never_proved(),
            gap=0,
            time_limit=600,
            executor=executor,
            cancel=cancel,
            progress=lambda *_: next(ticks) >= 20 and cancel.set(),
        )
        plan = verified(solve(market, executor=executor, time_limit=150))
    assert (plan.status, plan.value) == ("optimal", pytest.approx(optimum, rel=1e-6))
    assert "executor failed" not in caplog.text


class Recording:
    """An executor that notes what it is sent, and fails from some task on."""

    def __init__(self, pool, working=10**9):
        self.pool, self.working, self.sent = pool, working, []

    def submit(self, function, *arguments):
        self.sent.append(arguments)
        if len(self.sent) > self.working:
            return self.pool.submit(int, "the worker was lost")
        return self.pool.submit(function, *arguments)


def test_workers_get_batches_of_arrays_with_the_largest_component_first(market):
    star = [("a secret name", leaf) for leaf in range(-700, 0)]
    named = Market.from_pairs([*market.pairs, *star])
    with ThreadPoolExecutor(2) as pool:
        executor = Recording(pool)
        solve(named, executor=executor, time_limit=120)
    problems = [arguments[0] for arguments in executor.sent]
    assert all(isinstance(problem, Problem) for problem in problems)
    assert problems[0].degree.max() == 700
    assert 2 < len(problems) < 10
    assert b"secret" in pickle.dumps(named)
    assert b"secret" not in pickle.dumps(executor.sent)


def test_what_a_failed_executor_leaves_is_planned_here(market, optimum, verified, caplog):
    with ThreadPoolExecutor(2) as pool:
        plan = verified(solve(market, executor=Recording(pool, working=1), time_limit=120))
    assert plan.value == pytest.approx(optimum, rel=1e-6)
    assert "The executor failed" in caplog.text


def test_a_budget_goes_to_one_worker_with_the_whole_market(market, verified):
    with ThreadPoolExecutor(2) as pool:
        executor = Recording(pool)
        plan = verified(solve(market, budget=500, gap=1e-4, executor=executor, time_limit=120))
    assert [arguments[0].num_pairs for arguments in executor.sent] == [market.num_pairs]
    assert len(plan.order) == 500
    assert plan.value == pytest.approx(solve(market, budget=500, gap=1e-4).value, rel=1e-4)


def test_workers_that_never_answer_leave_a_whole_plan_and_a_warning(
    market, verified, caplog, clock, monkeypatch
):
    class Silent:
        def submit(self, *_):
            clock.skip(100)
            clock.set_pace(1)
            return Future()

    monkeypatch.setattr("introplan._solvers.stages._LATE_SECONDS", 600)
    plan = verified(solve(market, executor=Silent(), time_limit=100))
    assert sorted(plan.order) == sorted(market.pairs)
    assert "did not come back" in caplog.text


def test_a_closed_port_gets_a_clear_error(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr("introplan._solvers.engine.parallel.cluster._CONNECT_SECONDS", 0.2)
    (tmp_path / "pairs.csv").write_text("a,b\nAnn,Bo\n")
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        assert run(["solve", str(tmp_path / "pairs.csv"), "--scheduler", address]) == 2
    assert "no Dask scheduler answers" in capsys.readouterr().err


def test_a_missing_extra_names_its_install_command(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match=r"pip install .*\[dask\]"), connect("tcp://127.0.0.1:1"):
        pass
