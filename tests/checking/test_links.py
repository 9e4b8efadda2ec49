"""A link among submissions must not reach a file that is not a submission."""

import pytest

from pluscalgen import api
from pluscalgen.checking.batch import find_files
from pluscalgen.errors import Problem
from support.cases import case_file

SOLUTION = case_file("peterson").read_text(encoding="utf-8")


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "class" / ".staff").mkdir(parents=True)
    (tmp_path / "private.txt").write_text("hunter2: [\n", encoding="utf-8")
    for name in ("model.yaml", "class/.staff/model.yaml", "class/key.yaml", "class/anna.yaml"):
        (tmp_path / name).write_text(SOLUTION, encoding="utf-8")
    return tmp_path / "class"


@pytest.mark.spin
@pytest.mark.parametrize(
    "target",
    ["../private.txt", "../model.yaml", "../absent.yaml", "..", ".staff/model.yaml", "key.yaml"],
)
def test_such_a_link_is_unreadable_and_tells_nothing(folder, target):
    (folder / "ben.yaml").symlink_to(target)
    batch = api.verify(folder, expect=folder / "key.yaml", engine="spin", runner="local")
    anna, ben = batch.files
    assert (anna.outcome, ben.outcome, batch.exit_code) == ("as expected", "unreadable", 2)
    assert ben.text == ""
    assert ben.error.splitlines() == [
        f"{ben.file}: this is a link to a file that is not among the folder's descriptions",
        "    put a copy in its place",
    ]


def test_a_link_cannot_get_out_by_way_of_another(folder):
    (folder / "up").symlink_to("..")
    (folder / "ben.yaml").symlink_to("up/model.yaml")
    assert isinstance(find_files([folder])[str(folder / "ben.yaml")], Problem)


def test_other_links_are_followed(folder, tmp_path):
    (folder / "copy.yaml").symlink_to("anna.yaml")
    (folder / "loop.yaml").symlink_to("loop.yaml")
    (tmp_path / "shortcut").symlink_to(folder)
    (tmp_path / "named.yaml").symlink_to("model.yaml")
    found = find_files([tmp_path / "shortcut", tmp_path / "named.yaml"])
    assert len(found) == 5
    assert not any(isinstance(each, Problem) for each in found.values())
