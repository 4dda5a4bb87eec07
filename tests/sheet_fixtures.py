"""Fixtures of the tests of people and of rules: write a sheet, and find its pairs."""

import csv
import json
from dataclasses import dataclass
from pathlib import Path

import pytest

import introplan
from introplan._cli import run


@dataclass
class Ran:
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)

    @property
    def pairs(self):
        return {f"{pair['a']}-{pair['b']}" for pair in self.json["pairs"]}

    @property
    def error(self):
        """The one line with which the command refused."""
        assert (self.status, self.out) == (2, "")
        [line] = [line for line in self.err.splitlines() if line.startswith("error: ")]
        return line


class Found:
    def __init__(self, result):
        self.result = result
        self.weights = dict(zip(map("-".join, result.pairs), result.weights, strict=True))
        self.pairs = set(self.weights)
        self.said = "\n".join(notice.text for notice in result.notices)
        self.warnings = [notice.text for notice in result.notices if notice.level == "warning"]
        self.doubts = "\n".join(notice.text for notice in result.notices if notice.doubtful)


@pytest.fixture(autouse=True)
def in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def write():
    """Write text as it is, or rows as CSV."""

    def write(name, content):
        with Path(name).open("w", encoding="utf-8", newline="") as file:
            file.write(content) if isinstance(content, str) else csv.writer(file).writerows(content)
        return name

    return write


@pytest.fixture
def command(capsys):
    def command(*args):
        status = run([str(arg) for arg in args])
        return Ran(status, *capsys.readouterr())

    return command


@pytest.fixture
def find(write):
    """Call `find_pairs` on sheets given as text or rows."""

    def find(rules, *sheets, **options):
        files = [write(f"{name}.csv", sheet) for name, sheet in zip("ab", sheets, strict=False)]
        return Found(introplan.find_pairs(*files, rules=rules or None, **options))

    return find


@pytest.fixture
def pairs(write, command):
    """Run `introplan pairs` on a sheet and rules, by default with --json."""

    def pairs(sheet, rules, *args):
        files = write("sheet.csv", sheet), "--rules", write("rules.toml", rules)
        return command("pairs", *files, *(args or ["--json"]))

    return pairs
