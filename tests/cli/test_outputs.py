"""No command writes over a file that it reads."""

import codecs
import subprocess
from pathlib import Path

import click
import pytest
from click.testing import CliRunner

from pluscalgen.cli import cli, fences
from pluscalgen.cli.outputs import OutputFile
from pluscalgen.language.resaving import resaved
from pluscalgen.language.source import read_source
from support.cases import case_file
from support.programs import COMMAND, environment

TEXT = case_file("peterson-tso").read_text(encoding="utf-8")
SPIN = "--engine spin --runner local"


@pytest.fixture(autouse=True)
def mine(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("class").mkdir()
    for name in ("mine.yaml", "other.yaml", "class/anna.yaml", "peterson.yaml", "mine.pml"):
        Path(name).write_text(TEXT, encoding="utf-8")
    Path("hard.yaml").hardlink_to("mine.yaml")
    return Path("mine.yaml")


def run(line):
    return CliRunner().invoke(cli, line.split())


@pytest.mark.parametrize(
    "line",
    [
        "check mine.yaml -o mine.yaml",
        "check mine.yaml -o class/../mine.yaml --format html",
        "check mine.yaml -o hard.yaml",
        "check mine.yaml --watch -o mine.yaml",
        "check mine.yaml --jar other.yaml -o other.yaml",
        "verify mine.yaml other.yaml -o other.yaml",
        "verify class -o class/anna.yaml",
        "verify class --expect mine.yaml -o mine.yaml",
        "sweep other.yaml mine.yaml -o mine.yaml",
        "fences mine.yaml -o mine.yaml",
        "prove mine.yaml -o mine.yaml",
        "prove mine.yaml --certificate mine.yaml",
        "diagram mine.yaml --format dot -o mine.yaml",
        "run mine.yaml -o mine.yaml",
        "show mine.yaml --as-read -o mine.yaml",
        "show peterson.yaml -o peterson.yaml",
        "export mine.pml --to promela --force -o .",
    ],
)
def test_an_input_is_never_replaced(line):
    done = run(line)
    assert (done.exit_code, "would replace" in done.stderr) == (2, True), done.output
    assert {each.read_text(encoding="utf-8") for each in Path().rglob("*.*")} == {TEXT}


def test_nor_is_the_file_behind_standard_input(mine):
    with mine.open("rb") as stream:
        command = [*COMMAND, "run", "-", "-o", "mine.yaml"]
        done = subprocess.run(command, stdin=stream, env=environment(), capture_output=True)
    assert (done.returncode, mine.read_text(encoding="utf-8")) == (2, TEXT)


@pytest.mark.parametrize(
    "line", ["prove mine.yaml -o new --certificate ./new", "fences mine.yaml -o new --write new"]
)
def test_two_outputs_need_two_files(line):
    done = run(line)
    assert (done.exit_code, "both name new" in done.stderr) == (2, True)


def test_any_other_file_may_be_replaced():
    assert run("run mine.yaml -o other.yaml").exit_code == 0
    assert Path("other.yaml").read_text(encoding="utf-8") != TEXT


def test_every_option_that_names_a_file_to_write_is_guarded():
    commands = (cli.get_command(None, name) for name in cli.list_commands(None))
    options = [each for c in commands for each in c.params if isinstance(each, click.Option)]
    files = [each for each in options if isinstance(each.type, click.Path) and each.type.file_okay]
    assert len(files) > 10
    assert all(isinstance(each.type, OutputFile) for each in files)


@pytest.mark.spin
def test_fences_leave_an_edit_that_was_saved_meanwhile(mine, monkeypatch):
    search, edited = fences.find_fences, TEXT + "# An afterthought.\n"

    def search_while_the_user_saves(*arguments):
        mine.write_text(edited, encoding="utf-8")
        return search(*arguments)

    monkeypatch.setattr(fences, "find_fences", search_while_the_user_saves)
    done = run(f"fences mine.yaml --write mine.yaml {SPIN}")
    assert (done.exit_code, "has changed since it was read" in done.stderr) == (2, True)
    assert mine.read_text(encoding="utf-8") == edited


@pytest.mark.spin
def test_fences_add_their_line_and_change_no_other_byte(mine):
    text = ("# Señal\xa0–\n" + TEXT).replace("\n", "\r\n")
    mine.write_bytes(text.encode("cp1252"))
    assert run(f"fences mine.yaml --write mine.yaml {SPIN}").exit_code == 0
    lines = mine.read_bytes().split(b"\r\n")
    (added,) = (each for each in lines if each.strip() == b"fence")
    lines.remove(added)
    assert b"\r\n".join(lines) == text.encode("cp1252")


@pytest.mark.parametrize(
    ("mark", "encoding"),
    [
        (b"", "utf-8"),
        (codecs.BOM_UTF8, "utf-8"),
        (codecs.BOM_UTF16_LE, "utf-16-le"),
        (codecs.BOM_UTF16_BE, "utf-16-be"),
        (b"", "utf-16-le"),
        (codecs.BOM_UTF32_BE, "utf-32-be"),
    ],
)
@pytest.mark.parametrize(
    ("before", "edited", "after"),
    [
        ("ﬂag\r\nb\nc\r", "flag\nnew\nb\nnew\nc\n", "ﬂag\r\nnew\r\nb\nnew\nc\r"),
        ("a\u200b\r\nb", "a\nb\nnew", "a\u200b\r\nb\r\nnew"),
        ("a\r\nb\r\ne\u0301\r\n", "a\nb; new\né\n", "a\r\nb; new\r\ne\u0301\r\n"),
    ],
)
def test_a_file_is_saved_again_as_it_was(mine, mark, encoding, before, edited, after):
    mine.write_bytes(mark + before.encode(encoding))
    assert resaved(read_source(mine), edited) == mark + after.encode(encoding)
