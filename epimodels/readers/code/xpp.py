"""XPP's ``.ode`` files, as a program of plain assignments."""

import re
from dataclasses import replace

from checks.errors import InputError, place
from checks.formulas.notation import ONLY_ORDINARY
from checks.formulas.spelling import quoted
from checks.formulas.terms import FUNCTIONS
from epimodels.readers.code.lexer import MATLAB, R, plain_signs
from epimodels.readers.code.parser import parse
from epimodels.readers.code.program import read_program
from epimodels.readers.code.tracing import PI
from epimodels.readers.code.tree import MISSING, Node, assignment, function, named
from epimodels.readers.listing import DISCRETE, NOISE, Listing, Warn

_NAME = r"[^\W\d]\w*"
_DISCRETE = f"this {DISCRETE}"
_REFUSED = {
    "g": f'"global" is an event that resets the state; {ONLY_ORDINARY}',
    "m": f'"markov" {NOISE}',
    "v": f'"volterra" is a distributed delay; {ONLY_ORDINARY}',
    "sol": f'"solve" is an algebraic constraint; {ONLY_ORDINARY}',
}
_BUILT_IN = {*FUNCTIONS, "t", "pi", "delay", "heav", "normal", "sin", "cos"}


def read_xpp(text: str, system: int | None, warn: Warn) -> Listing:
    """Letter case is ignored, and a name keeps its first spelling."""
    spellings = {name: name for name in _BUILT_IN}
    statements: list[Node] = []
    joined = re.sub(r"\\ *\n", "\0", plain_signs(text))
    number = 1
    for row in joined.split("\n"):
        line = row.split("#")[0].replace("\0", " ").strip()
        with place(f"line {number}"):
            if re.match(r"#\s*include\s+\S+\.\w+\s*$", row):
                raise InputError("an included file is not read; paste it in")
            if re.fullmatch(r"d(one)?", line, re.IGNORECASE):
                break
            statements += _Line(number, spellings).statements(line)
        number += 1 + row.count("\0")
    if not any(node.parts[0].text == "pi" for node in statements):
        statements = [_with_pi(node) for node in statements]
    started = {node.parts[0].text for node in statements}
    for state in [name[:-1] for name in started if name.endswith("'")]:
        if f"{state}(0)" not in started and any(name.endswith("(0)") for name in started):
            statements.append(assignment(named(f"{state}(0)", 1), Node("number", 1, "0")))
    if not any(name.endswith("'") for name in started):
        raise InputError('no differential equations were found; they are lines such as "s\'=…"')
    listing = read_program(Node("block", 1, "", tuple(statements)), R, system, warn)
    return replace(listing, ignores_case=True)


def _with_pi(node: Node) -> Node:
    if node.kind == "name" and node.text == "pi":
        return Node("number", node.line, PI)
    return replace(node, parts=tuple(map(_with_pi, node.parts))) if node.parts else node


class _Line:
    def __init__(self, number: int, spellings: dict[str, str]) -> None:
        self.number, self.spellings = number, spellings

    def spelt(self, name: str) -> str:
        return self.spellings.setdefault(name.lower(), name)

    def statements(self, line: str) -> list[Node]:
        if line.startswith("@") and re.search(r"\bmeth\w*\s*=\s*d", line, re.IGNORECASE):
            raise InputError(_DISCRETE)
        if not line or line.startswith(("@", '"')):
            return []
        if "[" in line.split("=")[0] and not line.lower().startswith("aux"):
            raise InputError("an array of equations must be written out")
        if keyword := re.match(r"([A-Za-z]+)\s+(?![\s=('/])(.*)", line):
            return self.declared(keyword[1].lower(), keyword[2])
        left, equals, right = line.partition("=")
        left = re.sub(r"[\s!]", "", left)
        if match := re.fullmatch(rf"({_NAME})['′’]|[dD]({_NAME})/[dD][tT]", left):
            return [self.assigned(self.spelt(match[1] or match[2]) + "'", right)]
        if match := re.fullmatch(rf"({_NAME})(\(0\))?", left if equals else ""):
            return [self.assigned(self.spelt(match[1]) + (match[2] or ""), right)]
        if re.fullmatch(rf"{_NAME}\([tT]\+1\)", left):
            raise InputError(_DISCRETE)
        if match := re.fullmatch(rf"({_NAME})\(({_NAME}(?:,{_NAME})*)\)", left):
            # A function's own parameters do not decide how the model's names are spelt.
            own = {name.lower(): name for name in match[2].split(",")} | {"t": "t"}
            name, body = self.spelt(match[1]), self.formula(right, own)
            parameters = [(own[key.lower()], MISSING) for key in match[2].split(",")]
            return [assignment(named(name, self.number), function(self.number, parameters, [body]))]
        raise InputError(_REFUSED["sol"] if left == "0" else f"cannot read {quoted(line)}")

    def declared(self, keyword: str, rest: str) -> list[Node]:
        """XPP goes by a keyword's first letters."""
        if cause := _REFUSED.get(keyword[0]) or _REFUSED.get(keyword[:3]):
            raise InputError(cause)
        entries = re.split(r"[\s,;]+", re.sub(r"\s*=\s*", "=", rest).strip(" ,;"))
        if keyword[0] in "wt" or keyword.startswith("sp"):
            cause = (
                NOISE
                if keyword[0] == "w"
                else "is a table or a special function, which is not read"
            )
            names = [
                self.spelt(entry.split("=")[0])
                for entry in entries[: None if keyword[0] == "w" else 1]
            ]
            return [
                assignment(named(x, self.number), Node("unreadable", self.number, f'"{x}" {cause}'))
                for x in names
            ]
        if keyword[0] not in "pni":
            return []
        found = []
        for name, _, value in (entry.partition("=") for entry in entries):
            if not re.fullmatch(_NAME, name):
                raise InputError(f"expected NAME=VALUE, found {quoted(name)}")
            found.append(
                self.assigned(self.spelt(name) + "(0)" * (keyword[0] == "i"), value or "0")
            )
        return found

    def assigned(self, name: str, formula: str) -> Node:
        return assignment(named(name, self.number), self.formula(formula, {}))

    def formula(self, text: str, own: dict[str, str]) -> Node:
        if re.search(r"\bif\s*\(", text, re.IGNORECASE):
            return Node("control", self.number, "branch")
        if re.search(r"\bint\s*[\[{]", text, re.IGNORECASE):
            return Node(
                "unreadable", self.number, f"an integral is a distributed delay; {ONLY_ORDINARY}"
            )
        text = re.sub(
            rf"(?<![\w.]){_NAME}", lambda n: own.get(n[0].lower()) or self.spelt(n[0]), text
        )
        parts = parse("\n" * (self.number - 1) + text.rstrip("; "), MATLAB).parts
        if len(parts) != 1 or re.search(r"[%']", text):
            return Node("unreadable", self.number, f"cannot read {quoted(text.strip())}")
        return (
            Node("unreadable", self.number, parts[0].text)
            if parts[0].kind == "unreadable"
            else parts[0]
        )
