"""Finds out what is installed and whether it works, by giving each engine a tiny check."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from importlib import metadata

from pluscalgen.cancellation import Control
from pluscalgen.checking.check import check
from pluscalgen.checking.options import Options, Question
from pluscalgen.checking.workshop import Workshop
from pluscalgen.engines.tlc.engine import Tlc
from pluscalgen.errors import ToolError
from pluscalgen.language.loader import load_text
from pluscalgen.runners.base import LineListener, Runner

_PROBE = """
processes:
  P:
    for: i in 0..1
    code: |
      loop:
        ncs
        cs
"""
_EXPECTED = {"mutex": "violated", "starvation_free": "holds"}
_EXTRAS = {"prove": "z3-solver", "cluster": "distributed"}


@dataclass(frozen=True)
class Diagnosis:
    part: str
    """An engine or an extra."""
    runner: str | None
    works: bool
    detail: str
    """Versions if it works, and else what is wrong and the command that mends it."""


def diagnose(runner: str, on_setup: LineListener) -> Iterator[Diagnosis]:
    """Only `runner="docker"` builds the image."""
    for name in ("local", "docker") if runner == "auto" else (runner,):
        for engine in ("tlc", "spin"):
            try:
                yield Diagnosis(
                    engine, name, True, _try(engine, name, on_setup, build=runner == "docker")
                )
            except ToolError as error:
                yield Diagnosis(engine, name, False, str(error))
    for extra, package in _EXTRAS.items():
        try:
            yield Diagnosis(extra, None, True, f"{package} {metadata.version(package)}")
        except metadata.PackageNotFoundError:
            yield Diagnosis(extra, None, False, f"run `pip install 'pluscalgen[{extra}]'`")


def _try(engine: str, runner: str, on_setup: LineListener, *, build: bool) -> str:
    with Workshop(Options(engine, runner, timeout=120), on_setup, may_build=build) as workshop:
        result = check(load_text(_PROBE, "doctor.yaml"), Question(tuple(_EXPECTED)), workshop)
        for name, verdict in result.properties.items():
            if verdict.status != _EXPECTED[name]:
                raise ToolError(
                    verdict.reason or f"it says `{verdict.status}` for {name}: reinstall it"
                )
        is_cold = any(isinstance(each, Tlc) and each.java.is_cold for each in workshop.engines)
        remarks = ["with a cold JVM for each search"] * is_cold
        return ", ".join([*_versions(engine, workshop.runners[engine]), *remarks])


def _versions(engine: str, runner: Runner) -> Iterator[str]:
    tools, number = runner.tools, r"(\d+(?:\.\d+)+|\d+(?=\"))"
    questions: dict[str | None, list[str | None]] = {
        "TLC": [tools.java, "-cp", tools.jar, "tlc2.TLC"],
        "Java": [tools.java, "-version"],
    }
    if engine == "spin":
        questions = {"SPIN": [tools.spin, "-V"], tools.compiler: [tools.compiler, "--version"]}
        questions |= {"tcc": ["tcc", "-v"]} if tools.quick_compiler else {}
    with runner.workspace() as workspace:
        for tool, command in questions.items():
            found = re.search(number, workspace.run(list(map(str, command)), Control()).output)
            yield f"{tool} {found[1] if found else '(unknown version)'}"
    yield runner.describe()
