"""Writes specs for use by hand, and the commands that check them."""

import hashlib
import re
import shlex
import shutil
import subprocess
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from pluscalgen.checking.engine_pool import EnginePool
from pluscalgen.checking.options import Options
from pluscalgen.checking.planner import first_overtaking_limit
from pluscalgen.engines.spin import commands
from pluscalgen.engines.tlc.engine import Tlc
from pluscalgen.errors import UsageError
from pluscalgen.files import write_atomically
from pluscalgen.language.tree import Description
from pluscalgen.lowering.pipeline import lower
from pluscalgen.lowering.request import BOUNDED_WAITING, Request
from pluscalgen.runners import discovery
from pluscalgen.targets.core_text import print_core
from pluscalgen.targets.pluscal.module import print_pluscal
from pluscalgen.targets.promela.model import print_promela
from pluscalgen.targets.text import Names, file_stem

TARGETS = ("pluscal", "promela", "all", "core")
"""`all` is the two that an engine can check."""
_COMMENTS = {".pml": "/* {} */", ".core": "# {}", ".tla": "\\* {}", ".cfg": "\\* {}"}
_SEAL = re.compile(
    r"(?:\\\*|/\*|#) Exported by pluscalgen, checksum ([0-9a-f]{12})\.(?: \*/)?\s*\Z"
)


@dataclass(frozen=True)
class Export:
    files: tuple[Path, ...]
    commands: tuple[str, ...]
    """For a shell, in order. The first goes to the folder."""


def request_for(
    description: Description, properties: Sequence[str], *, merge: bool = False
) -> Request:
    names = (*properties, *([BOUNDED_WAITING] if "overtaking" in properties else []))
    return Request(names, overtaking_limit=first_overtaking_limit(description), merge=merge)


def export(
    description: Description, request: Request, folder: Path, to: str, *, force: bool = False
) -> Export:
    if to not in TARGETS:
        raise UsageError(f"unknown target '{to}': choose from {', '.join(TARGETS)}")
    texts: dict[str, str] = {}
    lines = [["cd", str(folder)]]
    for target, make in (("pluscal", _pluscal), ("promela", _promela), ("core", _core)):
        if to == target or (to == "all" and target != "core"):
            files, own_lines = make(description, request)
            texts |= files
            lines += own_lines
    edited = [str(folder / name) for name in texts if not force and _is_edited(folder / name)]
    if edited:
        raise UsageError(f"{', '.join(edited)}: changed by hand. Pass --force to overwrite")
    for name, text in texts.items():
        mark = _COMMENTS[Path(name).suffix].format(
            f"Exported by pluscalgen, checksum {_checksum(text)}."
        )
        write_atomically(folder / name, f"{text}{mark}\n")
    join = subprocess.list2cmdline if sys.platform == "win32" else shlex.join
    return Export(tuple(folder / name for name in texts), tuple(map(join, lines)))


def _pluscal(description: Description, request: Request) -> tuple[dict[str, str], list[list[str]]]:
    spec = print_pluscal(lower(description, request))
    with EnginePool(Options("tlc", "local")) as engine_pool:
        (tlc,) = engine_pool.engines
        assert isinstance(tlc, Tlc)
        module = f"{spec.module}.tla"
        files = {module: tlc.translated(spec, engine_pool.cancellation)}
    java = ["java" if shutil.which("java") else str(discovery.find_java())]
    java += ["-XX:+UseParallelGC", "-cp", str(discovery.find_jar())]
    lines = [[*java, "pcal.trans", "-nocfg", module]]
    other_fairness = {c.name for c in spec.words.program.liveness if c.fairness != "lingering"}
    files[f"{spec.module}.cfg"] = spec.config(
        [p for p in request.properties if p not in other_fairness]
    )
    stems = Names(lambda _: False)
    for name in request.properties:
        config = f"{spec.module}_{stems.give(name, name.lower())}.cfg"
        files[config] = spec.config([name])
        # -deadlock turns TLC's own deadlock check off. The metadir keeps quick runs apart.
        folder = f"states/{stems[name]}"
        lines.append(
            [*java, "tlc2.TLC", "-deadlock", "-metadir", folder, "-config", config, module]
        )
    return files, lines


def _promela(description: Description, request: Request) -> tuple[dict[str, str], list[list[str]]]:
    spec = print_promela(lower(description, request))
    compiles, searches = {}, []
    for claim in spec.separate_claims():
        pan, flags = commands.verifier_for(claim)
        compiles[pan] = ["cc", "-O2", *flags, *commands.sizing_flags(spec), "-o", pan, "pan.c"]
        searches.append([f"./{pan}", "-n", "-b", "-m2000000", *commands.claim_flags(claim)])
    lines = [["spin", *commands.generate(spec)], *compiles.values(), *searches]
    return {spec.file: spec.text}, lines


def _core(description: Description, request: Request) -> tuple[dict[str, str], list[list[str]]]:
    return {f"{file_stem(description.file)}.core": print_core(lower(description, request))}, []


def _checksum(text: str) -> str:
    """Blind to white space, which git and `pcal.trans` may change."""
    return hashlib.sha256("".join(text.split()).encode()).hexdigest()[:12]


def _is_edited(path: Path) -> bool:
    try:
        text = path.read_text(encoding="utf-8", errors="replace")
    except OSError:
        return False  # There is no such file, or writing it will fail and say why.
    seal = _SEAL.search(text)
    return seal is None or seal[1] != _checksum(text[: seal.start()])
