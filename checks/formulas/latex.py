"""A formula in LaTeX, as tokens."""

import re
from collections.abc import Collection

from checks.errors import InputError
from checks.formulas.notation import (
    ONLY_ORDINARY,
    OTHER_FUNCTIONS,
    UNKNOWN_FUNCTIONS,
    Token,
    Vocabulary,
    is_one_bracket,
    refuse_a_multiple_of_e,
    signs,
)
from checks.formulas.spelling import GREEK_NAMES, plain, quoted, spelt_out
from checks.formulas.sums import without_sums
from checks.formulas.terms import FUNCTIONS, MAX_LENGTH

GROUP = r"\{(?:[^{}\\]|\\.)*+\}"
for _ in range(7):
    GROUP = rf"\{{(?:[^{{}}\\]|\\.|{GROUP})*+\}}"
"""A pattern for braces with what they hold."""

_VARIANTS = ("epsilon", "theta", "phi", "rho", "sigma", "pi", "kappa")
_LETTERS = {
    **{name: name for greek in GREEK_NAMES for name in (greek, greek.title())},
    **{f"up{name}": name for name in GREEK_NAMES},
    **{f"var{name.title()}": name.title() for name in GREEK_NAMES},
    **{f"var{name}": f"var{name}" for name in _VARIANTS},
    **{f"text{name}": name for name in GREEK_NAMES},
    **{name: name for name in ("ell", "hbar", "imath", "jmath", "wp", "aleph", "digamma")},
    "Re": "calR",
}
_ACCENTS = {
    **{name: name for name in ("bar", "hat", "tilde", "check", "breve", "underline")},
    **{"overline": "bar", "widehat": "hat", "widetilde": "tilde"},
}
_SCRIPT_FONTS = ("mathcal", "mathscr", "mathfrak", "mathbb")
_MARKS = {"*": "star", r"\ast": "star", r"\star": "star", r"\prime": "prime", r"\dagger": "dagger"}
_SIGNS = {"cdot": "*", "times": "*", "ast": "*", "div": "/", "lbrack": "[", "rbrack": "]"}
_SIGNS |= {"{": "(", "}": ")", "lbrace": "(", "rbrace": ")", "lparen": "(", "rparen": ")"}
_RELATIONS = {
    **dict.fromkeys(("le", "leq", "leqslant", "leqq"), "<="),
    **dict.fromkeys(("ge", "geq", "geqslant", "geqq"), ">="),
    **{"ne": "!=", "neq": "!=", "lt": "<", "gt": ">"},
    **{"land": "and", "wedge": "and", "lor": "or", "vee": "or"},
}
_REFUSED = {
    **dict.fromkeys(
        ("int", "iint", "oint"), f"an integral is a distributed delay; {ONLY_ORDINARY}"
    ),
    **dict.fromkeys(("partial", "nabla"), f"this is a partial derivative; {ONLY_ORDINARY}"),
    **dict.fromkeys(("sum", "prod"), "a sum or product over an index must be written out"),
    **dict.fromkeys(("dots", "ldots", "cdots", "vdots"), "the terms left out must be written out"),
    **dict.fromkeys(("pm", "mp"), "this is ambiguous: it may be + or -"),
    **dict.fromkeys(("dot", "ddot"), "a derivative or noise on the right is not read"),
    **dict.fromkeys(
        ("Rightarrow", "implies", "Longrightarrow", "iff", "Leftrightarrow", "Longleftrightarrow"),
        'for an implication, put its hypothesis under "assume"; make two claims of an equivalence',
    ),
    "in": "only a name may lie in an interval; write other bounds with < and >",
    "begin": "a rate that is defined by cases is a branch; only max and min may make one",
}

_DECORATION = re.compile(
    rf"\\(?:label|tag|[hv]space|[hv]?phantom|color|textcolor|noalign|cite[pt]?|footnote|mathstrut"
    r"|TCItag)"
    rf"\*?\s*(?:\[[^\]]*\])?{GROUP}"
    r"|\\(?:[hv]skip|m?kern)\s*-?[\d.]+\s*[a-z]{2}"
    r"|\\l?eqno\s*\{?\([^()]*\)\}?|\\(?:left|right|[bB]igg?[lr]?)\s*\."
    r"|\\(?:m?left|m?right|middle|[bB]igg?[lrm]?|(?:display|text|script)style|nonumber|notag|limits"
    r"|nolimits|allowbreak|displaybreak|medskip|smallskip|bigskip|hfill|xspace|relax|protect|strut"
    r"|(?:neg)?(?:thin|med|thick|en)space|hline|small|footnotesize|mathop|mathord|boxed|smash"
    r"|ensuremath|lefteqn|shoveleft|shoveright|MoveEqLeft|IEEEyesnumber|IEEEyessubnumber"
    r"|IEEEnonumber|mathrel|mathbin|qty)(?![A-Za-z])|\\[,;:!> \n]|~"
)
_BRACED = re.compile(
    rf"\\(?:under|over)brace\s*({GROUP})\s*(?:[_^]\s*(?:{GROUP}|\\\w+{GROUP}|\w))?"
)
_FONT = re.compile(
    r"\\(?:math(?:rm|it|sf|bf|tt|normal)|text(?:rm|it|sf|bf|sc|normal|up)?|mbox|hbox|bm|emph"
    rf"|boldsymbol|operatorname)\*?\s*({GROUP}|(?<![A-Za-z])[A-Za-z]|\\[A-Za-z]+)"
)
_OVER = re.compile(rf"\{{((?:[^{{}}]|{GROUP})*?)\\over(?![A-Za-z])((?:[^{{}}]|{GROUP})*+)\}}")
_WORDS = (
    "and or where with for if when otherwise else while on in at as all also then whereas is here"
)
_BARE_WORD = re.compile(
    rf"(?:\\(?:prose|word|\w*intertext|begin|end)|[_^])\s*{GROUP}"
    r"|(?<![\w\\^])([Ww]here|and|with|for|if|when|otherwise)(?![\w^])"
)
"""A word that is typed in a formula without ``\\text``."""
_TOKEN = re.compile(
    r"\s*(?:\\(?P<command>[A-Za-z]+|.)|(?P<number>(?:\d+(?:\.\d+)?|\.\d+)(?:[eE][-+]?\d+(?![\d.]))?)"
    r"|(?P<letters>[A-Za-z]+)|(?P<relation>[<>!]=|[<>=])|(?P<sign>\S))",
    re.DOTALL,
)
_ARGUMENT = re.compile(
    rf"\s*({GROUP}|\\(?:word|prose|math\w+|[dt]?frac{GROUP}){GROUP}|\\[A-Za-z]+|\S)"
)
_SCRIPT = re.compile(r"\s*(?:\{\s*\})?([_^'])")
_OPERAND_ENDS = ("name", "number", ")", "]", "}", "⟩")
_ONLY_NUMBERS = re.compile(r"[-+/()\s\d.e]*")
_PROPER_FRACTION = re.compile(r"\s*\\frac" + r"\s*(?:\{\s*(\d{1,9})\s*\}|(\d))" * 2)
_DOT_PRODUCT = re.compile(r"(?:(?<= \.) +)?(?:[A-Za-z\\]|\((?![\d.]+[a-z]?\)))")
"""After a full stop that stands for a product, and ends no sentence."""
_FOLDED = re.compile(rf"^(?:cal(?=[A-Z])|var(?={'|'.join(_VARIANTS)}))")


def undecorated(source: str) -> str:
    r"""The formula without sizes, spaces, labels and fonts. Its lines keep their numbers.

    An upright word becomes ``\word{…}``, and a remark ``\prose{…}``.
    """

    def keeping_lines(match: re.Match[str], new: str = " ") -> str:
        return new + "\n" * (match[0].count("\n") - new.count("\n"))

    def unfonted(match: re.Match[str]) -> str:
        inner = _FONT.sub(unfonted, _unbraced(match[1]))
        textual = not match[0].startswith((r"\math", r"\b", r"\op"))
        if inner.strip() in _WORDS.split() and not match.string[: match.start()].endswith(
            ("_", "_{", "^", "^{")
        ):
            return rf"\prose{{{inner}}}"
        if re.fullmatch(r"\s*[A-Za-z]{2,}\d*\s*", inner):
            return rf"\word{{{inner}}}"
        if textual and re.search(
            r"(?<![\\A-Za-z])[A-Za-z][a-z]{2}|\b(?:if|at|on|in|s\.t|i\.e)\b", inner
        ):
            return rf"\prose{{{inner}}}"
        return f"{{{inner}}}" if len(inner.strip()) > 1 or "\n" in inner else f" {inner.strip()}"

    text = source.replace("′", "'").replace("’", "'").replace("\\\\", "\0")
    text = re.sub(r"(?<=\d)\\[,;](?=\d{3}(?!\d))", "", text)
    text = re.sub(r"([A-Za-z])\u0307|[ṠİṘĖ]", _dotted, text)
    text = re.sub(rf"\\(?:stackrel|overset){GROUP}\s*(?:\{{=\}}|=)", "=", text)
    text = re.sub(r"\\not\s*=", r"\\ne ", text)
    text = _BRACED.sub(lambda match: keeping_lines(match, match[1]), text)
    text = _DECORATION.sub(keeping_lines, text)
    text = re.sub(r"(?<![_^])(?:\\text\w*|\\mbox)?\{ *\}(?!\s*[_^])", " ", text)
    text = re.sub(r"\{\s*\\cal(?![A-Za-z])", r"\\mathcal{", text)
    text = re.sub(r"\{\s*\\(?:rm|it|bf|sf)(?![A-Za-z])", r"\\mathrm{", text)
    text = re.sub(r"\\(?:rm|it|bf|sf)(?![A-Za-z])", " ", text)
    text = _FONT.sub(unfonted, text)
    text = _BARE_WORD.sub(lambda word: rf"\prose{{{word[1]}}}" if word[1] else word[0], text)
    while r"\over" in text and text != (text := _OVER.sub(r"\\frac{\1}{\2}", text)):
        pass
    text = re.sub(r"\\(?:[dtc]|nice|s)frac(?![A-Za-z])", r"\\frac", text)
    text = re.sub(
        r"(?::|\\v?centcolon|\\colon)=|=:|\\(?:coloneqq?|triangleq|equiv|doteq)(?![A-Za-z])",
        "=",
        text,
    )
    return text.replace("\0", "\\\\")


def _dotted(match: re.Match[str]) -> str:
    return rf"\dot {match[1] or dict(zip('ṠİṘĖ', 'SIRE', strict=True))[match[0]]}"


def tokens(source: str, vocabulary: Vocabulary) -> list[Token]:
    """The tokens of a formula that is ``undecorated``."""
    if not source.isascii():
        source = source.replace("∧", r"\wedge ").replace("∨", r"\vee ")
        source = re.sub("[₀-₉]+", lambda digits: f"_{{{digits[0]}}}", source)
        source = re.sub(r"[Α-ω]", lambda c: rf"\{spelt_out(c[0])} ", plain(source)[0])
    if len(source) > MAX_LENGTH:
        raise InputError(f"a formula may have at most {MAX_LENGTH} characters, not {len(source)}")
    return _Lexer(without_sums(source), vocabulary).run()


def folded(name: str) -> str:
    r"""The name without the font that sets ``\varphi`` apart from ``\phi``."""
    return _FOLDED.sub("", name)


def usual_spellings(names: Collection[str]) -> dict[str, str]:
    """Each name ``folded``, unless that would make two of them one."""
    return {name: name if folded(name) in names else folded(name) for name in names}


def _unbraced(text: str) -> str:
    return text[1:-1] if text.startswith("{") and len(text) > 1 else text


class _Lexer:
    def __init__(self, source: str, vocabulary: Vocabulary) -> None:
        self.source, self.vocabulary = source, vocabulary
        self.at = 0
        self.found: list[Token] = []
        self.bars = 0

    def run(self) -> list[Token]:
        while match := _TOKEN.match(self.source, self.at):
            self.at = match.end()
            kind = match.lastgroup or ""
            if kind == "relation":
                self.found.append(Token(kind, match[kind]))
            else:
                getattr(self, kind)(match[kind])
        return self.found

    def inner(self, source: str) -> list[Token]:
        return _Lexer(source, self.vocabulary).run()

    def held(self, source: str) -> list[Token]:
        return [*signs("⟨"), *self.inner(source), *signs("⟩")]

    def argument(self) -> str:
        match = _ARGUMENT.match(self.source, self.at)
        if not match or match[1] in "{}":
            raise InputError("an argument is missing, or its braces do not pair up")
        self.at = match.end()
        return _unbraced(match[1]).strip()

    def number(self, number: str) -> None:
        among_names = re.match(r"(?!1e)\d+e", number) and not _ONLY_NUMBERS.fullmatch(self.source)
        if among_names or "e" in self.vocabulary.names:
            refuse_a_multiple_of_e(number)
        mixed = _PROPER_FRACTION.match(self.source, self.at) if number.isdigit() else None
        if mixed and int(top := mixed[1] or mixed[2]) < int(bottom := mixed[3] or mixed[4]):
            raise InputError(
                f'this is ambiguous: it may be the mixed number "{number} + {top}/{bottom}" or the '
                f'product "{number}*{top}/{bottom}"'
            )
        self.found.append(Token("number", number))

    def sign(self, sign: str) -> None:
        if sign == "{":
            self.at -= 1
            inside = self.inner(self.argument())
            if inside[:1] in (signs("+"), signs("-")) and self.follows(*_OPERAND_ENDS):
                self.found += inside  # A whole term in colour is no factor.
            elif len(inside) > 2 and inside[0].kind == "(" and self.follows("name", "function"):
                self.found += (
                    inside if is_one_bracket(inside) else [*signs("{"), *inside, *signs("}")]
                )
            elif len(inside) == 1 and inside[0].kind == "name":
                self.name(inside[0].text)
            elif len(inside) == 1 and inside[0].kind != "number":
                self.found += inside
            elif inside:
                self.found += [*signs("{"), *inside, *signs("}")]
        elif sign == "^":
            self.raise_to(self.exponent())
        elif sign == "|":
            closing = self.bars and self.follows(*_OPERAND_ENDS)
            self.bars += -1 if closing else 1
            self.found += signs(")") if closing else [Token("function", "abs"), *signs("(")]
        elif sign == "." and _DOT_PRODUCT.match(self.source, self.at):
            self.found += signs("*")
        elif sign == "-" and self.follows("-"):
            raise InputError('this is ambiguous: "--" may be one long dash or a plus')
        elif sign in "+-*/()[],":
            self.found += signs(sign)
        else:
            raise InputError(f"cannot read {quoted(sign)} here")

    def follows(self, *kinds: str) -> bool:
        return bool(self.found) and self.found[-1].kind in kinds

    def is_between_operands(self) -> bool:
        ended = re.compile(r"\s*(?:[-+*/_^),\]<>=]|\\(?:[lg]eq?\b|\})|$)").match(
            self.source, self.at
        )
        compared = any(token.kind == "relation" for token in self.found)
        signed = compared and self.source[self.at :].lstrip()[:1] == "-"
        return self.follows(*_OPERAND_ENDS) and (signed or not ended)

    def exponent(self) -> str:
        if typed := re.compile(r"\s*\(([^()]*)\)").match(self.source, self.at):
            self.at = typed.end()
            return typed[1]
        return self.argument()

    def raise_to(self, exponent: str) -> None:
        self.found += [*signs("^"), *self.held(exponent)]

    def command(self, name: str) -> None:
        if name in _LETTERS:
            self.name(_LETTERS[name])
        elif name in _SIGNS:
            self.found += signs(_SIGNS[name])
        elif name in ("wedge", "bigwedge") and not self.is_between_operands():
            self.name("Lambda")  # Equation editors offer it first, and it looks the same.
        elif name in _RELATIONS:
            self.found.append(Token("relation", _RELATIONS[name]))
        elif name in ("vert", "lvert", "rvert"):
            self.sign("|")
        elif name == "frac":
            top, bottom = self.argument(), self.argument()
            if re.fullmatch(rf"d\s*{self.vocabulary.time}", bottom):
                raise InputError(_REFUSED["dot"])
            self.found += [
                *signs("⟨"),
                *self.held(top),
                *signs("/"),
                *self.held(bottom),
                *signs("⟩"),
            ]
        elif name == "sqrt":
            self.root()
        elif name in _ACCENTS or name in _SCRIPT_FONTS:
            self.accented(name)
        elif name in ("word", "prose"):
            self.word(self.argument(), whole=name == "word")
        elif name in FUNCTIONS or name in OTHER_FUNCTIONS:
            self.function(name)
        else:
            raise InputError(_REFUSED.get(name, f'the command "\\{name}" is not known'))

    def root(self) -> None:
        if degree := re.compile(r"\s*\[([^\]]*)\]").match(self.source, self.at):
            self.at = degree.end()
            self.found += [*signs("⟨"), *self.held(self.argument())]
            self.raise_to(rf"\frac{{1}}{{{degree[1]}}}")
            self.found += signs("⟩")
        else:
            self.found += [Token("function", "sqrt"), *signs("("), *self.inner(self.argument())]
            self.found += signs(")")

    def function(self, name: str) -> None:
        if name == "log" and (base := re.compile(r"\s*_").match(self.source, self.at)):
            self.at = base.end()
            name += self.argument()
        self.found.append(Token("function", name))

    def accented(self, accent: str) -> None:
        inside = self.inner(source := self.argument())
        if accent in _SCRIPT_FONTS and re.fullmatch("[A-Z]{2,}", source):
            self.found += [Token("name", f"cal{letter}") for letter in source[:-1]]
            inside = inside[-1:]
        if len(inside) != 1 or inside[0].kind != "name":
            raise InputError(f'"\\{accent}" over {quoted(source)} is not a name')
        stem, bar, index = inside[0].text.partition("_")
        stem = f"cal{stem}" if accent in _SCRIPT_FONTS else f"{stem}_{_ACCENTS[accent]}"
        self.name(stem + bar + index)

    def word(self, word: str, whole: bool) -> None:
        if word in ("and", "or"):
            self.found.append(Token("relation", word))
        elif not whole:
            raise InputError(f"cannot read the words {quoted(word)} in a formula")
        elif word in FUNCTIONS or word in OTHER_FUNCTIONS or self.is_called(word):
            self.function(word.lower())
        else:
            *factors, last = self.factors(word)
            self.found += [Token("name", factor) for factor in factors]
            self.name(last)

    def is_called(self, word: str) -> bool:
        """Whether a word is a function's name, such as exp or Exp, with a bracket after it."""
        bracket = re.compile(r"\s*(?:[(\[{]|\\\{)").match(self.source, self.at)
        spelt = word[0].lower() + word[1:] if word[2:] else word
        return bool(bracket) and spelt in {*FUNCTIONS, *OTHER_FUNCTIONS, *UNKNOWN_FUNCTIONS}

    def factors(self, word: str) -> list[str]:
        """The names in an upright word. Typesetters also set a product such as ``hI`` upright."""
        known, states = self.vocabulary.names, self.vocabulary.states
        if any(name.partition("_")[0] == word for name in known):
            return [word]
        ends = {*states, "N", *(name for name in known if name[0].isupper())}
        lowered = {x.partition("_")[0] for x in ends if self.source[self.at :].lstrip()[:1] == "_"}
        head, tail = word, list[str]()
        while end := max(
            filter(head.endswith, ends if tail else ends | lowered), key=len, default=""
        ):
            head, tail = head.removesuffix(end), [end, *tail]
        if not tail or not states:
            return [*word] if word.isupper() and all(x in known for x in word) else [word]
        capital = tail[-1][0].isupper()
        if capital and len(head) < 2:
            return [*head, *tail]
        if (capital and head.islower()) or len(head) < 2:
            product = "*".join([*head, *tail])
            raise InputError(
                f'this is ambiguous: the upright "{word}" may be one name or "{product}"; write a '
                "product in italics, and a name with a subscript"
            )
        return [*head, *tail] if head.isupper() and all(x in known for x in head) else [word]

    def letters(self, run: str) -> None:
        """One name from the start of a run of letters: a known word, or else one letter."""
        start, known = self.at - len(run), self.vocabulary.names
        if self.is_called(run):
            self.function(run.lower())
            return
        stems = {re.split(r"[_\d]", name)[0] for name in known}
        word = next((run[:n] for n in range(min(len(run), 40), 1, -1) if run[:n] in stems), run[0])
        if word == "N" and any(x[1:] and x[1:] == run[1:2] for x in self.vocabulary.states):
            word = run[:2]  # The total of Sh and Ih.
        if len(word) > 1 and all(letter in known for letter in word):
            raise InputError(f'this is ambiguous: "{word}" may be one name or "{"*".join(word)}"')
        if len(word) == 1 and (
            spelt := re.match(r"[A-Za-z][a-z]{3,}|(?:mu|eta|phi|psi|rho|tau)$", run)
        ):
            raise InputError(
                f'this is ambiguous: "{spelt[0]}" may be one name or "{"*".join(spelt[0])}"; '
                rf"write a name as \mathrm{{{spelt[0]}}}, or a Greek letter with its backslash"
            )
        self.at = start + len(word)
        self.name(word)

    def name(self, name: str) -> None:
        """A name with its digits, subscript, marks and exponent."""
        if digits := re.compile(r"\d+(?![.\d])").match(self.source, self.at):
            self.at, name = digits.end(), name + digits[0]
        marks, exponent = "", None
        while script := _SCRIPT.match(self.source, self.at):
            self.at = script.end()
            if script[1] == "_":
                name += f"_{_label(self.argument())}"
            elif script[1] == "'":
                marks += "_prime"
            elif exponent is not None:
                raise InputError(f'"{name}" has two superscripts')
            elif mark := _mark(source := self.exponent()):
                marks += mark
            elif (both := re.fullmatch(r"(\D+)(\d)", source)) and (mark := _mark(both[1])):
                marks, exponent = marks + mark, both[2]
            else:
                exponent = source
        if marks.endswith("_prime") and name in self.vocabulary.states:
            raise InputError(_REFUSED["dot"])
        if exponent is not None and (label := self.superscript_label(name, exponent)):
            name, exponent = f"{name}_{label}", None
        self.found.append(Token("name", name + marks))
        if exponent is not None:
            if time := re.compile(r"\s*\(\s*t\s*[)-]").match(self.source, self.at):
                end = self.source.find(")", self.at) + 1 or time.end()
                self.found += self.inner(self.source[self.at : end])
                self.at = end
            self.raise_to(exponent)

    def superscript_label(self, name: str, source: str) -> str | None:
        """The superscript, if it tells names apart and is no exponent."""
        known, states = self.vocabulary.names, self.vocabulary.states
        if name == "e" or not re.fullmatch(r"\(?\s*(?:\w+|\\\w+|\\word\{\w+\})\s*\)?", source):
            return None
        label = _label(source.strip("()"))
        if f"{name}_{label}" in known or source.startswith(("(", r"\word")):
            return label
        if label == "0":
            return label  # Nobody raises to the power 0.
        hill = label in "nmpqk" and re.search(rf"[A-Z)](?:_\S+?)?\s*\^\s*\{{?{label}", self.source)
        named = label in known and label not in states
        power = name in states or named or bool(hill) or not label.isalpha()
        power &= label != "1"  # Beside it, a raised 2 is no square either.
        if states and not power and label not in _LETTERS:
            raise InputError(
                f'this is ambiguous: it may be the power "{name}^{label}" or the name '
                f'"{name}_{label}"; write a label as a subscript, or as ^{{({label})}}'
            )
        return None


def _mark(source: str) -> str:
    parts = re.findall(r"\\[A-Za-z]+|\S", source)
    return "".join(f"_{_MARKS[p]}" for p in parts) if all(p in _MARKS for p in parts) else ""


def _label(source: str) -> str:
    """A subscript as part of a name."""
    label = re.sub(r"\\(?:word|prose|math[a-z]+)(?![A-Za-z])", "", source)
    label = re.sub(r"\\([A-Za-z]+)", lambda command: _LETTERS.get(command[1], command[1]), label)
    label = re.sub(r"[\s{}]", "", label).replace(",", "_")
    if not re.fullmatch(r"\w+", label):
        raise InputError(f"the subscript {quoted(source)} cannot be part of a name; write it out")
    return label
