"""Checks a whole description, section by section."""

from collections import ChainMap
from contextlib import suppress
from dataclasses import replace
from pathlib import PurePath

from pluscalgen.errors import InputError
from pluscalgen.language import static, tree
from pluscalgen.language.diagnostics import Diagnostics, FatalDiagnostic, quoted, worded
from pluscalgen.language.document import nodes
from pluscalgen.language.document.nodes import Entry, Node
from pluscalgen.language.overrides import Overrides
from pluscalgen.language.resolving import (
    bookkeeping,
    declarations,
    questions,
    settings,
    unrolling,
    variables,
)
from pluscalgen.language.resolving.blocks import check_block
from pluscalgen.language.resolving.calls import check_call
from pluscalgen.language.resolving.expectations import check_expectations
from pluscalgen.language.resolving.families import check_families, processes_of
from pluscalgen.language.resolving.pitfalls import warn_of_comments, warn_of_pitfalls
from pluscalgen.language.resolving.registers import with_registers
from pluscalgen.language.resolving.scope import Context, Scope
from pluscalgen.language.resolving.text_blocks import TextBlocks, is_text, parse_blocks
from pluscalgen.language.resolving.vacuity import warn_of_vacuity
from pluscalgen.language.syntax.styles import Doubts
from pluscalgen.language.temporal import conditions_in
from pluscalgen.language.walk import constants_in

_TEXTS = ("name", "description", "source", "notes")
KEYS = (
    *(
        "constants",
        "machine",
        "shared",
        "procedures",
        "processes",
        "invariants",
        "observe",
        "expect",
    ),
    *(*_TEXTS, "format", "style", "monitors", "possible", "temporal"),
)


def check_description(
    root: Node, file: str, text: str, overrides: Overrides, diagnostics: Diagnostics, doubts: Doubts
) -> tree.Description:
    """The result is whole only if `diagnostics` stays empty."""
    _require_format(root)
    sections = nodes.fields(root, KEYS, "a description, with `processes:`", diagnostics)
    texts = {key: _text(sections.get(key), diagnostics) for key in _TEXTS}
    _require_processes(sections, root)
    context = Context(diagnostics, check_call, check_block)
    context.fences = overrides.fences
    scope = Scope(context, ChainMap())
    entries = nodes.entries(sections["processes"], "processes by name, such as `p:`")
    blocks = parse_blocks(sections, entries, context, doubts)
    constants = settings.declare_constants(sections.get("constants"), blocks, overrides, scope)
    with diagnostics.caught():
        is_c = any(each.in_braces for each in blocks.all)
        context.machine = settings.check_machine(
            sections.get("machine"), overrides, scope, is_c=is_c
        )
    shared = _declare_shared(sections.get("shared"), entries, blocks, scope)
    families = check_families(entries, blocks, scope)
    warn_of_pitfalls(blocks, list(families.values()), bool(shared), context)
    commented = warn_of_comments(blocks, list(families.values()), context)
    numbers = {line: n for each in blocks.all for line, n in each.slide_numbers.items()}
    description = tree.Description(
        name=" ".join(texts["name"].split()) or PurePath(file).stem,
        file=file,
        text=text,
        about=texts["description"],
        source=texts["source"],
        notes=texts["notes"],
        constants={name: _constant(each) for name, each in constants.items()},
        machine=context.machine,
        shared=shared,
        families=tuple(families),
        processes=tuple(each for family in families for each in processes_of(family)),
        invariants=questions.conditions(sections.get("invariants"), scope, is_sought=False),
        possible=questions.conditions(sections.get("possible"), scope, is_sought=True),
        temporal=questions.temporal_formulas(sections.get("temporal"), scope),
        observe=questions.observed(sections.get("observe"), scope),
        expect={},
        definitions=constants,
        derived_constants=frozenset(n for n, each in constants.items() if constants_in(each)),
        fixed_constants=context.fixed_constants,
        fence_sites=dict(sorted(context.fence_sites.items())),
        fences=overrides.fences,
        slide_numbers=numbers,
        assumptions=worded(diagnostics.assumptions, has_slide_numbers=bool(numbers)),
        defaults=settings.defaults_in(sections.get("machine"), overrides, context.machine),
    )
    if len(diagnostics):
        return description
    _unroll(description, diagnostics)
    queues, output = bookkeeping.queues_for(description), bookkeeping.output_for(description)
    description = with_registers(replace(description, queues=queues, output=output))
    if not len(diagnostics):
        warn_of_vacuity(description, commented, diagnostics)
    description = _with_expectations(description, sections.get("expect"), diagnostics)
    warnings = worded(diagnostics.warnings, has_slide_numbers=bool(numbers))
    return replace(description, warnings=warnings)


def _with_expectations(
    description: tree.Description, node: Node | None, diagnostics: Diagnostics
) -> tree.Description:
    """Only `verify` needs `expect`, so for other commands a fault in it is a warning."""
    own_faults = diagnostics.scratch()
    with suppress(InputError), own_faults.caught():
        description = replace(description, expect=check_expectations(node, description, own_faults))
    problems = own_faults.error().problems
    for problem in problems:
        advice = f" ({problem.suggestion})" if problem.suggestion else ""
        diagnostics.warn(
            tree.Position(problem.line, problem.column, problem.length),
            f"`verify` refuses this `expect`: {problem.message}{advice}",
        )
    return replace(description, expect_problems=problems)


def _require_format(root: Node) -> None:
    if isinstance(root, nodes.Mapping) and "format" in root.entries:
        written = nodes.scalar(root.entries["format"].value, "`format: 1`")
        if written.text.strip() not in ("1", "1.0"):
            message = f"this version of pluscalgen reads format 1, not {quoted(written.text)}"
            raise FatalDiagnostic(written.position, message, "upgrade it, or write `format: 1`")


def _require_processes(sections: dict[str, Node], root: Node) -> None:
    if "processes" not in sections or nodes.is_empty(sections["processes"]):
        position = sections["processes"].position if "processes" in sections else root.position
        advice = "add `processes:`, and below it a name with its `code: |`"
        raise FatalDiagnostic(position, "the description has no processes", advice)


def _text(node: Node | None, diagnostics: Diagnostics) -> str:
    """A list, say of sources, gives a line for each item."""
    if node is not None and not nodes.is_empty(node):
        with diagnostics.caught():
            parts = node.items if isinstance(node, nodes.Sequence) else [node]
            wanted = "text (put it in quotes if it has a colon)"
            return "\n".join(nodes.scalar(each, wanted).text.strip() for each in parts)
    return ""


def _constant(definition: tree.Expression) -> bool | int:
    value = static.evaluate(definition, {})
    assert isinstance(value, int)
    return value


def _declare_shared(
    node: Node | None, processes: list[Entry], blocks: TextBlocks, scope: Scope
) -> tuple[tree.Variable, ...]:
    for section in (node, *map(_locals, processes)):
        variables.declare_enumerations(section, scope)
    for block in blocks.all:
        declarations.declare_enumerations(block, scope)
    shared = variables.declare(None if is_text(node) else node, scope, [{}])
    for key in blocks.monitors:
        with scope.context.diagnostics.caught():
            scope.require_unused(key.text, key.position)
            scope.names[key.text] = shared[key.text] = variables.special(key, "monitor", [], scope)
    shared |= declarations.declare_shared(blocks.declarations, scope)
    return tuple(filter(None, shared.values()))


def _locals(process: Entry) -> Node | None:
    node = process.value
    has_locals = isinstance(node, nodes.Mapping) and node.entries.get("local")
    return has_locals.value if has_locals else None


def _unroll(description: tree.Description, diagnostics: Diagnostics) -> None:
    unroller = unrolling.SizeCounter()
    for family in description.families:
        with diagnostics.caught():
            processes = [each for each in description.processes if each.family is family]
            for process in processes:
                unroller.process(process)
            unrolling.refuse_empty_cycles(processes)
    inner = (each for own in description.temporal for each in conditions_in(own.formula))
    for formula in (*description.invariants, *description.possible, *description.observe, *inner):
        assert isinstance(formula, tree.Formula)
        with diagnostics.caught():
            unroller.formula(formula.expression)
