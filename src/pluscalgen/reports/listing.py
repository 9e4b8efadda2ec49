"""The algorithm as a slide would show it: its variables, and the code of each process."""

import re
import textwrap
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import assert_never

from pluscalgen.diagrams.model import labelled
from pluscalgen.interpreter import interpreter_for
from pluscalgen.interpreter.state import spell
from pluscalgen.interpreter.state_layout import Cells
from pluscalgen.language import tree
from pluscalgen.language.walk import statements_in
from pluscalgen.reports.scenario import Exhibit

_OPENS_BLOCK = re.compile(r":\s+(?:&\S+\s+)?\|[-+0-9]*\s*(?:#.*)?$")
_HOLDS_NO_STATEMENT = re.compile(r"\s*(?:\w+\s*:\s*)*(?:(?:#|//).*)?")


@dataclass(frozen=True)
class Listing:
    heading: str
    """`p`, or `P[i], i in 0..1`."""
    locals: tuple[str, ...]
    lines: tuple[str, ...]
    rows: dict[tree.Statement, int]
    """The place of each statement among `lines`."""

    @property
    def numbers(self) -> list[str]:
        """For each of `lines` that has a statement, its line in the file."""
        known = {row: str(statement.position.line) for statement, row in self.rows.items()}
        return [known.get(row, "") for row in range(len(self.lines))]

    def printed(self, *, numbered: bool) -> list[str]:
        """The locals, and then the code."""
        lines = list(self.lines)
        if numbered:
            width = max(map(len, self.numbers))
            lines = [f"{n:>{width}}  {line}" for n, line in zip(self.numbers, lines, strict=True)]
        return [*(f"local {each}" for each in self.locals), *lines]


def cites_lines(shown: Iterable[Exhibit]) -> bool:
    """Whether a reader needs line numbers to follow these."""
    return any(
        re.search(r"\blines? \d", words)
        for each in shown
        for words in (*each.explanations, *each.trace.idle.values(), *each.trace.ending.values())
    )


def shared_declarations(description: tree.Description) -> list[str]:
    cells = interpreter_for(description).layout.cells
    return [_declaration(cells[variable, None]) for variable in description.shared]


def listings(description: tree.Description) -> dict[tree.Family, Listing]:
    return {family: _listing(description, family) for family in description.families}


def _declaration(cells: Cells) -> str:
    subscripts = list(cells.slots)
    name = cells.name + ("" if subscripts[0] is None else f"[{subscripts[0]}..{subscripts[-1]}]")
    starts = [" or ".join(map(spell, slot.starts)) for slot in cells.slots.values()]
    return f"{name} = {starts[0] if len(set(starts)) == 1 else f'[{_listed(starts)}]'}"


def _listed(items: list[str]) -> str:
    return ", ".join(items if len(items) <= 8 else [*items[:6], "...", items[-1]])


def _listing(description: tree.Description, family: tree.Family) -> Listing:
    members = {n: each for n, each in enumerate(description.processes) if each.family is family}
    heading = family.name
    if binder := family.binder:
        indexes = [each.index for each in members.values()]
        heading += f"[{binder.name}], {binder.name} in {indexes[0]}..{indexes[-1]}"
    cells, declared = interpreter_for(description).layout.cells, []
    for variable in family.locals:
        each = [_declaration(cells[variable, number]) for number in members]
        name, starts = each[0].partition(" = ")[0], [text.partition(" = ")[2] for text in each]
        declared.append(each[0] if len(set(each)) == 1 else f"{name} = {_listed(starts)} in turn")
    lines, rows = _as_written(description, family) or _from_tree(family)
    return Listing(heading, tuple(declared), tuple(lines), rows)


def _as_written(
    description: tree.Description, family: tree.Family
) -> tuple[list[str], dict[tree.Statement, int]] | None:
    """With its comments. None unless the code is a `|` block, and so has lines to itself."""
    source, statements = description.text.split("\n"), list(statements_in(family.body))
    first = statements[0].position.line - 1
    while first and _HOLDS_NO_STATEMENT.fullmatch(source[first - 1]):
        first -= 1
    if not (first and _OPENS_BLOCK.search(source[first - 1])):
        return None
    while not source[first].strip():
        first += 1
    last = max(each.position.line for each in statements)
    margin = source[first][: len(source[first]) - len(source[first].lstrip())]
    # The last statement may go on for more lines.
    while last < len(source) and source[last].startswith(margin) and source[last].strip():
        last += 1
    text = textwrap.dedent("\n".join(line.expandtabs(4) for line in source[first:last]))
    lines = ["".join(c if c.isprintable() else " " for c in line) for line in text.split("\n")]
    rows = {each: each.position.line - 1 - first for each in statements}
    return [line.rstrip() for line in lines], rows


def _from_tree(family: tree.Family) -> tuple[list[str], dict[tree.Statement, int]]:
    printed = list(_printed(family.body, ""))
    rows = {statement: row for row, (statement, _) in enumerate(printed) if statement}
    return [line for _, line in printed], rows


def _printed(block: tree.Block, margin: str) -> Iterator[tuple[tree.Statement | None, str]]:
    inner = margin + "  "
    for statement in block:
        body: tree.Block = getattr(statement, "body", ())
        if isinstance(statement, tree.If | tree.Either):
            body = statement.then if isinstance(statement, tree.If) else statement.branches[0]
        head = labelled(": ".join(statement.labels), statement.text)
        yield statement, margin + head + (":" if body else "")
        yield from _printed(body, inner)
        if isinstance(statement, tree.Leaf):
            continue
        match statement:
            case tree.If(otherwise=otherwise):
                if len(otherwise) == 1 and otherwise[0].text.startswith("elif"):
                    yield from _printed(otherwise, margin)
                elif otherwise:
                    yield None, f"{margin}else:"
                    yield from _printed(otherwise, inner)
            case tree.Either(branches):
                for branch in branches[1:]:
                    yield None, f"{margin}or:"
                    yield from _printed(branch, inner)
            case tree.Repeat(until=until):
                yield from _printed((until,), margin)
            case (
                tree.CriticalSection()
                | tree.Atomic()
                | tree.While()
                | tree.Until()
                | tree.Loop()
                | tree.For()
                | tree.Break()
                | tree.Goto()
                | tree.Doorway()
            ):
                pass  # One block at most.
            case _:
                assert_never(statement)
