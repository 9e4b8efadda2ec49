"""Runs programs as a user would."""

import os
import shutil
import subprocess
import sys

COMMAND = [sys.executable, "-m", "pluscalgen"]


def environment(**changes):
    """The environment with these changes. None removes a variable."""
    changed = os.environ | {"PLUSCALGEN_DEBUG": None, "PYTHONIOENCODING": "utf-8"} | changes
    return {name: str(value) for name, value in changed.items() if value is not None}


def pluscalgen(*arguments, cwd=None, input=None, **variables):
    return subprocess.run(
        [*COMMAND, *map(str, arguments)],
        cwd=cwd,
        input=input,
        env=environment(**variables),
        capture_output=True,
        encoding="utf-8",
        timeout=900,
        check=False,
    )


def find_chromium():
    names = ("chromium", "chromium-browser", "google-chrome")
    return next(filter(None, map(shutil.which, names)), None)


def find_sshd():
    return shutil.which("sshd") or shutil.which("sshd", path="/usr/sbin")
