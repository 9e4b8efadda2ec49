"""The public API, which every later release must keep."""

import ast
from pathlib import Path

import pytest

import pluscalgen
from support.runs import CASES

LAYERS = [
    {"version", "errors", "results", "resources", "cancellation", "properties"},
    {"components", "files", "catalogue", "language"},
    {"counterexample", "loading"},
    {"interpreter", "lowering"},
    {"targets"},
    {"runners"},
    {"engines"},
    {"traces"},
    {"checking", "proving", "diagrams"},
    {"simulation"},
    {"reports"},
    {"api"},
    {"cli", "__init__"},
    {"__main__"},
]


def test_the_public_names():
    assert all(getattr(pluscalgen, name) for name in pluscalgen.__all__)
    assert {"load", "check", "export", "verify", "InputError"} <= set(pluscalgen.__all__)
    assert not hasattr(pluscalgen, "Options")


@pytest.mark.spin
def test_load_check_and_verify():
    description = pluscalgen.load("bakery-two", atomicity="access")
    result = pluscalgen.check(description, properties=["mutex"], engine="spin", runner="local")
    assert (result.exit_code, len(result.properties["mutex"].trace.steps)) == (1, 10)
    assert pluscalgen.check("bakery-two", properties=["mutex"], engine="spin").exit_code == 0
    batch = pluscalgen.verify([CASES / "cross-copy.yaml", "missing.yaml"], engine="spin")
    assert ([each.outcome for each in batch.files], batch.exit_code) == (
        ["as expected", "unreadable"],
        2,
    )


def test_errors_are_ours():
    with pytest.raises(pluscalgen.InputError) as caught:
        pluscalgen.load("filter", constants={"M": 2})
    assert caught.value.problems[0].file == "filter.yaml"
    with pytest.raises(pluscalgen.UsageError, match="unknown engine"):
        pluscalgen.check("peterson", engine="z3")


def test_imports_point_one_way():
    level = {name: number for number, names in enumerate(LAYERS) for name in names}
    root = Path(pluscalgen.__file__).parent
    for file in root.rglob("*.py"):
        own = file.relative_to(root).parts[0].removesuffix(".py")
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.module.split(".")[0] == "pluscalgen":
                other = [*node.module.split("."), node.names[0].name][1]
                assert other == own or level[other] < level[own], f"{file} imports {other}"
