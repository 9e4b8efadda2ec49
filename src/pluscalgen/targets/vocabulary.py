"""What the expressions of one spec share, whatever its language."""

from dataclasses import dataclass, field

from pluscalgen.lowering.core.program import Family, Program
from pluscalgen.lowering.core.terms import Variable
from pluscalgen.targets.text import Names


@dataclass
class BaseVocabulary:
    program: Program
    names: Names
    outside: set[Variable]
    """Locals declared among the globals, so that more than their own process can get at them."""
    used: set[str] = field(init=False, default_factory=set)
    """The helpers and constants that the spec has to define."""
    families: dict[str | None, Family] = field(init=False)

    def __post_init__(self) -> None:
        self.families = {family.name: family for family in self.program.user_families}

    def is_per_process(self, variable: Variable) -> bool:
        return variable in self.outside and not self.families[variable.family].is_single
