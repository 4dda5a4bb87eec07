"""What is refused before any worker starts."""

import socket
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

import pandas as pd
import pytest

from introplan._solvers.engine.parallel import cluster


@pytest.fixture(autouse=True)
def _pairs(_folder, monkeypatch):
    monkeypatch.setattr("distributed.LocalCluster", pytest.fail)
    Path("pairs").mkdir()
    pd.DataFrame({"a": [1], "b": [2], "score": [0.5]}).to_parquet("pairs/part-0.parquet")


@pytest.mark.parametrize(
    "option",
    [
        *("--budget 3", "--rounds 2", "--per-round 2", "--pin x", "--enough 0.9", "--feedback"),
        *("--method exact", "--aim fair", "--start x", "--priority-column x", "--mutual"),
    ],
)
def test_other_models_are_refused_by_name(cli, option):
    cli(f"solve pairs --partitioned -o out {option}").refuses(option.split()[0], "--partitioned")


@pytest.mark.parametrize(
    ("more", "words"),
    [
        ("", "Name it with -o"),
        ("-o plan.csv", "writes one folder"),
        ("-o pairs", "holds the pairs"),
        ("-o .", "holds the pairs"),
        ("-o pairs/lists", "lies in the folder of the pairs"),
        ("-o mine", "holds other files"),
        ("-o mine/notes", "is a file"),
        ("-o mine/notes/out", "cannot be written"),
        ("-o out --strict", "'score' was not used"),
        ("-o out --curve log --leave 0.5", "no meaning beside"),
    ],
)
def test_nothing_of_the_users_is_lost(cli, more, words):
    Path("mine").mkdir()
    Path("mine/notes").write_text("kept")
    cli(f"solve pairs --partitioned {more}").refuses(words, after="warning: ")
    assert sorted(map(str, Path().rglob("*"))) == [
        "mine",
        "mine/notes",
        "pairs",
        "pairs/part-0.parquet",
    ]


def test_only_parquet_is_read(cli):
    Path("pairs.csv").write_text("a,b\nAnn,Bo\n")
    cli("solve pairs.csv --partitioned -o out").refuses("no Parquet file", "omit --partitioned")


@pytest.mark.parametrize("flags", ["", "--partitioned -o out"])
def test_a_server_that_never_greets_is_no_scheduler(cli, flags, monkeypatch):
    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 0.3)
    with socket.create_server(("127.0.0.1", 0)) as silent:
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        cli(f"solve pairs {flags} --scheduler {address}").refuses(
            "no Dask scheduler", "dashboard", after="warning: "
        )


def test_a_web_server_is_no_scheduler(cli, monkeypatch):
    class Page(BaseHTTPRequestHandler):
        def handle(self):
            self.wfile.write(b"HTTP/1.1 400 Bad Request\r\n\r\n")

    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 0.3)
    with HTTPServer(("127.0.0.1", 0), Page) as server:
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        try:
            ending = cli(f"solve pairs --scheduler 127.0.0.1:{server.server_port}")
        finally:
            server.shutdown()
    ending.refuses("no Dask scheduler", after="warning: ")
