"""A LaTeX file without its comments, and with its own macros expanded.

pylatexenc is not used. It parses markup into a tree, but expands no macro of the document, and
fails on one that opens an environment, as ``\\be`` for ``\\begin{equation}`` does. All that it
could replace here is the pattern for one token.
"""

import re
from dataclasses import dataclass

from checks.errors import InputError, PlacedError, place

MAX_MACRO_DEPTH = 50
MAX_MACRO_TOKENS = 500_000

_SKIPPED = re.compile(
    r"\\begin\{(comment|verbatim|lstlisting|minted|tikzpicture|thebibliography)\}.*?(?:\\end\{\1\}|\Z)"
    r"|\\end\{document\}.*",
    re.DOTALL,
)
_TOKEN = re.compile(
    r"\\(?:begin|end)\{[\w*]+\}|\\if0|\\[A-Za-z@]+|\\.|#[1-9]|[^\\{}\[\]#*=\s]|\s+|.", re.DOTALL
)
_DEFINING = {
    rf"\{name}"
    for name in (
        *("newcommand", "renewcommand", "providecommand", "DeclareRobustCommand"),
        *("def", "gdef", "edef", "let", "newif", "newenvironment", "renewenvironment"),
        *("DeclareMathOperator", "DeclarePairedDelimiter", "NewDocumentCommand"),
    )
}
_CONDITIONS = {r"\iffalse": False, r"\if0": False, r"\iftrue": True}
_CONDITIONAL = re.compile(r"\\if(?!f$|thenelse$|toggle$|bool$).*")
_MATHEMATICAL = r"\\\[|\$\$|\\begin\s*\{(?:equation|align|eqnarray|gather|array|d?cases|split)"
_PRIMITIVE = -1
"""The depth of a token that ``\\let`` took before it was redefined."""


@dataclass(frozen=True)
class _Macro:
    body: list[str]
    arguments: int = 0
    default: list[str] | None = None
    primitive: bool = False


_REVISIONS = {
    **dict.fromkeys((r"\sout", r"\st", r"\DIFdel"), _Macro([], 1)),
    **dict.fromkeys((r"\hl", r"\DIFadd"), _Macro(["#1"], 1)),
    r"\deleted": _Macro([], 2, []),
    r"\added": _Macro(["#2"], 2, []),
    r"\replaced": _Macro(["#2"], 3, []),
}
"""The marks of tracked changes, which leave the new text."""


def expanded(source: str) -> str:
    """The text that TeX would set. Its lines keep their numbers."""
    if r"\documentclass" not in source:  # Markdown does not escape a percentage.
        source = re.sub(r"(?<=[a-z] )(\d+)%(?= [a-z])", r"\1\\%", source)
    text = re.sub(r"\\(?:url|href)\{[^{}\n]*\}|\\verb([^\w\s]).*?\1", "", source)
    text = re.sub(r"(\\.)|%[^\n]*", lambda match: match[1] or "\x01", text)
    text = _SKIPPED.sub(lambda match: "\n" * match[0].count("\n"), text)
    # A line with only a comment does not end a paragraph.
    return _Expander(text).run().replace("\x01\n", "~\n").replace("\x01", "")


class _Expander:
    def __init__(self, text: str) -> None:
        self.stack = [(token, 0) for token in reversed(_TOKEN.findall(text))]
        self.macros = dict(_REVISIONS)
        self.conditions = dict(_CONDITIONS)
        self.switches: dict[str, tuple[str, bool]] = {}
        self.branches: list[bool] = []
        """For each open conditional, whether its condition is known."""
        self.line, self.skipped_lines, self.added = 1, 0, 0

    def run(self) -> str:
        out: list[str] = []
        while self.stack:
            token, depth = self.stack.pop()
            if token in self.macros and depth != _PRIMITIVE:
                self.expand(token, depth)
            elif token in _DEFINING:
                with place(f"line {self.line}"):
                    self.define(token)
            elif not self.decided(token):
                if "\n" in token:
                    token, self.skipped_lines = token + "~\n" * self.skipped_lines, 0
                    self.line += token.count("\n")
                # Tokens that came from different places must not join into one command.
                letter = token[0].isalpha() and out and re.fullmatch(r"\\[A-Za-z@]+", out[-1])
                out.append(f" {token}" if letter else token)
        return "".join(out)

    def decided(self, token: str) -> bool:
        """Follow a conditional whose condition is known. Any other stays in the text."""
        if token in self.switches:
            name, value = self.switches[token]
            self.conditions[name] = value
            return True
        if _CONDITIONAL.fullmatch(token):
            known = token in self.conditions
            if not known or self.conditions[token] or self.skip_branch() == r"\else":
                self.branches.append(known)
            return known
        if token in (r"\else", r"\fi") and self.branches:
            known = self.branches[-1]
            if token == r"\fi" or (known and self.skip_branch()):
                self.branches.pop()
            return known
        return False

    def skip_branch(self) -> str:
        depth = 0
        while (token := self.take()) and (depth or token not in (r"\else", r"\fi")):
            depth += bool(_CONDITIONAL.fullmatch(token)) - (token == r"\fi")
        return token

    def take(self) -> str:
        token = self.stack.pop()[0] if self.stack else ""
        self.skipped_lines += token.count("\n")
        return " " if token.isspace() or token == "\x01" else token

    def comes(self, token: str) -> bool:
        ahead = (t for t, _ in reversed(self.stack) if not t.isspace() and t != "\x01")
        if next(ahead, None) != token:
            return False
        while self.take() != token:
            pass
        return True

    def until(self, closer: str) -> list[str]:
        tokens, depth = [], 0
        while (token := self.take()) != closer or depth:
            if not token:
                raise PlacedError(f'line {self.line}: a "{closer}" is missing')
            depth += (token == "{") - (token == "}")
            tokens.append(token)
        return tokens

    def argument(self) -> list[str]:
        while (token := self.take()) == " ":
            pass
        return self.until("}") if token == "{" else [token] * bool(token)

    def optional(self) -> list[str] | None:
        return self.until("]") if self.comes("[") else None

    def define(self, command: str) -> None:
        self.comes("*")
        name = "".join(self.argument()).strip()
        if command == r"\let":
            self.comes("=")
            meaning = self.argument()
            self.macros[name] = self.macros.get("".join(meaning), _Macro(meaning, primitive=True))
        elif command == r"\newif":
            self.conditions[name] = False
            self.switches |= {rf"\{name[3:]}{str(x).lower()}": (name, x) for x in (True, False)}
        elif command.endswith("environment"):
            self.macros[rf"\begin{{{name}}}"] = self.with_arguments(name)
            self.macros[rf"\end{{{name}}}"] = _Macro(self.argument())
            if not re.search(_MATHEMATICAL, "".join(self.macros[rf"\begin{{{name}}}"].body)):
                # Its name says more than its layout, as that of a proof does.
                del self.macros[rf"\begin{{{name}}}"], self.macros[rf"\end{{{name}}}"]
        elif (macro := self.meaning(command, name)) and not (
            command == r"\providecommand" and name in self.macros
        ):
            self.macros[name] = macro

    def meaning(self, command: str, name: str) -> _Macro | None:
        """``None`` for unusual arguments: the macro stays unknown, and is refused if it is used."""
        if command.endswith("def"):
            pattern = [token for token in self.until("{") if token != " "]
            macro = _Macro(self.until("}"), len(pattern))
            return macro if all(token.startswith("#") for token in pattern) else None
        if command == r"\NewDocumentCommand":
            pattern = [token for token in self.argument() if token != " "]
            macro = _Macro(self.argument(), len(pattern))
            return macro if set(pattern) <= {"m"} else None
        if command == r"\DeclarePairedDelimiter":
            return _Macro([*self.argument(), "#2", *self.argument()], 2, [])
        if command == r"\DeclareMathOperator":
            return _Macro([r"\mathrm", "{", *self.argument(), "}"])
        return self.with_arguments(name)

    def with_arguments(self, name: str) -> _Macro:
        count, default = "".join(self.optional() or "0").strip(), self.optional()
        if not re.fullmatch(r"[0-9]", count):
            raise InputError(f'the macro "{name}" needs 0 to 9 arguments')
        return _Macro(self.argument(), int(count), default)

    def expand(self, name: str, depth: int) -> None:
        macro, arguments = self.macros[name], []
        if macro.default is not None:
            self.comes("*")
            given = self.optional()
            arguments.append(macro.default if given is None else given)
        arguments += [self.argument() for _ in range(macro.arguments - len(arguments))]
        by_mark = {f"#{i}": argument for i, argument in enumerate(arguments, 1)}
        self.added += sum(len(by_mark.get(token, "x")) for token in macro.body)
        if depth >= MAX_MACRO_DEPTH:
            raise PlacedError(
                f'line {self.line}: the macro "{name}" calls itself, or macros are nested more '
                f"than {MAX_MACRO_DEPTH} deep"
            )
        if self.added > MAX_MACRO_TOKENS:
            raise PlacedError(
                f'line {self.line}: with "{name}", the macros expand to more than '
                f"{MAX_MACRO_TOKENS} tokens"
            )
        tokens = [part for token in macro.body for part in by_mark.get(token, [token])]
        inner = _PRIMITIVE if macro.primitive else depth + 1
        self.stack += [(token, inner) for token in reversed(tokens)]
