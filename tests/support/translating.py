"""Descriptions of any size, and their translation to both targets."""

import textwrap

from pluscalgen.checking.export import request_for
from pluscalgen.language import applicability
from pluscalgen.language.loader import load_text
from pluscalgen.lowering.pipeline import lower
from pluscalgen.targets.pluscal.module import print_pluscal
from pluscalgen.targets.promela.model import print_promela


def lines(pattern, count):
    """`{0}` counts from 0, and `{1}` from 1."""
    return "".join(pattern.format(n, n + 1) + "\n" for n in range(count))


def variables(name, count):
    return "".join(f"{name}{n}: 0, " for n in range(count))


def array(cells):
    return f"a: {{index: 1..{cells}, init: 0}}, "


def description(code, shared="", local="", head="", processes=2):
    return (
        f"{head}\nshared: {{{shared}x: 0, y: 0, b: false}}\nprocesses:\n  P:\n"
        f"    for: i in 0..{processes - 1}\n    priority: i\n    local: {{{local}r: 0}}\n"
        f"    code: |\n{textwrap.indent(code, ' ' * 6)}\n"
    )


def translate(text):
    loaded = load_text(text)
    request = request_for(loaded, applicability.default(loaded), merge=True)
    return [printer(lower(loaded, request)).text for printer in (print_pluscal, print_promela)]
