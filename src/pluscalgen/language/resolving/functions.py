"""The built-in functions: their signatures, and what to say of a call that fits none."""

from pluscalgen.language import tree
from pluscalgen.language.diagnostics import Diagnostic, did_you_mean, quoted
from pluscalgen.language.resolving.scope import Scope
from pluscalgen.language.syntax.terms import ParseNode
from pluscalgen.language.traits import PROCEDURES

AGGREGATES: dict[str, tuple[tree.Type, tree.Type]] = {
    "all": ("boolean", "boolean"),
    "any": ("boolean", "boolean"),
    "count": ("boolean", "integer"),
    "sum": ("integer", "integer"),
    "max": ("integer", "integer"),
    "min": ("integer", "integer"),
}
"""The type of the elements, and of the result."""
PRIMITIVES = {
    "test_and_set": ("x",),
    "exchange": ("x", "v"),
    "fetch_and_add": ("x", "d"),
    "compare_and_swap": ("x", "old", "new"),
}
FUNCTIONS = (*AGGREGATES, "choose", *PRIMITIVES, *PROCEDURES)
_OTHER_NAMES = {
    "wait": ("p", "down", "semwait", "sem_wait"),
    "signal": ("v", "up", "post", "semsignal", "sem_post"),
    "lock": ("acquire",),
    "unlock": ("release",),
    "test_and_set": ("tas", "ts", "tsl"),
    "compare_and_swap": ("cas", "cmpxchg"),
    "fetch_and_add": ("faa",),
    "exchange": ("xchg", "fetch_and_store", "get_and_set"),
    "all": ("forall",),
    "any": ("exists",),
    "choose": ("random", "rand"),
}


def arguments_of(term: ParseNode) -> tuple[ParseNode, ...]:
    """Of a primitive or a procedure, after checking their number."""
    name = term.parts[0].word
    wanted = PRIMITIVES.get(name) or PROCEDURES[name].parameters
    if len(term.parts) - 1 != len(wanted):
        message = f"`{name}` takes {len(wanted)} argument{'s' * (len(wanted) > 1)}"
        raise Diagnostic(term.position, message, f"write `{name}({', '.join(wanted)})`")
    return term.parts[1:]


def unknown_function(name: ParseNode, scope: Scope) -> Diagnostic:
    ours = [key for key, others in _OTHER_NAMES.items() if name.word.lower() in others]
    advice = f"did you mean '{ours[0]}'?" if ours else did_you_mean(name.word, FUNCTIONS)
    meaning = scope.names.get(name.word)
    if isinstance(meaning, tree.Variable) and meaning.index:
        advice = f"an index goes in square brackets: `{name.word}[k]`"
    advice = advice or "there are no functions of your own: write its body here"
    return Diagnostic(name.position, f"unknown function {quoted(name.word)}", advice)
