import os
import shutil
import socket
import threading
from contextlib import closing

import flask
import jinja2
import pytest
from app.browser import Visitor
from app.organiser import Organiser
from playwright.sync_api import sync_playwright
from waitress import wasyncore
from werkzeug.routing import Rule

from introplan._app.access import HOST, Access
from introplan._app.desk import Desk
from introplan._app.server import web_server
from introplan._app.storage.store import Store

CHROMIUM = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "chrome"])), None)


@pytest.fixture(scope="session", autouse=True)
def templates_compiled_once(tmp_path_factory):
    """Each test has an app of its own, and would spend most of its time compiling the pages."""
    cache = jinja2.FileSystemBytecodeCache(str(tmp_path_factory.mktemp("templates")))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(flask.Flask, "jinja_options", {"bytecode_cache": cache})
        yield


@pytest.fixture(scope="session", autouse=True)
def routes_compiled_once():
    """The same for the function that builds each route's URL, for which Werkzeug has no cache."""
    built, build = {}, getattr(Rule, "_compile_builder", None)

    def build_once(rule, *how):
        if (key := (rule.rule, repr(rule.defaults), *how)) not in built:
            built[key] = build(rule, *how)
        return built[key]

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Rule, "_compile_builder", build_once, raising=False)
        yield


@pytest.fixture
def desk(tmp_path):
    with closing(Desk(Store(tmp_path / "data"))) as desk:
        yield desk


@pytest.fixture
def her(desk):
    return Organiser(desk)


@pytest.fixture
def path(her):
    """Ann, Bo, Cy and Di, of whom only neighbours in that order share a topic."""
    her.start(people="Name,Topics\nAnn,x\nBo,x;y\nCy,y;z\nDi,z\n")
    her.set(kind="lasting", rules=[{"overlap": "Topics"}])
    return her


@pytest.fixture
def on_disk(desk):
    """Every byte in the data folder."""
    return lambda: b"".join(file.read_bytes() for file in desk.store.folder.iterdir())


@pytest.fixture(scope="module")
def chromium():
    if CHROMIUM is None and "CI" not in os.environ:
        pytest.skip("needs Chromium on PATH")
    with sync_playwright() as playwright:
        flags = ["--disable-gpu", "--disable-software-rasterizer", "--disable-quic"]
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=flags)
        yield browser
        browser.close()


@pytest.fixture
def visit(chromium, desk):
    listener = socket.create_server((HOST, 0))
    access = Access(listener.getsockname()[1])
    server = web_server(desk, access, listener)
    thread = threading.Thread(target=server.run)
    thread.start()
    # With motion, a confirmation and its Undo leave the page after some seconds.
    context, visitors = chromium.new_context(reduced_motion="reduce"), []
    context.set_default_timeout(240_000)

    def open_tab(**how):
        visitors.append(Visitor(context.new_page(), access.link, **how))
        return visitors[-1]

    yield open_tab
    context.close()
    server.task_dispatcher.shutdown()
    server.trigger.pull_trigger(lambda: wasyncore.close_all(server._map))
    thread.join()
    for visitor in visitors:
        assert (visitor.complaints, visitor.sites) == ([], {f"{HOST}:{access.port}"})
