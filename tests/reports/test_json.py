"""The JSON report keeps the shape that format 1 promises."""

import json

from pluscalgen.reports.json_report import result_to_json
from pluscalgen.results import Result, Verdict
from support.cases import case
from support.runs import trace_of


def trace_json(name, key, **details):
    verdict = Verdict("violated", {}, trace=trace_of(case(name), key, **details))
    document = result_to_json(Result(name, name, {key: verdict}))
    assert json.loads(json.dumps(document)) == document
    return document["properties"][key]["trace"]


def test_values_are_kept_even_when_they_are_zero_or_empty():
    verdicts = {
        "overtaking": Verdict("holds", {"spin": "holds"}, 0),
        "outcomes": Verdict("bounded", {"tlc": "bounded"}, [], reason="why", states={"tlc": 3}),
    }
    assert result_to_json(Result("n", "f", verdicts, notes=("hm",))) == {
        "format": 1,
        "name": "n",
        "properties": {
            "overtaking": {"status": "holds", "value": 0, "engines": {"spin": "holds"}},
            "outcomes": {
                "status": "bounded",
                "value": [],
                "engines": {"tlc": "bounded"},
                "reason": "why",
                "states": {"tlc": 3},
            },
        },
        "notes": ["hm"],
    }


def test_a_finite_trace():
    trace = trace_json("lock-variable", "mutex")
    assert (trace["initial"], trace["loop_start"], len(trace["steps"])) == ({"busy": 0}, None, 6)
    first = {"process": "P[0]", "line": 16, "statement": "ncs", "state": {"busy": 0}}
    assert trace["steps"][0] == first


def test_a_lasting_state_with_an_array():
    trace = trace_json("philosophers", "deadlock_free")
    assert trace["loop_start"] == len(trace["steps"]) == 6
    assert trace["steps"][-1]["state"] == {"fork": [0, 0, 0]}


def test_locals_and_buffers_stay_out_of_the_state():
    steps = trace_json("store-buffering", "outcomes", row=(0, 0))["steps"]
    assert steps[0]["state"] == {"x": 0, "y": 0}
    assert steps[0]["locals"] == {"p": {"r": 0}, "q": {"r": 0}}
    assert steps[0]["buffers"] == {"p": [["x", 1]], "q": []}
    assert steps[-1]["kind"] == "flush"
