"""The built-in properties, and which of them apply to a description."""

from collections.abc import Iterable
from difflib import get_close_matches

from pluscalgen.errors import UsageError
from pluscalgen.language.tree import Description
from pluscalgen.language.walk import has_cs, has_ncs

LIVENESS = ("deadlock_free", "livelock_free", "progress", "starvation_free")
BUILT_IN = ("mutex", *LIVENESS, "overtaking", "fifo", "assertions", "outcomes")
_ON_REQUEST = ("livelock_free", "progress", "overtaking", "fifo")


def why_inapplicable(description: Description, name: str) -> str | None:
    if name == "outcomes":
        return None if description.observe else "the file has no `observe`"
    if name not in BUILT_IN or name in ("deadlock_free", "assertions"):
        return None
    contenders = [family for family in description.families if has_cs(family)]
    if not contenders:
        return "no process has a `cs`"
    if name in ("overtaking", "fifo") and not all(map(has_ncs, contenders)):
        return "a process with a `cs` has no `ncs`"
    return None


def _known(description: Description) -> list[str]:
    return [*BUILT_IN[:-1], *(each.name for each in description.invariants), "outcomes"]


def applicable(description: Description) -> list[str]:
    """In the order in which reports list them."""
    return [name for name in _known(description) if not why_inapplicable(description, name)]


def default(description: Description) -> list[str]:
    return [name for name in applicable(description) if name not in _ON_REQUEST]


def select(description: Description, names: Iterable[str] | None) -> list[str]:
    """The properties called `names` in report order, or the default ones for None."""
    if names is None:
        return default(description)
    wanted, known = dict.fromkeys(names), dict.fromkeys(_known(description))
    for name in wanted:
        if name not in known:
            close = get_close_matches(name, known, n=1)
            advice = f"did you mean '{close[0]}'?" if close else f"choose from {', '.join(known)}"
            raise UsageError(f"unknown property '{name}': {advice}")
        if reason := why_inapplicable(description, name):
            raise UsageError(f"'{name}' does not apply to {description.file}: {reason}")
    return [name for name in known if name in wanted]
