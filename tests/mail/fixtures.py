"""For the tests of sending, both by the command and by the app."""

from contextlib import ExitStack, closing

import keyring
import pytest
from mail.post import Keyring, Server

from introplan._mail import sender


@pytest.fixture(autouse=True)
def no_pauses(monkeypatch):
    monkeypatch.setattr(sender, "PAUSES", (0, 0))


@pytest.fixture(autouse=True)
def ring(monkeypatch):
    """Stands in for the system's keyring. A process that a test starts gets no keyring at all."""
    monkeypatch.setenv("PYTHON_KEYRING_BACKEND", "keyring.backends.null.Keyring")
    before = keyring.get_keyring()
    keyring.set_keyring(stand_in := Keyring())
    yield stand_in
    keyring.set_keyring(before)


@pytest.fixture
def start_server():
    with ExitStack() as stack:
        yield lambda **settings: stack.enter_context(closing(Server(**settings)))


@pytest.fixture
def server(start_server):
    return start_server()
