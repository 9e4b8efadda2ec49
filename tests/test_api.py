"""The public API, which every later release must keep."""

import pytest

import pluscalgen
from support.cases import case_file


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
    batch = pluscalgen.verify([case_file("cross-copy"), "missing.yaml"], engine="spin")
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
