"""Verifies many files at once."""

import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path

from pluscalgen import catalogue
from pluscalgen.checking.job_pool import job_pool
from pluscalgen.checking.jobs import Job
from pluscalgen.checking.options import Options
from pluscalgen.errors import InputError, Problem, UsageError
from pluscalgen.language.loader import load_expectations
from pluscalgen.language.overrides import Overrides
from pluscalgen.language.source import Source, read_source
from pluscalgen.results import Batch, FileReport
from pluscalgen.runners.base import LineListener

DEFAULT_TIMEOUT = 600
"""Seconds for each file, so that an endless one cannot hold up a batch."""

Files = Mapping[str, str | Path | Problem]
"""By the name under which each file is reported: where to read it, or why it must not be read."""


def find_files(paths: Sequence[str | Path], expect: str | Path | None = None) -> Files:
    if not paths:
        return {path.name: path for path in catalogue.entries().values()}
    files: dict[str, str | Path | Problem] = {}
    for path in paths:
        if not Path(path).is_dir():
            entry = catalogue.look_up(path)
            files[entry.name if entry else str(path)] = entry or path
            continue
        found = dict(_descriptions_in(Path(path), expect))
        if not found:
            raise UsageError(f"{path} has no .yaml or .yml files")
        files |= found
    return files


def verify(
    files: Files,
    options: Options,
    overrides: Overrides,
    expect: str | Path | None = None,
    *,
    witnesses: bool = False,
    cluster: str | None = None,
    on_report: Callable[[FileReport], None] = lambda _: None,
    on_setup: LineListener | None = None,
) -> Batch:
    expected = None if expect is None else load_expectations(catalogue.look_up(expect) or expect)
    reports: dict[str, FileReport] = {}
    jobs = []
    for name, path in files.items():
        try:
            if isinstance(path, Problem):
                raise InputError([path])
            jobs.append(Job(Source(name, read_source(path).text), overrides, expected, witnesses))
        except InputError as error:
            reports[name] = FileReport(name, error=str(error), is_unreadable=True)
            on_report(reports[name])
    with job_pool(options, cluster, on_setup) as pool:
        for _, report in pool(jobs):
            reports[report.file] = report
            on_report(report)
    return Batch(tuple(reports[name] for name in files))


def _descriptions_in(
    folder: Path, expect: str | Path | None
) -> Iterator[tuple[str, Path | Problem]]:
    """The files may be strangers', so a link must not lead to one that is not theirs to show."""
    root = _resolved(folder)
    for path in sorted(folder.rglob("*")):
        inside = path.relative_to(folder)
        if path.suffix.lower() not in (".yaml", ".yml") or _is_hidden(inside):
            continue
        target = _resolved(path)
        is_private = not target.is_relative_to(root) or _is_hidden(target.relative_to(root))
        if expect is not None and target == _resolved(expect):
            if not path.is_symlink() or path.absolute() == Path(expect).absolute():
                continue
            is_private = True
        if is_private:
            message = "this is a link to a file that is not among the folder's descriptions"
            yield str(path), Problem(str(path), message, suggestion="put a copy in its place")
        elif path.is_file() or not path.exists():  # Reading a pipe could take forever.
            yield str(path), path


def _resolved(path: str | Path) -> Path:
    """`Path.resolve` raises an error on a loop of links."""
    return Path(os.path.realpath(path))


def _is_hidden(inside: Path) -> bool:
    """Archives from a Mac bring hidden `._name.yaml` files along."""
    return any(part.startswith(".") for part in inside.parts)
