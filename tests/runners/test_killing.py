"""How a process is ended on Windows. `make test-windows` does it there, under Wine."""

import subprocess
import sys

import pytest

from pluscalgen.runners import reaper
from support.watching import PATIENCE


@pytest.mark.skipif(sys.platform == "win32", reason="the stand-in is a shell script")
@pytest.mark.parametrize("has_taskkill", [True, False])
def test_a_process_ends_even_if_taskkill_fails(tmp_path, monkeypatch, has_taskkill):
    if has_taskkill:
        # Here the backslashes are part of one file's name.
        taskkill = tmp_path / "windows\\System32\\taskkill.exe"
        taskkill.write_text(f"#!/bin/sh\nreadlink /dev/fd/0 > {tmp_path}/input\nexit 1\n")
        taskkill.chmod(0o755)
    monkeypatch.setenv("SYSTEMROOT", str(tmp_path / "windows"))
    with subprocess.Popen(["sleep", "900"]) as process, monkeypatch.context() as windows:
        windows.setattr(sys, "platform", "win32")
        reaper.kill_tree(process.pid)
        assert process.wait(PATIENCE) != 0
    if has_taskkill and sys.platform == "linux":
        assert (tmp_path / "input").read_text() == "/dev/null\n"
