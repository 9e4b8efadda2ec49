"""Exported specs, run by the commands that `export` prints and by nothing else."""

import json
import re
import subprocess

import pytest

import pluscalgen
from pluscalgen.checking.check import check
from pluscalgen.checking.export import request_for
from pluscalgen.checking.options import Question
from pluscalgen.language import applicability
from pluscalgen.language.loader import load_text
from pluscalgen.lowering.pipeline import lower
from pluscalgen.targets.pluscal.module import print_pluscal
from pluscalgen.targets.promela.model import print_promela
from support.cases import case, case_file
from support.extremes import ENGINE_LIMITS
from support.programs import pluscalgen as run


def by_hand(printed, cwd):
    """The output of each command after the `cd`."""
    go, *commands = printed.splitlines()
    return {
        line: subprocess.run(
            f"{go} && {line}", shell=True, cwd=cwd, capture_output=True, text=True, check=False
        ).stdout
        for line in commands
    }


def specs(description, *names):
    request = request_for(description, names or applicability.default(description))
    return [each(lower(description, request)).text for each in (print_pluscal, print_promela)]


def test_pluscal_by_hand(tmp_path):
    wanted = ["-p", "mutex", "-p", "deadlock_free", "-p", "starvation_free"]
    done = run(
        "export", case_file("turn"), "-o", "my specs", "--to", "pluscal", *wanted, cwd=tmp_path
    )
    before = (tmp_path / "my specs" / "Turn.tla").read_text(encoding="utf-8")
    translation, mutex, deadlock, starvation = by_hand(done.stdout, tmp_path).values()
    assert "Translation completed" in translation
    assert "No error has been found" in mutex
    assert "No error has been found" in deadlock
    assert "Temporal properties were violated" in starvation
    assert (tmp_path / "my specs" / "Turn.tla").read_text(
        encoding="utf-8"
    ).split() == before.split()


@pytest.mark.spin
def test_promela_by_hand(tmp_path):
    done = run(
        "export",
        case_file("bakery-two-split"),
        "-o",
        "out",
        "--to",
        "promela",
        "--all",
        cwd=tmp_path,
    )
    outputs = by_hand(done.stdout, tmp_path)
    errors = {
        line.split()[-1]: int(re.search(r"errors: (\d)", text)[1])
        for line, text in outputs.items()
        if line.startswith("./pan")
    }
    assert errors.pop("mutex") == 1
    assert set(errors.values()) == {0}
    assert {
        "deadlock_free",
        "starvation_free_p",
        "starvation_free_q",
        "fifo",
        "bounded_waiting",
    } <= set(errors)
    assert any("halted " in text for text in outputs.values())


@pytest.mark.spin
def test_outcomes_by_hand(tmp_path):
    done = run(
        "export", "two-increments", "-o", ".", "--to", "promela", "-p", "outcomes", cwd=tmp_path
    )
    *_, search = by_hand(done.stdout, tmp_path).values()
    assert set(re.findall(r"outcome (\d)", search)) == {"1", "2", "3"}


def test_a_spec_keeps_the_users_words_and_loops():
    pluscal, promela = specs(case("dekker"))
    assert "while (want[1 - self]) {" in pluscal
    assert "if (turn # self) {" in pluscal
    assert "goto" not in pluscal
    assert "store(turn, 1 - i)" in promela
    pluscal, promela = specs(case("filter"))
    assert "CONSTANTS N" in pluscal
    assert r"\A k \in 0..(N - 1)" in pluscal
    assert "#define N 3" in promela


def test_a_spec_has_nothing_that_it_does_not_need():
    for text in specs(case("peterson"), "mutex"):
        assert not re.search("halted|buffer|watched|phase|_bit|lingers|NoLingering|MayRun", text)
    for text in specs(case("peterson"), "fifo"):
        assert "watched" in text
        assert "overtaken" not in text


HOSTILE = [
    "*) x (* \\* ==== ---- MODULE M",
    "*/ #include </etc/passwd> /* ??/ \\",
    "{{ 7 * 7 }} {% raise %}",
    "a\n#error boom\nc_code { system(1); }",
    "--algorithm A { } BEGIN TRANSLATION PlusCal options (-termination)",
    '(*(*(* --fair algorithm " é ∀ \U0001f600',
]


@pytest.mark.parametrize("text", HOSTILE)
def test_users_text_stays_text(engine_pool, text):
    body = "shared: {x: 0}\nprocesses: {p: {code: 'for k in 1..(2): x := x*(k)/(k)'}}\n"
    body += "invariants: {fine: x*(1) = 0}"
    name = json.dumps(text, ensure_ascii=False)
    description = load_text(f"name: {name}\n{body}", text.replace("\n", "") + ".yaml")
    assert all("49" not in each for each in specs(description))
    assert check(description, Question(("fine",)), engine_pool).properties["fine"].status == "holds"


def test_export_keeps_an_edited_file_unless_forced(tmp_path):
    (model,) = pluscalgen.export("peterson", tmp_path, to="promela").files
    pluscalgen.export("peterson", tmp_path, to="promela", properties=["mutex"])
    edited = model.read_text(encoding="utf-8").replace("turn", "victim")
    assert "starvation" not in edited
    model.write_text(edited, encoding="utf-8")
    refused = run("export", "peterson", "-o", tmp_path)
    assert (refused.returncode, "--force" in refused.stderr) == (2, True)
    assert [each.name for each in tmp_path.iterdir()] == ["peterson.pml"]
    assert model.read_text(encoding="utf-8") == edited
    assert run("export", "peterson", "-o", tmp_path, "--to", "promela", "--force").returncode == 0
    assert "victim" not in model.read_text(encoding="utf-8")


@pytest.mark.spin
def test_more_invariants_than_pan_has_claims_by_hand(tmp_path):
    text, size, _ = ENGINE_LIMITS["more than 255 claims"]
    (tmp_path / "many.yaml").write_text(text(size), encoding="utf-8")
    done = run("export", "many.yaml", "-o", ".", "--to", "promela", cwd=tmp_path)
    errors = {
        line.split()[-1]: "errors: 1" in output
        for line, output in by_hand(done.stdout, tmp_path).items()
        if line.startswith("./pan")
    }
    assert [name for name in errors if errors[name]] == ["safety"]
