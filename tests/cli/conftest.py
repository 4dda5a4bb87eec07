import shutil
from pathlib import Path

import pytest
from endings import Ending

EXAMPLES = Path(__file__).parents[2] / "examples"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(
        "introplan._solvers.engine.parallel.cluster.connect", pytest.fail
    )  # no test dials out
    shutil.copy(EXAMPLES / "friends.csv", tmp_path)
    Path("path.csv").write_text("a,b\nAnn,Bo\nBo,Cy\nCy,Di\n")
    Path("star.csv").write_text("a,b\nAnn,Bo\nAnn,Cy\nAnn,Di\n")


@pytest.fixture
def cli(capsys):
    """Run a command line in this process."""

    def command(line):
        return Ending.of(line.split(), capsys)

    return command
