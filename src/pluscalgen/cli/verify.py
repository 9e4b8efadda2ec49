"""`pluscalgen verify`."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import click

from pluscalgen import catalogue
from pluscalgen.checking import batch
from pluscalgen.checking.engine_pool import core_count
from pluscalgen.checking.options import Options
from pluscalgen.cli import completion, parameters
from pluscalgen.cli.batch_formats import BATCH_FORMATS, show_batch
from pluscalgen.cli.console import safe_line, say
from pluscalgen.cli.outputs import refuse_overwriting
from pluscalgen.language.overrides import Overrides
from pluscalgen.results import FileReport


@click.command("verify")
@click.argument("paths", nargs=-1, shell_complete=completion.files)
@click.option(
    "--expect", metavar="FILE", help="Apply these expectations to every file, in place of its own."
)
@parameters.override_options
@parameters.engine_options
@parameters.pool_options
@parameters.format_option(*BATCH_FORMATS)
@parameters.output_option
def verify_command(
    paths: tuple[str, ...],
    expect: str | None,
    overrides: Overrides,
    options: Options,
    jobs: int | None,
    cluster: str | None,
    output_format: str,
    output: Path | None,
) -> None:
    """Check files and folders against their `expect`; with no path, the catalogue.

    A file gets 600 seconds unless --timeout says otherwise. Exits with 0 if all is as expected,
    1 if something is not, 2 if a file could not be read, 3 if something is unknown.
    """
    named = [path for path in paths if not Path(path).is_dir() and catalogue.look_up(path)]
    if named[1:]:
        say(f"{len(named)} names are not files here, so they are taken from the catalogue.")
    elif named:
        parameters.say_if_from_catalogue(named[0])
    files = batch.find_files(paths, expect)
    inputs = [each for each in files.values() if isinstance(each, str | Path)]
    if expect:
        inputs.append(catalogue.look_up(expect) or expect)
    refuse_overwriting(inputs)
    options = replace(
        options,
        timeout=options.timeout or batch.DEFAULT_TIMEOUT,
        jobs=min(jobs or core_count(), len(files)),
    )
    with _progress(len(files)) as on_report:
        verified = batch.verify(
            files,
            options,
            overrides,
            expect,
            witnesses=output_format == "html",
            cluster=cluster,
            on_report=on_report,
            on_setup=say,
        )
    show_batch(verified, overrides, output_format, output)
    sys.exit(verified.exit_code)


@contextmanager
def _progress(total: int) -> Iterator[Callable[[FileReport], None]]:
    if not sys.stderr.isatty():
        numbers = iter(range(1, total + 1))
        yield lambda report: say(f"[{next(numbers)}/{total}] {report.file}: {report.outcome}")
        return
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn

    latest = TextColumn("{task.description}", markup=False)
    columns = (BarColumn(), MofNCompleteColumn(), TimeElapsedColumn(), latest)
    with Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("", total=total)
        yield lambda report: bar.update(task, advance=1, description=safe_line(report.file))
