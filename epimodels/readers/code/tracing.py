"""Follow a program's names to formulas. Nothing is computed: the values here are text."""

from collections.abc import Collection
from contextlib import suppress
from functools import partial
from itertools import count

from checks.errors import InputError, PlacedError, place
from checks.formulas.notation import ONLY_ORDINARY, OTHER_FUNCTIONS
from checks.formulas.spelling import depends_on_time, unknown_function
from checks.formulas.terms import FUNCTIONS, Term, called, combined, negated, total
from epimodels.readers.code.cells import Closure, Items, Scope, Value
from epimodels.readers.code.lexer import JULIA, MATLAB, R
from epimodels.readers.code.names import Names, Program
from epimodels.readers.code.scopes import UNCHANGING, control_refusal
from epimodels.readers.code.tree import Node, bare_name, vector
from epimodels.readers.listing import NOISE, differentiated

MAX_STEPS = 200_000
PI = "3.141592653589793"

_PACKAGES = ("np", "numpy", "math", "sp", "scipy", "sympy", "jnp", "torch", "Base", "base")
_CONSTANTS = {"pi": PI, "e": "exp(1)", "E": "exp(1)"}
_SYNONYMS = {"power": "pow", "fabs": "abs"} | {
    spelling: name
    for name in ("max", "min")
    for spelling in (f"p{name}", f"f{name}", f"{name}imum")
}
_GATHERING = ("c", "vertcat", "horzcat", "vcat", "rbind", "cbind", "SVector")
_RECORDS = ("list", "dict", "data.frame")
_LOADERS = (
    *("read.csv", "read.table", "read_csv", "readRDS", "read_yaml", "load", "safe_load"),
    *("loadtxt", "read_excel", "xlsread", "readtable", "input", "readline", "parse_args"),
    *("symbols", "Symbol"),
)
"""What these take from a file or from the user stays open."""
_FITTERS = ("curve_fit", "minimize", "least_squares", "optim", "fminsearch", "lsqcurvefit")
"""So does what these find, outside the right-hand side."""
_SUMMARIES = "mean median sd std var quantile round floor ceil ceiling int len length numel nrow"
"""Of constants, these give a constant wherever they stand."""
_ARRAYS = "seq linspace logspace arange range rep repmat zeros ones full eye diag matrix reshape"
_DELAYS = ("lagvalue", "lagderiv", "delay", "pastvalue")
_NOISES = "rnorm runif rbinom rpois rand randn normrnd normal random gauss binomial poisson Normal"
_BRANCHES = ("ifelse", "if_else", "where", "switch", "heav", "heaviside", "piecewise", "case_when")


class Tracer(Names):
    def __init__(self, program: Program, named_states: Collection[str] = ()) -> None:
        super().__init__(program, named_states)
        self.steps = count()
        self.made: dict[tuple[Node, Scope], Scope] = {}
        """The calls whose names are looked at more than once."""

    def value(self, node: Node, scope: Scope) -> Value:
        if next(self.steps) > MAX_STEPS:
            raise InputError(f"written out in full, this has more than {MAX_STEPS} parts")
        match node.kind:
            case "number":
                return Term(node.text.removesuffix("."))
            case "name":
                if node.text == "ℯ":
                    return Term(_CONSTANTS["e"])
                return self.content(self.lookup(node.text, scope, node.line))
            case "negative":
                sign = negated if node.text == "-" else lambda term: term
                return self.each(sign, node.line, self.value(node.parts[0], scope))
            case "binary":
                return self._arithmetic(node, scope)
            case "vector":
                return self.items(node, scope, flat=self.language == MATLAB)
            case "outputs":
                return self._first_output(node, scope)
            case "function":
                return Closure(node, scope)
            case "property":
                return self.applied(Closure(node.parts[0], scope), Items([], []))
            case "call":
                return self._call(node, scope)
            case "effect":
                return self._effect(node, scope)
            case "index" | "field" | "element":
                return self._part(node, scope)
            case "assign":
                return self.value(node.parts[0], scope)
            case "block" if len(node.parts) == 1:
                return self.value(node.parts[0], scope)
            case "control":
                raise PlacedError(control_refusal(node, "reaches the equations"))
            case "unreadable":
                raise PlacedError(f"line {node.line}: {node.text}")
        raise InputError(
            f"expected a formula, found a {node.kind}" if node.line else "a value is missing"
        )

    def function(self, node: Node, scope: Scope) -> Closure | None:
        """The program's own function that a node stands for, also by its name in quotes."""
        with suppress(InputError):
            if node.kind == "field" and isinstance(self.value(node.parts[0], scope), Term):
                return None  # Such as y.sum, which is no entry of y.
            if node.kind == "string":
                found = self.content(self.lookup(node.text, scope))
            else:
                found = self.value(node, scope)
            if isinstance(found, Items) and "__call__" in found.keys:
                found = self.content(found.cells[found.keys.index("__call__")])
            return found if isinstance(found, Closure) else None
        return None

    def applied(self, closure: Closure, arguments: Items) -> Value:
        scope = self.entered(closure, arguments)
        result = self.value(scope.body.result(), scope)
        scope.inlined = isinstance(result, Term)
        if scope.constructs and isinstance(result, Items):
            result.unfinished = True  # It may inherit more.
        return result

    def _arithmetic(self, node: Node, scope: Scope) -> Value:
        chain = []
        while node.kind == "binary":
            chain.append(node)
            node = node.parts[0]
        result = self.value(node, scope)
        for link in reversed(chain):
            if link.text not in "+-*/^":
                raise PlacedError(f'line {link.line}: the operator "{link.text}" is not read')
            right = self.value(link.parts[1], scope)
            result = self.each(partial(self._joined, link.text), link.line, result, right)
        return result

    def _joined(self, operator: str, left: Term, right: Term) -> Term:
        base = self.cells.get(left.text)
        if operator == "^" and base and base is self.free.get("e") and right.names:
            return called("exp", [right])
        return combined(left, operator, right)

    def _first_output(self, node: Node, scope: Scope) -> Value:
        """What a MATLAB function gives in a formula. Derivatives may be one output each."""
        first = self.value(node.parts[0], scope)
        derivatives = all(differentiated(output.text) for output in node.parts)
        if isinstance(first, Items) or not derivatives or len(node.parts) == 1:
            return first
        return self.items(vector(node.line, list(node.parts)), scope, flat=False)

    def _called(self, call: Node, scope: Scope) -> Scope | None:
        if (call, scope) not in self.made and (closure := self.function(call.parts[0], scope)):
            arguments = self.items(call, scope, flat=False)
            self.made[call, scope] = self.entered(closure, arguments, scope.moving)
        return self.made.get((call, scope))

    def _effect(self, node: Node, scope: Scope) -> Value:
        if not (inner := self._called(node.parts[0], scope)):
            raise InputError(f'cannot follow what "{node.parts[0].callee}" does to "{node.text}"')
        inner.given.pop(node.text, None)  # It is there to be filled, as Julia's du is.
        return self.content(self.lookup(node.text, inner))

    def _part(self, node: Node, scope: Scope) -> Value:
        head = node.parts[0]
        if node.kind == "field" and head.text in _PACKAGES and node.text in _CONSTANTS:
            return Term(_CONSTANTS[node.text])
        if node.kind == "index" and head.text in ("SA", "Float64"):
            return self.items(node, scope, flat=False)
        several = self.language == MATLAB and node.kind == "element" and head.kind == "call"
        if several and (inner := self._called(head, scope)):
            outputs = vector(node.line, list(inner.body.result().parts))
            return self.part(self.items(outputs, inner, flat=False), node, scope)
        owner = self.value(head, scope)
        if isinstance(owner, Closure) and owner.node.text == "class":
            owner.attributes = owner.attributes or self.applied(owner, Items([], []))
            owner = owner.attributes
        return self.part(owner, node, scope)

    def _call(self, node: Node, scope: Scope) -> Value:
        head, name = node.parts[0], node.callee
        if closure := self.function(head, scope):
            return self.applied(closure, self.items(node, scope, flat=False))
        if head.kind == "name" and (cell := self.lookup(name, scope)).scope:
            assigned = cell.scope.body.whole.get(name, [])
            if any(assignment.value.kind in ("function", "name") for assignment in assigned):
                self.content(cell)  # It may be defined twice, or in a branch.
        if self.language == MATLAB and head.kind == "name" and not self._is_free(name, scope):
            return self._indexed_or_unknown(node, scope)
        if name in _LOADERS or (name in _FITTERS and not scope.moving):
            return self.unknown(node.line)
        if name in ("user", "parameter", "field"):
            defaults = [part for key, part in node.arguments if key in ("", "default")]
            return self.value(defaults[0], scope) if defaults else self.unknown(node.line)
        if name == "partial" and node.parts[1:] and (inner := self.function(node.parts[1], scope)):
            given = inner.with_bound(
                self.items(vector(0, [*node.parts[2:]], [*node.keys[1:]]), scope, False)
            )
            return Closure(inner.node, inner.scope, given)
        return (
            self._container(node, scope)
            or self._mathematics(node, scope)
            or self._indexed_or_unknown(node, scope)
        )

    def _is_free(self, name: str, scope: Scope) -> bool:
        return self.lookup(name, scope) is self.free.get(name)

    def _container(self, node: Node, scope: Scope) -> Value | None:
        """A call that makes a vector or a record, or reads one."""
        head, name = node.parts[0], node.callee
        if name in UNCHANGING and (len(node.parts) > 1 or head.kind == "field"):
            method = head.kind == "field" and head.parts[0].text not in _PACKAGES
            inner = self.value(head.parts[0] if method else node.parts[1], scope)
            if not isinstance(inner, Items):
                return inner
            keys = [""] * len(inner.keys) if name in ("values", "unname") else inner.keys
            return Items(inner.cells, keys, name != "tuple", inner.unfinished)
        if name == "setNames" and len(node.parts) == 3:
            return self._renamed(node, scope)
        if name == "modifyList" and len(node.parts) == 3:
            old, new = (self.value(part, scope) for part in node.parts[1:])
            if isinstance(old, Items) and isinstance(new, Items) and all(old.keys + new.keys):
                merged = dict(zip(old.keys + new.keys, old.cells + new.cells, strict=True))
                if not new.unfinished:
                    return Items([*merged.values()], [*merged], unfinished=old.unfinished)
            return self.unknown(node.line)
        if name == "get" and head.kind == "field" and len(node.parts) > 1:
            owner = self.value(head.parts[0], scope)
            lacking = isinstance(owner, Items) and not (
                owner.unfinished or node.parts[1].text in owner.keys
            )
            if lacking and node.parts[2:]:
                return self.value(node.parts[2], scope)
            return self.part(owner, Node("field", node.line, node.parts[1].text, head.parts), scope)
        if name == "struct":
            keys = [key.text for key in node.parts[1::2]][: len(node.parts[2::2])]
            return self.items(vector(node.line, list(node.parts[2::2]), keys), scope, flat=False)
        if name in (*_GATHERING, *_RECORDS, "Dict"):
            return self.items(node, scope, flat=name in _GATHERING)
        if node.keys and all(node.keys) and name[:1].isupper():
            record = self.items(node, scope, flat=False)
            record.unfinished = True  # Its type may have defaults.
            return record
        return None

    def _mathematics(self, node: Node, scope: Scope) -> Value | None:
        name = _SYNONYMS.get(node.callee, node.callee)
        if name not in (*FUNCTIONS, "sum", "square") or any(node.keys):
            return None
        operands = [self.value(part, scope) for part in node.parts[1:] or node.parts[0].parts]
        if name == "sum" and operands[1:] and self.language != R:
            return None
        if name == "sum" or (name in ("max", "min") and len(operands) == 1):
            if any(map(self.has_hidden_part, operands)) and not any(map(self.varies, operands)):
                return self.unknown(node.line)  # It may have any number of entries.
            terms = [term for operand in operands for term in self._terms(operand, name)]
            if not terms:
                return None
            return total(terms) if name == "sum" else called(name, terms)
        if name == "square" and operands:
            return self.each(lambda x: combined(x, "^", Term("2")), node.line, *operands[:1])
        if name == "log" and len(operands) == 2:
            logs = [called("log", [self.scalar(operand)]) for operand in operands]
            top, base = reversed(logs) if self.language == JULIA else logs
            return combined(top, "/", base)
        return self.each(lambda *terms: called(name, terms), node.line, *operands)

    def _terms(self, operand: Value, function: str) -> list[Term]:
        if isinstance(operand, Items) and not operand.unfinished:
            return [self.scalar(self.content(cell)) for cell in operand.cells]
        origin = self.origin(operand) if isinstance(operand, Term) else None
        if origin is self.state and function == "sum":
            return [Term(self.population.mark)]
        if origin and origin.entries:
            raise InputError(f'the entries of "{origin.name}" must be written out')
        return [self.scalar(operand)]

    def _renamed(self, call: Node, scope: Scope) -> Value:
        """R's ``setNames``. Names that are not written out change nothing."""
        values, names = self.value(call.parts[1], scope), call.parts[2]
        keys = [part.text for part in names.parts[1:] if part.kind == "string"]
        if not isinstance(values, Items) or not len(keys) == len(names.parts) - 1 == len(
            values.cells
        ):
            return values
        cells = (
            self.cell(key, cell.line, partial(self.content, cell), scope, passes=True)
            for key, cell in zip(keys, values.cells, strict=True)
        )
        return Items(list(cells), keys)

    def _indexed_or_unknown(self, node: Node, scope: Scope) -> Value:
        name, line = node.callee, node.line
        if name in _BRANCHES:
            raise PlacedError(
                control_refusal(Node("control", line, "branch"), "reaches the equations")
            )
        if name in _NOISES.split():
            if not scope.moving:
                return self.unknown(line)  # It is drawn once, before the run.
            raise PlacedError(f'line {line}: "{name}" {NOISE}')
        timed = [part for part in node.parts[1:] if self._is_timed(part, scope)]
        lagged = any(
            p.text == "-" and self._is_timed(p.parts[0], scope) and p.parts[0].kind == "name"
            for p in timed
        )
        if name in _DELAYS or (lagged and name not in OTHER_FUNCTIONS):
            raise PlacedError(f'line {line}: "{name}" is a delay; {ONLY_ORDINARY}')
        head = self.lookup(name, scope) if node.parts[0].kind == "name" else None
        if head and head in self.state.entries.values() and [p.kind for p in timed] == ["name"]:
            return self.content(head)
        if timed:
            raise PlacedError(f'line {line}: "{name}": {depends_on_time(name)}')
        literal = all(part.kind in ("number", "range") for part in node.parts[1:])
        literal = literal and (scope.moving or len(node.parts) == 2)  # As p(1), of a p not shown.
        known = head is None or not self._is_free(name, scope)
        if (
            self.language == MATLAB
            and node.parts[1:]
            and (known or (literal and name not in (*OTHER_FUNCTIONS, *_ARRAYS.split())))
        ):
            return self._part(node, scope)
        if self._is_constant(node, scope):
            return self.unknown(line)
        with place(f"line {line}"):
            raise InputError(unknown_function(bare_name(name) + " with keywords" * any(node.keys)))

    def _is_constant(self, call: Node, scope: Scope) -> bool:
        """Whether a function that is not known gives one number for the whole run."""
        if not scope.moving:
            return call.callee not in _ARRAYS.split()
        operands = (*call.parts[0].parts, *call.parts[1:])
        with suppress(InputError):
            return call.callee in _SUMMARIES.split() and not any(
                self.varies(self.value(operand, scope)) for operand in operands
            )
        return False

    def _is_timed(self, node: Node, scope: Scope) -> bool:
        with suppress(InputError):
            value = self.value(node, scope)
            return isinstance(value, Term) and self.time in self.reached(value)
        return False
