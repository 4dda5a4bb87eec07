import pytest
from app.mail.rounds import MailingOrganiser
from mail.fixtures import no_pauses, ring, server, start_server

__all__ = ["no_pauses", "ring", "server", "start_server"]


@pytest.fixture
def her(desk, server):
    return MailingOrganiser(desk, server)
