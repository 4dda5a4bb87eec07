"""A real SMTP server on loopback that can misbehave, and a stand-in for the system's keyring."""

import asyncio
import email
import email.policy
import ssl
import threading
from functools import cache
from types import SimpleNamespace

import keyring.backend
import keyring.errors
import trustme
from aiosmtpd.smtp import SMTP, AuthResult

SENDER, PASSWORD = "organiser@example.org", "correct hörse 9"


@cache
def authority():
    return trustme.CA()


def parsed(data):
    return email.message_from_bytes(data, policy=email.policy.default)


class Server:
    """`faults` maps (step, address) to what happens there, once for each entry of its list.

    A step is MAIL, RCPT or DATA. A fault is a reply, "drop" or "hang". At DATA, those two come
    after the server has taken the message, which is the worst moment.
    """

    def __init__(self, *, tls="starttls", login=True, certified="127.0.0.1", without=()):
        self.taken, self.passwords, self.faults = [], [], {}
        self.daily_limit = None
        self.hanging, self.released = threading.Event(), threading.Event()
        context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
        authority().issue_cert(certified).configure_cert(context)
        self._loop, self._sessions = asyncio.new_event_loop(), []

        # aiosmtpd reads every property of its handler for each connection, `messages` too.
        hooks = {name: getattr(self, name) for name in dir(self) if name.startswith("handle_")}

        def session():
            self._sessions.append(
                SMTP(
                    SimpleNamespace(**hooks),
                    hostname="localhost",
                    loop=self._loop,
                    tls_context=context if tls == "starttls" else None,
                    require_starttls=tls == "starttls",
                    authenticator=self._check if login else None,
                    auth_require_tls=tls == "starttls" or not login,
                    auth_exclude_mechanism=without,
                )
            )
            return self._sessions[-1]

        self._needs_login = login
        self._thread = threading.Thread(target=self._loop.run_forever, daemon=True)
        self._thread.start()
        opening = self._loop.create_server(
            session, "127.0.0.1", 0, ssl=context if tls == "at once" else None
        )
        self._listener = asyncio.run_coroutine_threadsafe(opening, self._loop).result()
        self.port = self._listener.sockets[0].getsockname()[1]
        self.address = f"127.0.0.1:{self.port}"

    @property
    def recipients(self):
        """Of each message that was taken, as the envelope names them."""
        return [", ".join(envelope.rcpt_tos) for envelope in self.taken]

    @property
    def messages(self):
        return [parsed(envelope.content) for envelope in self.taken]

    def texts_to(self, address):
        theirs = (each for each in self.taken if address in each.rcpt_tos)
        return [parsed(each.content).get_content().replace("\r\n", "\n") for each in theirs]

    def close(self):
        self.released.set()
        asyncio.run_coroutine_threadsafe(self._shut(), self._loop).result()
        self._loop.call_soon_threadsafe(self._loop.stop)
        self._thread.join()
        self._loop.close()

    async def _shut(self):
        self._listener.close()
        tasks = asyncio.all_tasks() - {asyncio.current_task()}
        for task in tasks:
            task.cancel()
        await asyncio.gather(*tasks, return_exceptions=True)

    def _check(self, server, session, envelope, mechanism, given):
        self.passwords.append(given.password.decode())
        is_right = (given.login.decode(), given.password.decode()) == (SENDER, PASSWORD)
        return AuthResult(success=is_right, handled=False)

    async def handle_MAIL(self, server, session, envelope, address, options):
        if self._needs_login and not session.authenticated:
            return "530 5.7.0 Authentication required"
        envelope.mail_from = address
        return await self._reply(server, "MAIL", address)

    async def handle_RCPT(self, server, session, envelope, address, options):
        if (reply := await self._reply(server, "RCPT", address)).startswith("250"):
            envelope.rcpt_tos.append(address)
        return reply

    async def handle_DATA(self, server, session, envelope):
        if self.daily_limit is not None and len(self.taken) >= self.daily_limit:
            return "550 5.4.5 Daily user sending limit exceeded."
        address = envelope.rcpt_tos[0]
        if (self.faults.get(("DATA", address)) or ["drop"])[0] in ("drop", "hang"):
            self.taken.append(envelope)
        return await self._reply(server, "DATA", address)

    async def _reply(self, server, step, address):
        fault = (self.faults.get((step, address)) or ["250 OK"]).pop(0)
        if fault == "hang":
            self.hanging.set()
            while not self.released.is_set():
                await asyncio.sleep(0.01)
            return "250 OK"
        if fault == "drop":
            server.transport.abort()
            return "250 OK"
        return fault


class Keyring(keyring.backend.KeyringBackend):
    priority = 1

    def __init__(self):
        self.kept = {}

    def get_password(self, service, username):
        return self.kept.get((service, username))

    def set_password(self, service, username, password):
        self.kept[service, username] = password

    def delete_password(self, service, username):
        if self.kept.pop((service, username), None) is None:
            raise keyring.errors.PasswordDeleteError
