"""Makes a test's result independent of the machine and of the other tests, and the run quick."""

import gc
import os
import shutil
import signal
import subprocess
import sys
import tempfile

import pytest
from hypothesis import HealthCheck, settings
from hypothesis.internal.conjecture import providers
from slow_clock import USUAL_PACE, SlowClock

# By default, the search for cycles takes a tenth of the run.
gc.set_threshold(100_000)
# Idle threads of the linear algebra spin, on the core of the other worker.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# The app and the writers wait until each change is on the disk, which in memory takes no time.
if os.access("/dev/shm", os.W_OK) and shutil.disk_usage("/dev/shm").free > 2**31:
    tempfile.tempdir = os.environ.setdefault("TMPDIR", "/dev/shm")

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=60,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")
# Hypothesis also draws the constants of whatever modules are loaded, so even a seeded test would
# get other examples after other tests. It has no setting for this.
if hasattr(providers, "is_local_module_file"):
    providers.is_local_module_file = lambda _: False

_COMPILE = """
import compileall, gc, introplan
gc.set_threshold(100_000)
compileall.compile_dir(introplan.__path__[0], quiet=2)
market = introplan.Market.from_pairs([(a, b) for a in range(30) for b in range(a)])
introplan.solve(market, method="search", work_limit=0.01)
"""
_COMPILING = pytest.StashKey[subprocess.Popen]()


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_setupnodes(config):
    """Compile the kernels once, while the workers collect, and not once in each worker.

    The bytecode is for the many processes that tests start, in case Python may not write its own.
    """
    config.stash[_COMPILING] = subprocess.Popen([sys.executable, "-c", _COMPILE])


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_node_collection_finished(node):
    node.config.stash[_COMPILING].wait()


def pytest_collection_finish():
    gc.freeze()  # modules and tests stay to the end, so no search for cycles need visit them


def pytest_sessionfinish():
    gc.freeze()


@pytest.fixture(scope="session", autouse=True)
def _two_cores():
    """A plan repeats only with the same number of threads, and the default is one for each core."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("introplan._support.options.available_cores", lambda: 2)
        yield


@pytest.fixture(scope="session", autouse=True)
def _slow_clock():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("introplan._support.clock.time", clock := SlowClock())
        yield clock


@pytest.fixture
def clock(_slow_clock):
    yield _slow_clock
    _slow_clock.set_pace(USUAL_PACE)


@pytest.fixture(autouse=True)
def _ctrl_c_raises():
    """Background jobs start with the signal ignored, and the command ignores it as it exits."""
    signal.signal(signal.SIGINT, signal.default_int_handler)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
