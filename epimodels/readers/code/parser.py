"""A parser for as much of R, MATLAB and Julia as a model uses.

A statement that it cannot read becomes an ``unreadable`` node, which matters only if it reaches
the equations. So the rest of a script, with its plots and its fitting, is no obstacle.
"""

import re
from functools import partial

from checks.errors import InputError
from checks.formulas.spelling import quoted
from epimodels.readers.code import idioms
from epimodels.readers.code.lexer import JULIA, MATLAB, R, Token, tokens
from epimodels.readers.code.nesting import with_shared_variables
from epimodels.readers.code.tree import MISSING, Node, assignment, call, function, named, vector

ASSIGN, TUPLE, CHOICE, COMPARE, RANGE, SUM, PRODUCT, RATIONAL, SIGN, POWER = range(1, 11)
_BINDS = {
    **dict.fromkeys(("=", "<-", "<<-", "+=", "-=", "*=", "/=", "^="), ASSIGN),
    **dict.fromkeys(("?", "->", "=>", "|>"), CHOICE),
    **dict.fromkeys(("<", ">", "<=", ">=", "==", "!=", "~=", "&&", "||", "&", "|"), COMPARE),
    **{":": RANGE, "+": SUM, "-": SUM, "*": PRODUCT, "/": PRODUCT, "//": RATIONAL, "^": POWER},
}
_CLOSERS = {"(": ")", "[": "]", "{": "}"}
_CONTROLS = {
    **dict.fromkeys(("if", "switch", "try"), "branch"),
    **dict.fromkeys(("for", "parfor", "while", "repeat"), "loop"),
}
_ENDS = ("end", "endfunction", "endif", "endfor", "endwhile", "endswitch")
_CLAUSES = ("else", "elseif", "case", "otherwise", "catch", "finally")
_DECLARING = ("@parameters", "@variables", "@constants")
_LACKING = re.compile(r"nargin(?:<|==)|isempty|~isfield|~exist")
"""How MATLAB asks whether an argument was left out."""
_PREFIXES = ("const", "local", "global", "mutable")


def parse(text: str, language: str) -> Node:
    parser = _Parser(tokens(text, language), language)
    statements = parser.statements()
    while parser.take().kind != "end":
        statements += parser.statements()
    return Node("block", 1, "", tuple(statements))


class _Parser:
    def __init__(self, found: list[Token], language: str) -> None:
        self.tokens, self.language = found, language
        self.at = 0
        self.bracket = ""
        """The innermost open bracket, which decides what line ends and spaces mean."""

    @property
    def next(self) -> Token:
        while self.tokens[self.at].kind == "\n" and self.bracket == "(":
            self.at += 1
        return self.tokens[self.at]

    def after_next(self) -> Token:
        return self.tokens[min(self.at + 1, len(self.tokens) - 1)]

    def take(self) -> Token:
        token = self.next
        self.at += token.kind != "end"
        return token

    def skip(self, *kinds: str) -> bool:
        start = self.at
        while self.next.kind in kinds:
            self.at += 1
        return any(token.kind in kinds for token in self.tokens[start : self.at])

    def expect(self, kind: str) -> Token:
        if self.next.kind != kind:
            found = self.next.text.strip()
            raise InputError(f"did not expect {quoted(found)}" if found else "something is missing")
        return self.take()

    def is_word(self, *words: str) -> bool:
        return self.next.kind == "name" and self.next.text in words

    def at_block_end(self) -> bool:
        return self.next.kind in ("end", "}") or (self.language != R and self.is_word(*_ENDS))

    def at_statement_end(self) -> bool:
        return self.at_block_end() or self.next.kind in ("\n", ";", ",")

    def statements(self) -> list[Node]:
        outer, self.bracket = self.bracket, ""
        found = []
        while not self.at_block_end():
            if self.skip("\n", ";", ","):
                continue
            start = self.at
            try:
                statement = self.statement()
                if not (self.at_statement_end() or self.is_word(*_CLAUSES)):
                    self.expect("\n")
            except InputError as error:
                self.bracket = ""
                statement = self.unreadable(start, str(error))
            found.append(statement)
        self.bracket = outer
        return found

    def unreadable(self, start: int, cause: str) -> Node:
        """Pass over a statement, and keep the names that it may assign."""
        failed, depth, targets = self.at, 0, None
        self.at = start
        while self.next.kind != "end":
            kind = self.next.kind
            command = kind == "," and self.language == MATLAB and targets is None
            ends = (kind in ("\n", ";") or command) and self.at >= failed
            if self.at > start and depth <= 0 and (ends or kind == "}"):
                break
            depth += (kind in _CLOSERS) - (kind in _CLOSERS.values())
            if _BINDS.get(kind) == ASSIGN and depth <= 0 and targets is None:
                targets = self.tokens[start : self.at]
            self.at += 1
        line = self.tokens[start].line
        names = [named(token.text, line) for token in targets or () if token.kind == "name"]
        return Node("unreadable", line, cause, tuple(names), ("unclosed",) * (depth > 0))

    def statement(self) -> Node:
        token = self.next
        if self.language == R:
            return self.expression()
        if self.is_word(*_CLAUSES):
            self.take()
            return self.header() if token.text in ("elseif", "case") else self.optional()
        if self.is_word("load", "run", "@load") and self.words_follow():
            return self.command()
        macro = token.text.startswith("@") and not token.text.startswith("@ode_def")
        if self.language == JULIA and (self.is_word(*_PREFIXES) or macro):
            return self.prefixed()
        if self.is_word("global"):
            names = []
            while not self.at_statement_end():
                names.append(named(self.take().text, token.line))
            return Node("global", token.line, "", tuple(names[1:]))
        if self.is_word("return"):
            self.take()
            value = self.optional()
            return Node("return", token.line, "", () if value is MISSING else (value,))
        if self.is_word("function"):
            return self.declaration()
        return self.expression()

    def words_follow(self) -> bool:
        after = self.tokens[self.at + 1 : self.at + 3]
        option = "".join(token.text for token in after) in ("-mat", "-ascii")
        return option or after[0].kind in ("name", "string")

    def command(self) -> Node:
        """``load fit.mat beta``, as the call ``load('fit.mat', 'beta')``."""
        name, words = self.take(), [""]
        while not self.at_statement_end():
            token = self.take()
            words += [""] * token.spaced
            words[-1] += token.text
        strings = (Node("string", name.line, word) for word in words if word[:1] not in "-")
        return call(name.line, name.text, *strings)

    def optional(self) -> Node:
        return MISSING if self.at_statement_end() else self.statement()

    def header(self) -> Node:
        """What follows ``if`` or ``for``. Only a loop's counter matters."""
        counter = self.after_next() if self.next.kind == "(" else self.next
        assigns = any(t.text in ("=", "in", "∈") for t in self.tokens[self.at + 1 : self.at + 3])
        depth, start = 0, self.at
        while self.next.kind != "end" and (depth > 0 or self.next.kind not in ("\n", ";", ",")):
            if depth <= 0 and self.at > start and self.starts_statement():
                break
            kind = self.take().kind
            depth += (kind in _CLOSERS) - (kind in _CLOSERS.values())
            if self.language == R and depth <= 0:
                break
        return assignment(named(counter.text, counter.line), MISSING) if assigns else MISSING

    def starts_statement(self) -> bool:
        """Whether a name follows an operand, as in ``if (t > 5) beta = 0; end``."""
        previous = self.tokens[self.at - 1]
        operand = previous.kind in ("name", "number", ")", "]") and previous.text != "in"
        return operand and self.next.kind == "name" and not self.is_word("in")

    def prefixed(self) -> Node:
        prefix = self.take()
        if prefix.text in _DECLARING and not self.is_word("begin"):
            return self.declared(prefix.line)
        statement = self.optional()
        if prefix.text == "global" and statement.kind in ("assign", "update"):
            return Node(statement.kind, statement.line, "global", statement.parts)
        if prefix.text == "global":
            return Node("global", prefix.line, "", statement.parts or (statement,))
        if prefix.text == "@unpack" and statement.kind == "assign":
            target, value = statement.parts
            names = list(target.parts or [target])
            return assignment(vector(target.line, names, [name.text for name in names]), value)
        return statement

    def declared(self, line: int) -> Node:
        """ModelingToolkit's ``@variables S(t)=0.9 I(t)=0.1``."""
        defaults = []
        while not self.at_statement_end() or self.skip(","):
            name = named(self.expect("name").text, line)
            if self.next.kind == "(":
                self.arguments()
            if self.skip("="):
                defaults.append(assignment(name, self.expression(TUPLE)))
            if self.next.kind == "[":
                self.arguments()
        return Node("block", line, "", tuple(defaults))

    def body(self) -> list[Node]:
        statements = self.statements()
        self.take()
        return statements

    def declaration(self) -> Node:
        """``function out = name(…)`` in MATLAB, and ``function name(…)`` in Julia."""
        line = self.take().line
        head, outputs = self.postfix(self.primary()), []
        if self.next.kind == "=":
            self.take()
            outputs = [named(node.text, 0) for node in head.parts or [head]]
            head = self.postfix(self.primary())
        name = head.parts[0] if head.kind == "call" else head
        parameters = _parameters(head.arguments) if head.kind == "call" else []
        body = self.statements()
        closed = self.take().kind != "end"  # Without "end", the next function is not within it.
        if outputs:
            results = Node("outputs", line, "", tuple(outputs))
            body.append(Node("return", line, "", (results,)))
        made = function(line, parameters, body)
        return assignment(name, with_shared_variables(made, self.language) if closed else made)

    def binds(self) -> int:
        token = self.next
        if self.language == JULIA and token.kind in (",", "~"):
            return ASSIGN if token.kind == "~" else TUPLE * (not self.bracket)
        if token.kind.startswith("%") or (token.kind == "|>" and self.language == R):
            return PRODUCT
        if self.bracket == "[" and token.kind in "+-" and token.spaced:
            return SUM * (self.after_next().spaced or self.after_next().kind == "\n")
        return _BINDS.get(token.kind, 0)

    def expression(self, level: int = 0) -> Node:
        left = self.signed()
        while (binds := self.binds()) > level:
            operator = self.take()
            self.skip("\n")
            leftward = binds == ASSIGN or (binds == POWER and self.language != MATLAB)
            if binds == TUPLE:
                parts = [left, self.expression(TUPLE)]
                while self.skip(","):
                    self.skip("\n")
                    parts.append(self.expression(TUPLE))
                left = vector(left.line, parts)
            else:
                left = self.joined(left, operator, self.expression(binds - leftward))
        return left

    def joined(self, left: Node, operator: Token, right: Node) -> Node:
        kind, binds = operator.kind, _BINDS.get(operator.kind)
        if kind == "=" and self.language == JULIA and left.kind == "call":
            return assignment(
                left.parts[0], function(left.line, _parameters(left.arguments), [right])
            )
        if kind == "~" and left.kind not in ("name", "call"):
            return Node("binary", operator.line, kind, (left, right))
        if kind in ("=", "<-", "<<-", "~"):
            return assignment(left, right, shared=kind == "<<-")
        if kind in ("|>", "%>%") and self.language == R and (made := idioms.piped(left, right)):
            return made
        if kind == "->" and self.language == R:
            return assignment(right, left)
        if kind == "->":
            names = left.parts if left.kind == "vector" else [left]
            return function(left.line, _parameters([("", name) for name in names]), [right])
        if binds == ASSIGN:
            return Node("update", left.line, "", (left, right))
        if binds == COMPARE or kind == "?":
            return Node("control", operator.line, "branch", (left, right))
        kind = "/" if kind == "//" else kind
        return Node("range" if kind == ":" else "binary", operator.line, kind, (left, right))

    def signed(self) -> Node:
        if self.next.kind in ("!", "~") and self.after_next().kind not in (",", ")", "]"):
            return Node("control", self.take().line, "branch", (self.expression(SIGN),))
        if self.next.kind in ("+", "-"):
            sign = self.take()
            self.skip("\n")
            return Node("negative", sign.line, sign.kind, (self.expression(SIGN),))
        number = self.next.kind == "number"
        node = self.primary() if number else self.postfix(self.primary())
        glued = not self.next.spaced and (
            self.next.kind == "name" or (number and self.next.kind == "(")
        )
        if self.language == JULIA and glued:
            return Node("binary", node.line, "*", (node, self.expression(SIGN)))
        return node

    def primary(self) -> Node:
        token = self.next
        if token.kind == "name":
            return self.word(self.take())
        if token.kind in ("number", "string"):
            return Node(token.kind, token.line, self.take().text)
        if token.kind == "{" and self.language == R:
            self.take()
            statements = self.statements()
            self.expect("}")
            return Node("block", token.line, "", tuple(statements))
        if token.kind == "(":
            by_name = self.after_next().kind == ";"
            entries = self.arguments()
            if len(entries) == 1 and self.tokens[self.at - 2].kind != "," and not by_name:
                ((key, inner),) = entries
                return assignment(named(key, token.line), inner) if key else inner
            return vector(token.line, [node for _, node in entries], [key for key, _ in entries])
        if token.kind in ("[", "{"):
            return self.array()
        if token.kind in ("@", "\\"):
            self.take()
            return self.anonymous(token.line) if self.next.kind == "(" else self.primary()
        if token.kind == ":" and self.after_next().kind == "name":
            return Node("string", self.take().line, self.take().text)
        if token.kind == ":":
            return Node("range", self.take().line, "", (MISSING, MISSING))
        return named(self.expect("~").text, token.line)

    def anonymous(self, line: int) -> Node:
        parameters = _parameters(self.arguments())
        self.skip("\n")
        return function(line, parameters, [self.expression(TUPLE if self.bracket else 0)])

    def word(self, token: Token) -> Node:
        if token.text in _CONTROLS and (self.language != R or token.text not in ("switch", "try")):
            return self.control(token)
        if token.text == "function":
            if self.language == R:
                return self.anonymous(token.line)
            return function(token.line, _parameters(self.arguments()), self.body())
        if self.language == JULIA and token.text in ("begin", "let", "module"):
            return Node("block", token.line, "", tuple(self.body()))
        if self.language == JULIA and token.text == "struct":
            name = self.expect("name").text
            while self.next.kind not in ("\n", ";", "end") and not self.is_word("end"):
                self.take()
            return idioms.struct(name, token.line, self.body())
        if token.text.startswith("@ode_def"):
            return self.ode_def()
        if token.text.startswith("@"):
            return self.primary()
        return named(token.text, token.line)

    def ode_def(self) -> Node:
        if not self.is_word("begin"):
            self.take()
        block, parameters = self.primary(), []
        while self.next.kind == "name":
            name = named(self.take().text, block.line)
            parameters.append(assignment(name, self.signed()) if self.skip("=", "=>") else name)
        return idioms.ode_def(block, parameters)

    def control(self, keyword: Token) -> Node:
        start = self.at
        parts = [MISSING if keyword.text in ("repeat", "try") else self.header()]
        if self.language != R:
            words = [token.text for token in self.tokens[start : self.at] if token.kind != "("]
            parts += self.body()
            otherwise = any(token.text == "else" for token in self.tokens[start : self.at])
            defaults = tuple(words) * (bool(_LACKING.match("".join(words))) and not otherwise)
            return Node("control", keyword.line, _CONTROLS[keyword.text], tuple(parts), defaults)
        self.skip("\n")
        parts.append(self.expression())
        end = self.at
        self.skip("\n")
        if self.is_word("else"):
            self.take()
            self.skip("\n")
            parts.append(self.expression())
        else:
            self.at = end
        return Node("control", keyword.line, _CONTROLS[keyword.text], tuple(parts))

    def postfix(self, node: Node) -> Node:
        while node.kind not in ("function", "control"):
            token = self.next
            if (
                token.kind in _CLOSERS
                and token.spaced
                and (self.language == JULIA or self.bracket == "[")
            ):
                break
            if token.kind in ("(", "[") or (token.kind == "{" and self.language != R):
                node = self.applied(node)
            elif token.kind == "." and self.after_next().kind == "(":
                self.take()
            elif token.kind in (".", "$", "::", ":::") and self.after_next().kind == "name":
                self.take()
                field = Node("field", token.line, self.take().text, (node,))
                node = node if token.kind == "::" and self.language == JULIA else field
            elif token.kind == "...":
                node = Node("spread", self.take().line, "", (node,))
            elif self.language == JULIA and self.is_word("do"):
                node = Node("control", self.take().line, "loop", tuple(self.body()))
            else:
                break
        return node

    def applied(self, node: Node) -> Node:
        bracket = self.next.kind
        doubled = self.language == R and bracket == self.after_next().kind == "["
        self.at += doubled
        entries = self.arguments()
        if doubled:
            self.expect("]")
        if bracket == "{" and self.language == JULIA:
            return node
        parts, keys = (node, *(part for _, part in entries)), tuple(key for key, _ in entries)
        made = Node("call" if bracket == "(" else "index", node.line, "", parts, keys)
        if self.language == MATLAB:
            return idioms.inline(made, partial(parse, language=MATLAB))
        return idioms.do_call(made)

    def arguments(self) -> list[tuple[str, Node]]:
        """What stands in brackets, each part with its keyword. ``(; a, b)`` names its parts."""
        closer, outer = _CLOSERS.get(self.take().kind, ")"), self.bracket
        self.bracket, entries, by_name = "(", [], False
        while self.next.kind != closer:
            if self.next.kind in (",", ";"):
                by_name |= self.take().kind == ";"
                continue
            key = self.next.text if by_name else ""
            if self.next.kind in ("name", "string") and self.after_next().kind == "=":
                key = self.take().text
                self.take()
            entries.append((key, self.expression()))
            if self.is_word("for"):
                entries[-1] = (key, self.comprehension())
            if self.next.kind not in (",", ";", closer):
                self.expect(closer)
        self.take()
        self.bracket = outer
        return entries

    def comprehension(self) -> Node:
        """Pass over ``for … in …``, up to the bracket that closes it."""
        line, depth = self.next.line, 0
        while self.next.kind != "end" and (depth or self.next.kind not in _CLOSERS.values()):
            kind = self.take().kind
            depth += (kind in _CLOSERS) - (kind in _CLOSERS.values())
        return Node("control", line, "loop")

    def array(self) -> Node:
        """``[a; b]``, ``[a, b]`` or ``[a b]``."""
        opener, outer = self.take(), self.bracket
        self.bracket = "["
        rows: list[list[Node]] = [[]]
        commas = split = False
        while self.next.kind != _CLOSERS[opener.kind]:
            if self.skip(","):
                commas = True
                self.skip("\n")
            elif self.skip(";", "\n"):
                rows.append([])
            elif self.is_word("for"):
                rows = [[self.comprehension()]]
            else:
                rows[-1].append(self.expression())
                split |= self.next.kind in ("+", "-")
        self.take()
        self.bracket = outer
        rows = [row for row in rows if row]
        if commas and split:
            cause = 'this is ambiguous: in brackets, "a -b" is two entries, and "a - b" is one'
            return Node("unreadable", opener.line, cause)
        if len(rows) > 1 and any(len(row) > 1 for row in rows):
            cause = 'this is a matrix, which is not read; in brackets, "a -b" is two entries'
            return Node("unreadable", opener.line, cause)
        return vector(opener.line, [node for row in rows for node in row])


def _parameters(entries: list[tuple[str, Node]]) -> list[tuple[str, Node]]:
    return [
        (key, node)
        if key and node.text != key
        else (node.text if node.kind == "name" else "", MISSING)
        for key, node in entries
    ]
