import io
from typing import NamedTuple

import pytest

from classgroups.cli import main
from classgroups.toolkit import execution


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def run(capsys, monkeypatch, tmp_path):
    """Run the command line in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("CLASSGROUPS_TRACEBACK", raising=False)

    def run(*arguments, stdin=""):
        monkeypatch.setattr("sys.stdin", io.StringIO(stdin))
        return Outcome(main(list(map(str, arguments))), *capsys.readouterr())

    with execution("interpreted"):
        yield run
