"""The sender against a real server that refuses, hangs and drops the connection."""

import random
import smtplib
import threading
from contextlib import closing, suppress

import pytest
from mail.post import PASSWORD, SENDER, authority

from introplan import InputError
from introplan._mail import connection
from introplan._mail.account import Account, account_of
from introplan._workflows import mail

PEOPLE = [f"p{number}@example.org" for number in range(6)]


def message(*addresses, body="Hello\n", **more):
    recipients = {"To": [("", each) for each in addresses]} | more
    return mail.ready_to_send(mail.Draft("draft", "Hi", body, recipients), addresses[0])


@pytest.fixture
def record(tmp_path):
    return mail.record_beside(str(tmp_path / "drafts.eml.zip"))


def send(server, record, messages=None, password=PASSWORD):
    fates = []
    with closing(mail.Sender(account_of(server.address, SENDER), lambda: password)) as sender:
        sender.send(messages or list(map(message, PEOPLE)), record, fates.append)
    return [fate.state for fate in fates]


def states(record):
    entries = record.entries()
    return [entries.get(each, mail.Entry()).state for each in PEOPLE]


@pytest.fixture
def far_away(monkeypatch):
    """The server on loopback is held to the rules for any other."""
    monkeypatch.setattr(Account, "is_loopback", False)


@pytest.fixture
def trusted(monkeypatch, tmp_path):
    authority().cert_pem.write_to_path(tmp_path / "authority.pem")
    monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "authority.pem"))


@pytest.mark.parametrize("settings", [{}, {"tls": "at once"}, {"without": ["PLAIN"]}])
def test_all_go_once_over_checked_tls(
    start_server, record, far_away, trusted, monkeypatch, settings
):
    server = start_server(**settings)
    if "tls" in settings:
        monkeypatch.setattr(connection, "TLS_PORT", server.port)
    assert send(server, record) == ["sent"] * 6
    assert send(server, record) == []
    assert server.recipients == PEOPLE
    assert server.passwords == [PASSWORD] * len(server.passwords) != []


@pytest.mark.parametrize(
    ("settings", "is_trusted", "words"),
    [
        ({}, False, "cannot be trusted"),
        ({"certified": "mail.example.org"}, True, "cannot be trusted"),
        ({"tls": None}, True, "offers no encryption"),
    ],
)
def test_no_password_goes_without_checked_tls(
    start_server, record, far_away, request, settings, is_trusted, words
):
    if is_trusted:
        request.getfixturevalue("trusted")
    server = start_server(**settings)
    with pytest.raises(InputError, match=words):
        send(server, record)
    assert (server.passwords, server.taken) == ([], [])


def test_loopback_needs_neither_tls_nor_a_login(start_server, record):
    server = start_server(tls=None, login=False)
    assert send(server, record, password=None) == ["sent"] * 6


@pytest.mark.parametrize(
    ("host", "is_loopback"),
    [
        ("localhost", True),
        ("[::1]:25", True),
        ("127.0.0.1.example.org", False),
        ("localhost.example.org", False),
    ],
)
def test_what_counts_as_loopback(host, is_loopback):
    assert account_of(host, SENDER).is_loopback is is_loopback


@pytest.mark.parametrize(
    ("host", "address"),
    [
        ("a b", SENDER),
        ("localhost:0", SENDER),
        ("localhost:99999", SENDER),
        ("smtp://localhost", SENDER),
        ("", SENDER),
        ("localhost", "me"),
        ("localhost", f"{SENDER}\r\nBcc: x@example.org"),
    ],
)
def test_a_bad_account_is_refused(host, address):
    with pytest.raises(InputError):
        account_of(host, address)


@pytest.mark.parametrize(
    ("password", "words"), [("wrong one", "refused the login"), ("", "needs a password")]
)
def test_a_wrong_password_is_tried_once_and_not_shown(server, record, password, words):
    with pytest.raises(InputError, match=words) as raised:
        send(server, record, password=password)
    assert "wrong one" not in str(raised.value)
    assert (server.passwords, states(record)) == ([password] * bool(password), ["waiting"] * 6)


def test_a_refused_address_holds_up_nobody_and_is_not_recorded_in_words(server, record):
    for each in PEOPLE[:4]:
        server.faults["RCPT", each] = [f"550 5.1.1 <{each}> does not exist"]
    server.faults["RCPT", PEOPLE[4]] = ["450 4.2.0 Greylisted"]
    assert send(server, record) == [*["refused"] * 4, "waiting", "sent"]
    assert record.entries()[PEOPLE[0]].detail == "550 5.1.1"
    assert send(server, record) == ["sent"] * 5
    assert sorted(server.recipients) == PEOPLE


def test_half_a_pair_is_not_introduced(server, record):
    server.faults["RCPT", PEOPLE[1]] = ["550 5.1.1 No such user"]
    assert send(server, record, [message(*PEOPLE[:2]), message(PEOPLE[2])]) == ["refused", "sent"]
    assert server.recipients == [PEOPLE[2]]


def test_a_daily_limit_stops_the_run_and_the_next_goes_on(server, record):
    server.daily_limit = 2
    with pytest.raises(InputError, match="reached a limit") as raised:
        send(server, record)
    assert (raised.value.code, states(record)) == ("limit", ["sent"] * 2 + ["waiting"] * 4)
    server.daily_limit = None
    send(server, record)
    assert server.recipients == PEOPLE


def test_refusals_in_a_row_are_taken_for_the_servers_fault(server, record):
    for each in PEOPLE:
        server.faults["DATA", each] = ["554 5.7.1 Blocked"]
    with pytest.raises(InputError, match=r"3 messages in a row.*Blocked"):
        send(server, record)
    assert states(record) == ["refused"] * 3 + ["waiting"] * 3


@pytest.mark.parametrize("fault", ["drop", "421 4.7.0 Try again"])
def test_a_break_before_the_text_is_mended_unasked(server, record, fault):
    server.faults["RCPT", PEOPLE[2]] = [fault]
    assert send(server, record) == ["sent"] * 6
    assert server.recipients == PEOPLE


def test_a_break_after_the_text_is_never_sent_again_unasked(server, record):
    server.faults["DATA", PEOPLE[2]] = ["drop"]
    assert send(server, record) == ["sent", "sent", "unknown", "sent", "sent", "sent"]
    assert send(server, record) == []
    assert server.recipients == PEOPLE


def test_a_server_that_hangs_is_given_up(server, record, monkeypatch):
    server.faults["DATA", PEOPLE[0]] = ["hang"]
    fates, send_bytes = [], smtplib.SMTP.send

    def impatient_after_the_first_text(smtp, data):
        send_bytes(smtp, data)
        if data[-5:] == b"\r\n.\r\n" and not fates:
            assert server.hanging.wait(60)
            smtp.sock.settimeout(0.01)

    monkeypatch.setattr(smtplib.SMTP, "send", impatient_after_the_first_text)
    with closing(mail.Sender(account_of(server.address, SENDER), lambda: PASSWORD)) as sender:
        sender.connect()
        sender.send(map(message, PEOPLE[:2]), record, fates.append)
    assert [fate.state for fate in fates] == ["unknown", "sent"]
    assert "fell silent" in fates[0].words


def test_a_server_that_keeps_breaking_off(server, record):
    server.faults["MAIL", SENDER] = ["drop"] * 3
    with pytest.raises(InputError, match="broke off"):
        send(server, record)
    assert states(record) == ["waiting"] * 6


@pytest.mark.parametrize("seed", range(5))
def test_whatever_goes_wrong_everybody_gets_exactly_one(start_server, record, seed):
    server, chance = start_server(tls=None, login=False), random.Random(seed)
    faults = ["drop", "421 Bye", "451 4.3.0 Later", "550 5.7.1 No", "550 5.4.5 Daily limit"]
    for place in [
        ("MAIL", SENDER),
        *((step, each) for step in ("RCPT", "DATA") for each in PEOPLE),
    ]:
        server.faults[place] = chance.choices(faults, k=chance.randrange(3))
    for _ in range(30):
        with suppress(InputError):
            send(server, record)
        if not {"waiting", "refused"} & set(states(record)):
            break
    assert sorted(server.recipients) == PEOPLE


def test_two_senders_at_once_send_each_message_once(server, record):
    threads = [threading.Thread(target=send, args=(server, record)) for _ in range(2)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert sorted(server.recipients) == PEOPLE


def test_what_arrives_is_what_was_written(server, record):
    body = "Zoë 李\n.\n..\r.\rMAIL FROM:<x@example.org>\n.\r\nBcc: x@example.org\n"
    send(server, record, [message("a@straße.de", body=body, Bcc=[("", PEOPLE[0])])])
    [arrived] = server.messages
    assert server.recipients == [f"a@xn--strae-oqa.de, {PEOPLE[0]}"]
    assert server.taken[0].content.isascii()
    assert arrived.get_content().splitlines() == body.splitlines()
    assert (arrived["From"], arrived["Bcc"], arrived["X-Unsent"]) == (SENDER, None, None)
    assert arrived["Date"]
    assert arrived["Message-ID"].endswith("@example.org>")


def test_a_test_goes_to_the_organiser_alone(server):
    account = account_of(server.address, f"Zoë Park <{SENDER}>")
    with closing(mail.Sender(account, lambda: PASSWORD)) as sender:
        sender.test(message(*PEOPLE[:2], Cc=[("", PEOPLE[2])]))
    [arrived] = server.messages
    assert (server.recipients, arrived["To"], arrived["Cc"]) == ([SENDER], SENDER, None)
    assert (arrived["Subject"], arrived["From"]) == ("[Test] Hi", f"Zoë Park <{SENDER}>")
