"""The conversation of ``introplan send``: what it asks, and what it reports."""

import getpass
import sys
from collections import Counter
from collections.abc import Sequence
from contextlib import closing

from introplan._cli import console
from introplan._cli.ctrl_c import ctrl_c
from introplan._support import notices
from introplan._support.counting import counted
from introplan._support.errors import InputError
from introplan._workflows import mail

_SHOWN = 5
_FATES = {"sent": "Sent", "refused": "Refused", "waiting": "Put off", "unknown": "Fate unknown"}


def send(path: str, server: str, address: str, user: str, *, asks: bool) -> None:
    if path == "-":
        raise InputError("Name the file of drafts: the record of what went is kept beside it.")
    account = mail.account_of(server, address, user=user)
    messages, record = mail.read_drafts(path), mail.record_beside(path)
    if asks:
        _ask_about_unknown(messages, record)
    entries = record.entries()
    due = [each for each in messages if not entries.get(each.key, mail.Entry()).may_have_gone]
    due.sort(key=lambda each: each.key in entries)  # what failed before must not hold up the rest
    if due:
        _warn(due, entries, account)
        password = _Password(account, may_ask_to_keep=asks)
        with closing(mail.Sender(account, password.get)) as sender:
            if asks and not _confirmed(due, len(messages), sender, password):
                console.show(["Nothing was sent.\n"])
                return
            try:
                password.connect(sender)
                ctrl_c.held = True  # so that the message under way gets its answer
                sender.send(due, record, _tell_fate, lambda: ctrl_c.pressed)
            except InputError:
                _report(messages, record, len(messages) - len(due))
                raise
    if not _report(messages, record, len(messages) - len(due)) and not ctrl_c.pressed:
        sys.exit(1)


class _Password:
    """From the keyring, or else typed. One that the server refuses leaves the keyring."""

    def __init__(self, account: mail.Account, *, may_ask_to_keep: bool) -> None:
        self._account, self._may_ask = account, may_ask_to_keep
        self._typed, self._was_kept = "", False

    def get(self) -> str:
        if kept := mail.kept_password(self._account):
            self._was_kept = True
            return kept
        question = f"Password for {self._account.login} at {self._account.server}: "
        try:
            self._typed = getpass.getpass(question) if _on_terminal() else _reply(question) or ""
        except EOFError:
            self._typed = ""
        return self._typed

    def connect(self, sender: mail.Sender) -> None:
        try:
            sender.connect()
        except InputError as error:
            if error.code == "password" and self._was_kept:
                mail.forget_password(self._account)
                raise InputError(f"{error} The next run asks for the password again.") from None
            raise
        typed, self._typed = self._typed, ""
        if typed and self._may_ask and _on_terminal() and mail.has_keyring():
            wanted = _choice("Keep the password in this computer's keyring? [y/N]", "ny") == "y"
            if wanted and not mail.keep_password(self._account, typed):
                notices.warn("The keyring did not take the password.", code="keyring-failed")


def _ask_about_unknown(messages: Sequence[mail.Outgoing], record: mail.Record) -> None:
    entries = record.entries()
    for message in messages:
        if (entry := entries.get(message.key, mail.Entry())).state == "unknown":
            when = entry.changed.replace("T", " at ")
            answer = _choice(
                f"The message to {_whom(message)} was cut off on {when}, and may have arrived. "
                "Your Sent folder may show it.\n"
                "[l]eave it open, [s]end it again, or mark it as [a]rrived? [L/s/a]",
                "lsa",
            )
            if answer in ("s", "a"):
                record.move([message.key], ("unknown",), "sent" if answer == "a" else "waiting")


def _warn(
    due: Sequence[mail.Outgoing], entries: dict[str, mail.Entry], account: mail.Account
) -> None:
    """A key is a digest of the recipients, a colon, and a digest of the text."""
    reached = {key.partition(":")[0] for key, entry in entries.items() if entry.may_have_gone}
    if again := [
        each for each in due if each.key not in entries and each.key.partition(":")[0] in reached
    ]:
        notices.warn(
            f"{counted(len(again), 'message')} will go to people who have already had another "
            f"text from a file of this name, such as {_whom(again[0])}.",
            code="sent-before",
        )
    if others := {each.draft_sender.lower() for each in due} - {"", account.sender.lower()}:
        notices.warn(
            f"The drafts are from {min(others)}, but will go from {account.sender}.",
            code="other-sender",
        )


def _confirmed(
    due: Sequence[mail.Outgoing], total: int, sender: mail.Sender, password: _Password
) -> bool:
    account = sender.account
    earlier = f" The other {total - len(due):,} will not go again." * (total > len(due))
    console.tell(
        f"{counted(len(due), 'message')} from {account.sender}, through {account.server}.{earlier}"
    )
    for message in due[:_SHOWN]:
        console.tell(f"  {_whom(message)}: {message.subject}")
    if due[_SHOWN:]:
        console.tell(f"  and {len(due) - _SHOWN:,} more")
    question, choices = "Send? [y]es, [n]o, or first a [t]est to yourself alone [y/n/T]", "tyn"
    while (answer := _choice(question, choices)) == "t":
        password.connect(sender)
        sender.test(due[0])
        console.tell(f"The first message went to {account.sender} as a test. Read it there.")
        question, choices = f"Send {counted(len(due), 'message')} now? [y/N]", "nyt"
    if answer is None:
        raise InputError(
            "Nothing was sent, since nobody confirmed it. To send unasked, give --yes."
        )
    return answer == "y"


def _tell_fate(fate: mail.Fate) -> None:
    console.tell(
        f"{_FATES[fate.state]}: {_whom(fate.message)}" + f". {fate.words}" * bool(fate.words)
    )


def _report(messages: Sequence[mail.Outgoing], record: mail.Record, earlier: int) -> bool:
    """Say where things stand, and whether all have gone."""
    entries = record.entries()
    states = [entries.get(each.key, mail.Entry()).state for each in messages]
    counts = Counter(states)
    if counts["sent"] == earlier == len(messages):
        lines = [f"Nothing to send: {counted(earlier, 'message')} had already gone."]
    else:
        lines = [f"{counts['sent']:,} of {counted(len(messages), 'message')} sent."]
    advice = {
        "refused": "Refused, and tried again by the next run",
        "unknown": "Perhaps sent, perhaps not. A run without --yes asks about each",
    }
    for state, words in advice.items():
        if theirs := [
            _whom(each) for each, own in zip(messages, states, strict=True) if own == state
        ]:
            lines.append(f"{words}: {'; '.join(theirs[:20])}{'; ...' * (len(theirs) > 20)}")
    if counts["waiting"]:
        lines.append(f"{counts['waiting']:,} still to go. Run the same command again to go on.")
    console.show(line + "\n" for line in lines)
    return counts["sent"] == len(messages)


def _whom(message: mail.Outgoing) -> str:
    return ", ".join(message.recipients)


def _choice(question: str, letters: str) -> str | None:
    """Enter takes the first letter. None if standard input has ended."""
    while (reply := _reply(question)) is not None:
        if (letter := reply.strip().lower()[:1] or letters[0]) in letters:
            return letter
    return None


def _reply(question: str) -> str | None:
    console.tell(question.rstrip())
    line = sys.stdin.readline() if sys.stdin is not None else ""
    return line.rstrip("\r\n") if line else None


def _on_terminal() -> bool:
    return sys.stdin is not None and sys.stdin.isatty()
