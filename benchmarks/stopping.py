"""How long a command takes to end, after its time limit or a signal, in each stage of its work."""

import signal
import subprocess
import time
from collections.abc import Iterator
from pathlib import Path

from measuring import PLUSCALGEN

HEADER = ("Busy with", "Command", "`--timeout`", "Ctrl-C", "SIGTERM")

_INVARIANTS = "".join(f"  i{n}: x != {n}\n" for n in range(1, 12_000))
STAGES = {
    "Reading": (
        f"shared: {{x: 0}}\nprocesses: {{p: {{code: skip}}}}\ninvariants:\n{_INVARIANTS}",
        0.5,
    ),
    "Translation": (
        "shared: {x: 0, y: 0}\n"
        'processes: {p: {code: "atomic: for j in 1..25000: x := (y + x + j) % 7"}}',
        4,
    ),
    "Replay": (
        "shared: {x: {init: 0, bound: 200000}}\ninvariants: {small: x < 200000}\n"
        'processes: {p: {code: "loop: x++"}}',
        10,
    ),
}
"""A description, and a moment at which it is in that stage."""


def _overrun(command: list[str], seconds: float, stop: signal.Signals | None) -> str:
    """A time limit is measured from the start of Python."""
    limit = ["--timeout", str(600 if stop else seconds)]
    quiet = subprocess.DEVNULL
    with subprocess.Popen([*command, *limit], stdout=quiet, stderr=quiet) as process:
        due = time.perf_counter() + seconds
        time.sleep(seconds)
        if process.poll() is not None:
            return "ended before"
        if stop:
            process.send_signal(stop)
    return f"{time.perf_counter() - due:.1f} s"


def rows(folder: Path) -> Iterator[tuple[str, ...]]:
    engines = ["--engine", "spin", "--runner", "local", "--no-cache"]
    for stage, (text, seconds) in STAGES.items():
        (file := folder / "slow.yaml").write_text(text, encoding="utf-8")
        for name in ("check", "verify") if stage == "Replay" else ("check", "verify", "prove"):
            command = [*PLUSCALGEN, name, str(file), *([] if name == "prove" else engines)]
            stops = (None, signal.SIGINT, signal.SIGTERM)
            yield stage, f"`{name}`", *(_overrun(command, seconds, each) for each in stops)
