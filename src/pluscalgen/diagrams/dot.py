"""A diagram in Graphviz's DOT language."""

import html
import textwrap
from collections.abc import Iterator

from pluscalgen.diagrams import palette
from pluscalgen.diagrams.labels import one_line, place_line, shortened, value_lines
from pluscalgen.diagrams.model import Box, Diagram, Edge, Place

_FONT = "Helvetica,Arial,sans-serif"
_TITLE_WIDTH = 72
_GAP = "&#160;&#160;"


def render_dot(diagram: Diagram, *, titled: bool = True) -> str:
    lines = [
        f'graph [fontname="{_FONT}", fontcolor="{palette.INK}", bgcolor="{palette.PAPER}",'
        " nodesep=0.35, ranksep=0.25, pad=0.15, labelloc=t];",
        f'node [fontname="{_FONT}", fontcolor="{palette.INK}", fontsize=12, shape=plain];',
        f'edge [fontname="{_FONT}", fontsize=12, arrowsize=0.8];',
    ]
    if titled:
        lines.append(f"label=<{_heading(diagram)}>;")
    has_trace = diagram.has_trace
    for number, node in enumerate(diagram.nodes):
        lines.append(f'n{number} [id="n{number}", label=<{_box(node, has_trace)}>];')
        if node.is_initial:
            lines.append(f'start{number} [shape=point, width=0.1, color="{palette.INK}"];')
            lines.append(f'start{number} -> n{number} [color="{palette.INK}"];')
    names = [place.process for place in diagram.nodes[0].places]
    lines += (_arrow(edges, names, has_trace) for edges in diagram.arrows().values())
    lines += (f"{{rank=same; {'; '.join(f'n{n}' for n in row)}}}" for row in _rows(diagram))
    return "digraph states {\n" + "".join(f"  {line}\n" for line in lines) + "}\n"


def _rows(diagram: Diagram) -> Iterator[list[int]]:
    """The states by their distance from the start, so that time runs down the page."""
    targets: dict[int, list[int]] = {}
    for edge in diagram.edges:
        targets.setdefault(edge.source, []).append(edge.target)
    row = [number for number, node in enumerate(diagram.nodes) if node.is_initial]
    seen = set(row)
    while row:
        yield row
        row = sorted({target for source in row for target in targets.get(source, ())} - seen)
        seen.update(row)


def _text(text: str, colour: str = "", *, bold: bool = False, size: int = 0) -> str:
    """For an HTML-like label, in which Graphviz still expands `\\N` and its kin."""
    content = html.escape(one_line(text), quote=False).replace("\\", "\\\\") or " "
    content = f"<B>{content}</B>" if bold else content
    style = (f' COLOR="{colour}"' if colour else "") + (f' POINT-SIZE="{size}"' if size else "")
    return f"<FONT{style}>{content}</FONT>" if style else content


def _heading(diagram: Diagram) -> str:
    title = textwrap.wrap(shortened(one_line(diagram.title), 3 * _TITLE_WIDTH), _TITLE_WIDTH)
    lines = [_text(line, bold=True, size=16) for line in title]
    for line in textwrap.wrap(diagram.caption, _TITLE_WIDTH):
        lines.append(_text(line, palette.TRACE, bold=True, size=13))
    size = f"{len(diagram.nodes)} state{'s' * (len(diagram.nodes) != 1)}"
    size = "the states of this run alone" if diagram.is_excerpt else size
    key = [size + (", local steps folded away" if diagram.is_brief else "")]
    key += ["dashed steps repeat forever"] * any(edge.repeats for edge in diagram.edges)
    lines.append(_text("; ".join(key), palette.FAINT, size=11))
    rows = "".join(f"<TR><TD>{line}</TD></TR>" for line in lines)
    return f'<TABLE BORDER="0" CELLSPACING="0">{rows}</TABLE>'


def _box(node: Box, has_trace: bool) -> str:
    has_status = any(place.cue for place in node.places)

    def across(content: str, fill: str) -> str:
        return f'<TR><TD COLSPAN="{2 + has_status}" BGCOLOR="{fill}">{content}</TD></TR>'

    rows = [_place_row(place, has_status) for place in node.places]
    rows += (across(_text(line), palette.VALUES) for line in value_lines(node.values))
    rows += (across(_text(each, palette.FAINT, bold=True), palette.PAPER) for each in node.remarks)
    for name in node.violates:
        rows.append(across(_text(f"violates {name}", palette.PAPER, bold=True), palette.VIOLATION))
    width, colour = 1, palette.ASIDE if has_trace else palette.OUTLINE
    if node.violates or node.on_trace:
        width, colour = 3, palette.VIOLATION if node.violates else palette.TRACE
    return (
        f'<TABLE BORDER="{width}" COLOR="{colour}" BGCOLOR="{palette.PAPER}" CELLBORDER="0"'
        f' CELLSPACING="0" CELLPADDING="4">{"".join(rows)}</TABLE>'
    )


def _place_row(place: Place, has_status: bool) -> str:
    fill, ink = palette.PAPER, palette.INK
    if place.in_cs:
        fill, ink = palette.IN_CS, palette.IN_CS_INK
    elif place.hindrance == "blocked":
        fill, ink = palette.BLOCKED, palette.BLOCKED_INK
    cells = [_text(place.process, ink, bold=True), _text(place_line(place), ink)]
    if has_status:
        cells.append(_text(place.cue, ink, bold=True))
    return "<TR>" + "".join(f'<TD ALIGN="LEFT" BGCOLOR="{fill}">{c}</TD>' for c in cells) + "</TR>"


def _arrow(edges: list[Edge], names: list[str], has_trace: bool) -> str:
    first, is_traced = edges[0], any(edge.trace_steps for edge in edges)
    line = ink = palette.MOVERS[names.index(first.process) % len(palette.MOVERS)]
    style = ", style=dotted" * all(edge.is_flush for edge in edges)
    if is_traced:
        line = ink = palette.TRACE
        style = ", penwidth=3" + ", style=dashed" * any(edge.repeats for edge in edges)
    elif has_trace:
        line, ink = palette.ASIDE, palette.FAINT
    label = _text("; ".join(edge.text for edge in edges), ink, bold=is_traced)
    # The script of a page finds an arrow by its classes.
    return (
        f'n{first.source} -> n{first.target} [class="from{first.source} to{first.target}",'
        f' label=<{_GAP}{label}{_GAP}>, color="{line}"{style}];'
    )
