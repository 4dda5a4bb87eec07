import logging
import shlex

import pytest
from endings import Ending


@pytest.fixture(autouse=True)
def _folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(autouse=True)
def _patient_connections(monkeypatch):
    monkeypatch.setattr("introplan._solvers.engine.parallel.cluster._CONNECT_SECONDS", 120)


@pytest.fixture
def cli(capsys):
    return lambda line: Ending.of(shlex.split(line), capsys)


@pytest.fixture(scope="module")
def cluster():
    import dask
    from distributed import LocalCluster

    # By default a worker spends 30 seconds trying to reach one that was killed.
    with (
        dask.config.set({"distributed.comm.timeouts.connect": "8s"}),
        LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address="127.0.0.1:0",
            scheduler_kwargs={"dashboard": False},
            silence_logs=logging.CRITICAL,
        ) as cluster,
    ):
        yield cluster
