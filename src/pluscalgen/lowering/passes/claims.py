"""States the properties as claims about the core program."""

from pluscalgen.language import tree
from pluscalgen.language.walk import is_ncs
from pluscalgen.lowering.core.algebra import both, equal, implies, negate, shift
from pluscalgen.lowering.core.intervals import Estimator
from pluscalgen.lowering.core.program import Event, Liveness, Outcome, Program
from pluscalgen.lowering.core.terms import (
    DONE,
    TRUE,
    At,
    BufferLength,
    Call,
    Const,
    Definition,
    Label,
    Parameter,
    Quantified,
    Term,
)
from pluscalgen.lowering.core.weights import require_printable
from pluscalgen.lowering.passes.ranges import overflow_error
from pluscalgen.lowering.request import VISIT, Request
from pluscalgen.lowering.steps.plain import Guarded, plain
from pluscalgen.lowering.steps.scope import Scope


def is_cs(statement: tree.Statement | None) -> bool:
    return isinstance(statement, tree.CriticalSection)


class Claims:
    def __init__(self, program: Program, scope: Scope, request: Request) -> None:
        self.program, self.scope, self.request = program, scope, request
        self.ncs, self.cs = program.labels(is_ncs), program.labels(is_cs)
        inside = {s.label for s in program.steps if s.label.node and s.label.node.inside_cs}
        self.in_cs = self._define("InCs", frozenset(inside))
        self.resting = self._define("Resting", self.ncs | {DONE})

    def add(self) -> None:
        program, wanted = self.program, self.request.properties
        for name in wanted:
            if name in program.invariants:
                formula = self._formula(program.invariants[name])
                program.safety[name] = both(formula.safe, formula.value)
            elif name == "mutex":
                program.safety[name] = self._mutex()
            elif name == "assertions":
                program.safety[name] = implies(self._final(), self._columns()[1])
            elif name == "outcomes":
                self._outcomes()
            elif name == VISIT:
                visitor = Const(program.ids.values[self.request.visitor])
                program.safety[name] = negate(At(visitor, self.cs))
            elif claim := self._liveness(name):
                program.liveness.append(claim)

    def _define(self, name: str, places: frozenset[Label]) -> Definition:
        who = self._process("p")
        return Definition(name, who, At(who, places))

    def _process(self, name: str) -> Parameter:
        return Parameter(name, self.program.ids.interval)

    def _everyone(self, who: Parameter, condition: Term) -> Term:
        return Quantified("all", who, self.program.ids.low, self.program.ids.high, condition)

    def _formula(self, formula: tree.Formula) -> Guarded:
        value, safe = plain(formula.expression, self.scope)
        require_printable([value, safe], self.program.description, formula.expression.position)
        if self.request.ignore_bounds:
            return Guarded(value, safe)
        estimator = Estimator(self.program.ranges, precise=self.request.precise_intervals)
        estimator.interval(value, {})
        if estimator.overflowed:
            raise overflow_error(self.program.description, formula.expression.position)
        return Guarded(value, estimator.prune(safe, {}))

    def _mutex(self) -> Term:
        p, q = self._process("p"), self._process("q")
        apart = negate(both(Call(self.in_cs, p), Call(self.in_cs, q)))
        return self._everyone(p, Quantified("all", q, shift(p, 1), self.program.ids.high, apart))

    def _ended(self) -> Term:
        who = self._process("p")
        return self._everyone(who, At(who, frozenset({DONE})))

    def _final(self) -> Term:
        if self.program.description.machine.memory != "tso":
            return self._ended()
        who = self._process("p")
        return both(self._ended(), self._everyone(who, equal(BufferLength(who), Const(0))))

    def _columns(self) -> tuple[list[Term], Term]:
        columns = [self._formula(each) for each in self.program.description.observe]
        return [each.value for each in columns], both(*(each.safe for each in columns))

    def _outcomes(self) -> None:
        columns, safe = self._columns()
        final = both(self._final(), safe)
        if self.request.row is None:
            self.program.outcome = Outcome(final, tuple(columns))
        else:
            matches = map(equal, columns, map(Const, self.request.row))
            self.program.safety["outcomes"] = negate(both(final, *matches))

    def _liveness(self, name: str) -> Liveness | None:
        if name == "deadlock_free":
            anything = Event(self.ncs | self.cs, writes=True)
            return Liveness(name, "strict", negate(self._ended()), never=anything)
        if name == "livelock_free":
            return Liveness(name, "strict", TRUE, Event(self.ncs | self.cs), Event(writes=True))
        if name not in ("progress", "starvation_free"):
            return None
        victim = self._process("p")
        trying = negate(Call(self.resting, victim))
        if self.program.description.machine.scheduler != "parallel":
            entry = Event(self.cs, victim if name == "starvation_free" else None)
            return Liveness(name, "lingering", trying, never=entry, victim=victim)
        # Nothing holds back a process at `cs`, so in a fair run to be there is to take that step.
        who = victim if name == "starvation_free" else self._process("q")
        outside = negate(At(who, self.cs))
        outside = outside if who is victim else self._everyone(who, outside)
        return Liveness(name, "lingering", both(trying, outside), victim=victim)
