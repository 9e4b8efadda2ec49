"""Finds the runs that a result shows, and makes them readable."""

from contextlib import suppress

from pluscalgen.cancellation import StoppedError
from pluscalgen.checking.planner import SearchPlanner
from pluscalgen.counterexample import Goal
from pluscalgen.engines.base import SearchResult
from pluscalgen.errors import ToolError, UsageError
from pluscalgen.language import tree
from pluscalgen.language.walk import has_cs
from pluscalgen.lowering.request import VISIT, Request
from pluscalgen.traces.lints import unreached_cs
from pluscalgen.traces.replay import replay
from pluscalgen.traces.run import Run, needs_loop
from pluscalgen.traces.shorten import shorten


def shortened_run(
    planner: SearchPlanner, goal: Goal, run: Run | None, *, thorough: bool
) -> Run | None:
    """Without a run, the engine is asked for one. None if it cannot give one."""
    description = planner.description
    is_shortest = run is None
    run = run or _shortest_run(planner, goal)
    if run is None:
        return None
    run, is_certain = shorten(description, run, goal)
    if thorough and not (is_shortest or is_certain or needs_loop(goal)):
        shorter = _shortest_run(planner, goal)
        if shorter and len(shorter.steps) < len(run.steps):
            run, _ = shorten(description, shorter, goal)
    return run


def _shortest_run(planner: SearchPlanner, goal: Goal) -> Run | None:
    request = Request((goal.property,), overtaking_limit=goal.overtaken or 1, row=goal.row)
    with suppress(ToolError, StoppedError):
        if found := planner.search(request, SearchResult(), shortest=True).counterexample:
            return replay(planner.description, found, [goal])[goal]
    return None


def emptiness_warnings(planner: SearchPlanner) -> list[str]:
    """Reasons why a pass of the properties about `cs` may mean nothing."""
    description = planner.description
    names = [each.name for each in description.processes]
    contenders = [each.name for each in description.processes if has_cs(each.family)]
    unseen, is_certain = unreached_cs(description)
    absent = [each for each in unseen if is_certain or _never_enters(planner, names.index(each))]
    warnings = []
    if absent:
        who = "any process" if absent == contenders else ", ".join(absent)
        warnings.append(f"no run brings {who} to `cs`, so a pass may be empty")
    if len(contenders) == 1:
        warnings.append(f"only {contenders[0]} has a `cs`, so there is nobody to exclude")
    return warnings


def _never_enters(planner: SearchPlanner, process: int) -> bool:
    with suppress(ToolError, StoppedError):
        return VISIT in planner.search(Request((VISIT,), visitor=process), SearchResult()).held
    return False


def parse_row(text: str, description: tree.Description) -> tuple[tree.Value, ...]:
    words = text.strip("[]() ").replace(",", " ").split()
    columns = ", ".join(each.text for each in description.observe)
    if len(words) != len(description.observe):
        raise UsageError(f"--outcome needs one value for each of: {columns}")
    return tuple(_parse_value(*each) for each in zip(words, description.observe, strict=True))


def _parse_value(word: str, column: tree.Formula) -> tree.Value:
    kind = column.expression.type
    if kind == "boolean" and word.lower() in ("true", "false"):
        return word.lower() == "true"
    if isinstance(kind, tuple) and word in kind:
        return word
    if kind == "integer":
        with suppress(ValueError):
            return int(word)
    raise UsageError(f"--outcome: '{word}' is not a value that {column.text} can have")
