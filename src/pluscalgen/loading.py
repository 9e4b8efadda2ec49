"""Loads a description under a time limit."""

from pluscalgen.cancellation import CancellationToken, StoppedError, TimeLimit
from pluscalgen.errors import ToolError
from pluscalgen.language.loader import load_text
from pluscalgen.language.overrides import Overrides
from pluscalgen.language.source import Source
from pluscalgen.language.tree import Description


def load_in_time(
    source: Source,
    overrides: Overrides,
    limit: TimeLimit,
    cancellation: CancellationToken | None = None,
) -> Description:
    try:
        with limit.governing(cancellation):
            return load_text(source.text, source.file, overrides)
    except StoppedError as stop:
        raise ToolError(f"{source.file} was still being read when {stop}") from None
