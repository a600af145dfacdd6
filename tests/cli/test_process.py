"""The command as a process: pipes, signals, terminals and other people's plugins."""

import io
import json
import os
import signal
import subprocess
import sys

import pytest

from classgroups.cli import terminal
from classgroups.toolkit import progress_steps

COMMAND = [sys.executable, "-m", "classgroups"]
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and pipes")

WORKING = """
import hashlib
from classgroups import hookimpl

def spin(args):
    print("started", flush=True)
    hashlib.pbkdf2_hmac("sha256", b"", b"", 2**31 - 1)  # one call that lasts for minutes

@hookimpl
def classgroups_commands(subparsers):
    subparsers.add_parser("spin").set_defaults(run=spin)
    subparsers.add_parser("crash").set_defaults(run=lambda args: 1 / 0)
"""
CLASHING = """
from classgroups import hookimpl

@hookimpl
def classgroups_commands(subparsers):
    subparsers.add_parser("factor")
"""


@pytest.fixture
def with_plugins(tmp_path):
    """An environment in which three outside plugins are installed."""
    modules = {"working": WORKING, "clashing": CLASHING, "broken": "import absent_module"}
    metadata = tmp_path / "outside-1.2.dist-info"
    metadata.mkdir()
    (metadata / "METADATA").write_text("Metadata-Version: 2.1\nName: outside\nVersion: 1.2\n")
    points = [f"{name} = {name}" for name in modules]
    (metadata / "entry_points.txt").write_text("\n".join(["[classgroups]", *points]))
    for name, source in modules.items():
        (tmp_path / f"{name}.py").write_text(source)
    kept = {name: value for name, value in os.environ.items() if "CLASSGROUPS" not in name}
    return kept | {"PYTHONPATH": str(tmp_path)}


def finish(*arguments, **options):
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **options}
    return subprocess.run([*COMMAND, *arguments], text=True, timeout=120, **options)


def test_plugins_lists_what_is_built_in(run):
    assert "groups: symplectic\n  strategies for symplectic: lu, row" in run("plugins").out


def test_plugins_reports_failures(with_plugins):
    found = {
        each["name"]: each
        for each in json.loads(finish("plugins", "--json", env=with_plugins).stdout)
    }
    assert (found["working"]["distribution"], found["working"]["version"]) == ("outside", "1.2")
    assert "absent_module" in found["broken"]["failure"]
    assert "factor" in found["clashing"]["problems"][0]
    assert found["unitary"]["groups"] == ["unitary"]


def test_a_fault_is_a_message_too(with_plugins):
    done = finish("crash", env=with_plugins)
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)
    assert "ZeroDivisionError" in done.stderr


@posix_only
def test_ctrl_c_stops_a_long_native_call(with_plugins):
    with subprocess.Popen(
        [*COMMAND, "spin"],
        env=with_plugins,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        try:
            assert process.stdout.readline() == b"started\n"
            process.send_signal(signal.SIGINT)
            assert process.communicate(timeout=30) == (b"", b"")
        finally:
            process.kill()
    assert process.returncode == -signal.SIGINT


@posix_only
@pytest.mark.parametrize(("line", "status"), [("random 24", 0), ("check -", 1)])
def test_a_closed_pipe_is_quiet_and_keeps_the_status(line, status):
    reader, writer = os.pipe()
    os.close(reader)
    with open(writer) as pipe:
        done = finish(*line.split(), input="2. 0\n0 2", stdout=pipe)
    assert (done.returncode, done.stderr.count("\n")) == (status, status)


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
def test_lost_output_is_an_error():
    with open("/dev/full", "w") as full:
        done = finish("random", "2", stdout=full)
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)


def test_a_small_matrix_loads_nothing_heavy():
    script = (
        "import sys; from classgroups.cli import main; main(['factor', '-']);"
        "print({'numba', 'scipy', 'sympy', 'flint', 'stim', 'qiskit'} & set(sys.modules))"
    )
    out = subprocess.check_output([sys.executable, "-c", script], input=b"2. 1\n1 1")
    assert out.startswith(b"Factorization")
    assert out.splitlines()[-1] == b"set()"


@pytest.mark.parametrize("is_terminal", [False, True])
def test_the_progress_bar_is_for_terminals_and_leaves_no_trace(monkeypatch, is_terminal):
    screen = io.StringIO()
    screen.isatty = lambda: is_terminal
    monkeypatch.setattr("sys.stderr", screen)
    monkeypatch.setattr(terminal, "_QUIET_SECONDS", 0)
    monkeypatch.setattr(terminal, "_REDRAW_SECONDS", 0)
    with terminal.attached():
        for step in progress_steps(range(4), "factoring"):
            if step == 2:
                break
    drawn = [line for line in screen.getvalue().split("\r") if line]
    if is_terminal:
        assert drawn[-2:] == [f"factoring [{'#' * 15:30}] 50%", " " * len(drawn[-2])]
    else:
        assert not drawn
    assert signal.getsignal(signal.SIGINT) != signal.SIG_DFL
