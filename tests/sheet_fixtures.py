"""Fixtures of the tests of people and of rules: write a sheet, and find its pairs."""

import csv
from pathlib import Path

import pytest
from endings import Ending

import introplan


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
        return Ending.of(args, capsys)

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
