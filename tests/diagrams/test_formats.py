"""The `diagram` command, and each of its formats."""

import json
import re
import shutil
from dataclasses import replace
from xml.etree import ElementTree

import pytest

from pluscalgen.diagrams import layout, palette
from pluscalgen.diagrams.dot import render_dot
from pluscalgen.diagrams.mermaid import render_mermaid
from pluscalgen.diagrams.sizing import drawing_within
from pluscalgen.errors import ToolError
from pluscalgen.interpreter import interpreter_for
from support.cases import case_file
from support.handouts import HOSTILE, HOSTILE_TEST, hostile
from support.programs import pluscalgen
from support.runs import program, scheduled
from support.watching import Watched, wait_for

TURN = case_file("turn")
SPIN = ("--runner", "local", "--engine", "spin")


def texts(svg):
    found = ElementTree.fromstring(svg).iter("{http://www.w3.org/2000/svg}text")
    return [each.text.strip() for each in found]


def hostile_diagram():
    return drawing_within(interpreter_for(hostile()), 100, brief=False).diagram(HOSTILE)


def test_json():
    drawn = json.loads(pluscalgen("diagram", TURN, "--brief", "--format", "json").stdout)
    assert (drawn["format"], len(drawn["states"]), len(drawn["edges"])) == (1, 4, 8)
    first = drawn["states"][0]
    assert (first["id"], first["initial"], first["state"]) == (0, True, {"turn": 1})
    assert first["processes"]["q"]["blocked"]
    assert {"from": 1, "to": 2, "process": "p", "statement": "p2: turn := 2"} in drawn["edges"]


def test_pictures_need_no_installed_graphviz_and_colour_is_not_the_only_cue(tmp_path):
    for name in ("turn.svg", "turn.png"):
        done = pluscalgen("diagram", TURN, "--brief", "-o", tmp_path / name, PATH=tmp_path)
        assert (done.returncode, done.stdout, done.stderr) == (0, "", "")
    assert (tmp_path / "turn.png").read_bytes().startswith(b"\x89PNG")
    svg = (tmp_path / "turn.svg").read_text(encoding="utf-8")
    assert (texts(svg).count("blocked"), texts(svg).count("in cs")) == (4, 2)
    assert palette.BLOCKED in svg
    assert palette.IN_CS in svg


@pytest.mark.parametrize("graphviz", ["bundled", "system"])
def test_hostile_text_stays_text_in_dot_and_svg(graphviz, monkeypatch):
    if graphviz == "system":
        if not shutil.which("dot"):
            pytest.skip("Graphviz is not installed on the system")
        monkeypatch.setattr(layout, "find_spec", lambda _: None)
    svg = layout.lay_out(render_dot(hostile_diagram()), "svg")
    assert HOSTILE.replace(" ", "") in "".join(texts(svg)).replace(" ", "")
    assert HOSTILE_TEST in texts(svg)
    tags = {each.tag.partition("}")[2] for each in ElementTree.fromstring(svg).iter()}
    assert tags <= {"svg", "g", "polygon", "path", "ellipse", "text"}


def test_control_characters_do_not_break_the_svg():
    diagram = replace(hostile_diagram(), title="a\x00\x1b\n\ufffeb")
    assert "a b" in texts(layout.lay_out(render_dot(diagram), "svg"))


def test_hostile_text_stays_text_in_mermaid():
    chart = render_mermaid(hostile_diagram())

    def decoded(text):
        return re.sub(r"#(\d+);", lambda found: chr(int(found[1])), text)

    title = chart.split("\n")[1].removeprefix("  accTitle: ")
    labels = [line for label in re.findall(r'"([^"]*)"', chart) for line in label.split("<br>")]
    assert decoded(title) == HOSTILE
    assert f"end_[0] at {HOSTILE_TEST}" in map(decoded, labels)
    for text in (title, *labels):
        assert re.fullmatch(r"(?:[\w ,.=()\[\]+/:-]|#\d+;)+", text)
        assert "](" not in text


def test_mermaid_has_one_arrow_for_all_who_spin_in_a_state():
    description = program(p="await false", q="await false")
    run = scheduled(description, "0 1", loop_start=0)
    chart = render_mermaid(drawing_within(run.interpreter, 1, brief=False).diagram("", run))
    assert 'n0 ==>|"1: p (repeats)<br>2: q (repeats)"| n0' in chart


@pytest.mark.slow
def test_graphviz_ends_even_if_we_are_killed(tmp_path):
    large = ["diagram", "filter", "-D", "N=4", "--max-states", "20000", "-o", tmp_path / "a.svg"]
    command = Watched(large, tmp_path / "scratch")
    try:
        wait_for(lambda: any("pygraphviz" in str(each.cmdline()) for each in command.children()))
    finally:
        command.process.kill()
    command.finish()
    wait_for(lambda: not command.leftovers())


def test_no_graphviz_at_all(monkeypatch, tmp_path):
    monkeypatch.setattr(layout, "find_spec", lambda _: None)
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(ToolError, match="pip install --upgrade pygraphviz"):
        layout.lay_out("digraph {}", "svg")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--max-states", "10"], "too many states to draw"),
        (["--only-trace"], "needs --trace"),
        (["--trace", "mutx"], "did you mean 'mutex'?"),
        (["-o", "turn.pdf"], "cannot draw a .pdf file"),
    ],
)
def test_refusals(arguments, message, tmp_path):
    done = pluscalgen("diagram", TURN, *arguments, *SPIN, cwd=tmp_path)
    assert (done.returncode, done.stdout, list(tmp_path.iterdir())) == (2, "", [])
    assert message in done.stderr


@pytest.mark.spin
def test_a_counterexample_alone_in_a_model_too_large_to_draw():
    arguments = (case_file("peterson-tso"), "--trace", "mutex", "--format", "json", *SPIN)
    assert "--only-trace" in pluscalgen("diagram", *arguments).stderr
    drawn = json.loads(pluscalgen("diagram", *arguments, "--only-trace").stdout)
    assert [edge["trace_steps"] for edge in drawn["edges"]] == [[n] for n in range(1, 9)]
    assert drawn["states"][-1]["violates"] == ["mutex"]
    assert drawn["states"][-1]["buffers"]["P[0]"] == [["flag[0]", True], ["turn", 1]]


@pytest.mark.spin
def test_a_property_that_holds_has_nothing_to_highlight():
    done = pluscalgen("diagram", TURN, "--trace", "mutex", "--format", "dot", *SPIN)
    assert done.returncode == 0
    assert "mutex has no counterexample" in done.stderr
    assert done.stdout.startswith("digraph")
    assert palette.TRACE not in done.stdout
