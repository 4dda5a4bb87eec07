"""Fixtures of the tests of tables and of pairs: save a file, read it, and hear what was said."""

import logging

import pytest

import introplan
from introplan._support.option_names import as_flag, spelled


@pytest.fixture
def save(tmp_path):
    def save(content, name="pairs.csv"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


@pytest.fixture
def read(save):
    def read(content, name="pairs.csv", **options):
        with spelled(as_flag):
            return introplan.read(save(content, name), **options)

    return read


@pytest.fixture
def notes():
    """Everything logged so far, as one text. The command line turns propagation off."""
    messages = []
    handler = logging.Handler()
    handler.emit = lambda record: messages.append(record.getMessage())
    logger = logging.getLogger("introplan")
    level = logger.level
    logger.addHandler(handler)
    logger.setLevel(logging.INFO)
    yield lambda: "\n".join(messages)
    logger.removeHandler(handler)
    logger.setLevel(level)
