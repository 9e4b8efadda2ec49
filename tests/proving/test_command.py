"""`pluscalgen prove`, run as a user would."""

import json
import os
import signal
import subprocess
import time

import psutil
import pytest
from click.testing import CliRunner

from pluscalgen.cli import cli
from support.cases import case_file
from support.programs import COMMAND, environment, pluscalgen

pytest.importorskip("z3")

BAKERY = case_file("bakery-two")
COLLATZ = """
shared: {n: 1, x: 1, steps: 0}
processes:
  p:
    code: |
      loop:
        atomic: n += 1; x := n; steps := 0
        while x != 1:
          atomic:
            steps += 1
            if x % 2 = 0: x := x / 2
            else: x := 3 * x + 1
invariants: {soon: steps < 1000 * n, positive: n > 0}
"""
"""Nobody can prove `soon`, so the search never ends."""


def in_process(*arguments):
    return CliRunner().invoke(cli, ["prove", *map(str, arguments)], env={"PLUSCALGEN_DEBUG": None})


def test_the_table():
    done = pluscalgen("prove", BAKERY)
    lines = [" ".join(line.split()) for line in done.stdout.splitlines()]
    assert done.returncode == 0
    assert "✓ mutex proved never two processes in cs together Z3" in lines
    assert "I1 no_ticket: np = 0 <-> (p@ncs or p1)" in lines
    assert "19 p1: np := nq + 1 ✓ · ✓ ✓" in lines
    assert "They imply mutex and assertions." in " ".join(lines)
    assert max(map(len, done.stdout.splitlines())) <= 80


def test_a_step_that_breaks_an_invariant_in_ascii():
    done = pluscalgen("prove", BAKERY, "--no-search", PYTHONIOENCODING="ascii")
    lines = [" ".join(line.split()) for line in done.stdout.splitlines()]
    assert done.returncode == 3
    assert "19 p1: np := nq + 1 x . + ." in lines
    assert "? no_ticket is not kept when p takes `np := nq + 1` on line 19" in lines
    assert {"p is at p1 p2", "nq -1 ."} <= set(lines)
    assert "need not be reachable" in " ".join(lines)


def test_json_of_a_violation_into_a_file(tmp_path):
    output = tmp_path / "proof.json"
    options = ["--atomicity", "access", "-p", "mutex", "--format", "json", "-o", output]
    done = pluscalgen("prove", BAKERY, *options)
    report = json.loads(output.read_text("utf-8"))
    assert (done.returncode, done.stdout, report["format"]) == (1, "", 1)
    assert list(report["properties"]) == ["mutex"]
    assert report["properties"]["mutex"]["engines"] == {"z3": "violated"}
    assert report["properties"]["mutex"]["trace"]["steps"][-1]["state"] == {"np": 1, "nq": 1}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--memory", "tso"], "needs `memory: sc`"),
        (["-p", "progress"], "use `check` for 'progress'"),
        (["-p", "mutx"], "did you mean 'mutex'?"),
        (["--timeout", "nan"], "above 0"),
    ],
)
def test_refusals(arguments, message):
    done = in_process(BAKERY, *arguments)
    assert (done.exit_code, done.stdout) == (2, "")
    assert message in done.stderr


def test_without_z3(tmp_path):
    hide = "import sys\nsys.modules['z3'] = None\n"
    (tmp_path / "sitecustomize.py").write_text(hide, "utf-8")
    assert "--no-search" in pluscalgen("prove", "--help", PYTHONPATH=tmp_path).stdout
    done = pluscalgen("prove", BAKERY, PYTHONPATH=tmp_path)
    assert done.returncode == 3
    assert "pip install 'pluscalgen[prove]'" in done.stderr


def test_the_time_limit():
    done = pluscalgen("prove", "-", "--timeout", "1.5", "--format", "json", input=COLLATZ)
    verdict = json.loads(done.stdout)["properties"]["soon"]
    assert (done.returncode, verdict["status"]) == (3, "unknown")
    assert "time limit of 1.5 s" in verdict["reason"]


@pytest.fixture
def endless(tmp_path):
    """The command and its worker, once Z3 is loaded."""
    file = tmp_path / "collatz.yaml"
    file.write_text(COLLATZ, "utf-8")
    with subprocess.Popen(
        [*COMMAND, "prove", str(file), "--timeout", "600"],
        env=environment(),
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        encoding="utf-8",
        # A shell ignores Ctrl-C for what it runs in the background, and children inherit that.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as command:
        parent = psutil.Process(command.pid)
        try:
            while not (workers := [each for each in parent.children() if each.num_threads() > 1]):
                assert command.poll() is None
                time.sleep(0.05)
            yield command, workers[0]
        finally:
            command.kill()


needs_signals = pytest.mark.skipif(os.name == "nt", reason="needs POSIX signals")


@needs_signals
def test_ctrl_c(endless):
    command, worker = endless
    command.send_signal(signal.SIGINT)
    assert "interrupted" in command.communicate(timeout=300)[1]
    assert (command.returncode, worker.is_running()) == (130, False)


@needs_signals
def test_a_crash_of_z3_is_unknown(endless):
    command, worker = endless
    worker.kill()
    assert "Z3 crashed" in command.communicate(timeout=300)[0]
    assert command.returncode == 3
