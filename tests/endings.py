"""Run the command in this process, and look at how it ended."""

import json
from dataclasses import dataclass

from introplan._cli import run


@dataclass
class Ending:
    status: int
    out: str
    err: str

    @classmethod
    def of(cls, arguments, capsys):
        return cls(run([str(argument) for argument in arguments]), *capsys.readouterr())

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
        assert (self.status, self.out) == (2, ""), self
        [line] = [line for line in self.err.splitlines() if line.startswith("error: ")]
        return line

    def refuses(self, *words, after=("note: ",)):
        """With these words, and with no other lines than those that begin like `after`."""
        said = [line for line in self.err.splitlines() if not line.startswith(after)]
        assert said == [self.error], said
        assert all(word in self.error for word in words), self.error
