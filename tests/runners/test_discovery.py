"""A tool is taken for what it says it is, not for its name."""

import json
import os
import shutil
import sys

import pytest

from pluscalgen.runners import discovery
from support.programs import pluscalgen

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="the stand-ins are shell scripts")


@pytest.fixture
def namesake(tmp_path):
    """A folder with a program that answers as the build tool of that name does."""
    (tmp_path / "spin").write_text("#!/bin/sh\necho 'Error: No such option: -V' >&2\nexit 2\n")
    (tmp_path / "spin").chmod(0o755)
    return tmp_path


@pytest.mark.spin
def test_another_program_named_spin_is_passed_over(namesake, monkeypatch):
    real = discovery.find_spin()
    monkeypatch.setenv("PATH", f"{namesake}{os.pathsep}{os.environ['PATH']}")
    assert discovery.find_spin() == real


def test_with_only_that_one_spin_is_missing(namesake):
    done = pluscalgen("check", "peterson", "--engine", "spin", "--runner", "local", PATH=namesake)
    assert done.returncode == 3
    assert f"SPIN is not installed ({namesake / 'spin'} is not the model checker)" in done.stderr


@pytest.mark.spin
@pytest.mark.clang
@pytest.mark.slow
def test_doctor_knows_clang_under_the_name_of_gcc(tmp_path):
    (tmp_path / "gcc").symlink_to(shutil.which("clang"))
    path = f"{tmp_path}{os.pathsep}{os.environ['PATH']}"
    done = pluscalgen("doctor", "--runner", "local", "--format", "json", PATH=path)
    (spin,) = (each for each in json.loads(done.stdout)["parts"] if each["part"] == "spin")
    assert spin["works"]
    assert (", clang " in spin["detail"], "gcc" in spin["detail"]) == (True, False)
