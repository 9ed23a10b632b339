"""Code, highlighted and exact to the character."""

from contextlib import suppress
from functools import cache, lru_cache
from itertools import groupby

from pygments.lexer import Lexer
from pygments.lexers import get_lexer_by_name
from pygments.token import Comment, Generic, Keyword, Name, Number, Operator, String, _TokenType
from pygments.util import ClassNotFound

from iwsd_core.web.rendering.effort import Effort, TooMuchWork
from iwsd_core.web.rendering.exact import escaped

# One match of a lexer cannot be interrupted, so only well-tried lexers run, and only on code of a usual shape.
_LANGUAGES = {
    *("Bash", "Bash Session", "C", "C#", "C++", "CSS", "Dart", "Diff", "Docker", "Go", "GraphQL", "HTML"),
    *("Haskell", "INI", "JSON", "JSX", "Java", "JavaScript", "Julia", "Kotlin", "Lua", "Makefile", "MySQL"),
    *("PHP", "PostgreSQL SQL dialect", "PowerShell", "Python", "Python console session", "Ruby", "Rust", "S"),
    *("SQL", "Scala", "Swift", "TOML", "TSX", "TeX", "TypeScript", "XML", "YAML"),
}
_LONGEST = 30_000
_LONGEST_LINE = 500
_LONGEST_GAP = 120  # of blank space

_COLOURS = {
    Comment.Preproc: "keyword",
    Comment.PreprocFile: "string",
    Comment: "comment",
    Keyword.Constant: "number",
    Keyword: "keyword",
    Operator.Word: "keyword",
    Name.Tag: "key",
    Name.Attribute: "number",
    Name.Builtin: "number",
    Name.Class: "name",
    Name.Decorator: "name",
    Name.Function: "name",
    Number: "number",
    String: "string",
    Generic.Deleted: "keyword",
    Generic.Inserted: "key",
    Generic.Prompt: "comment",
}


def code_html(code: str, language: str, effort: Effort, wrap: bool = False) -> str:
    """Code in an unknown language, or too hard to highlight, is left in one colour."""
    effort.spend()
    inner, left = escaped(code), effort.left()
    if lexer := _lexer(language.lower()):
        effort.restore(left)  # loading a lexer for the first time can take longer than the whole limit
    if lexer and (lexer.name == "JSON" or _is_usual(code)):
        with suppress(TooMuchWork):
            inner = _highlighted(code, lexer, effort) or inner
    return f'<pre class="text-code{" text-wrap" * wrap}" dir="ltr"><code>{inner}</code></pre>'


def _is_usual(code: str) -> bool:
    return (
        len(code) <= _LONGEST
        and all(len(line) <= _LONGEST_LINE for line in code.split("\n"))
        and all(len(list(run)) <= _LONGEST_GAP for blank, run in groupby(code, str.isspace) if blank)
    )


def _highlighted(code: str, lexer: Lexer, effort: Effort) -> str | None:
    """None if the lexer's tokens do not add up to the code."""
    tokens = []
    # `get_tokens` would change line ends and strip blank lines. Lexers count on a last line end.
    for _, kind, text in lexer.get_tokens_unprocessed(code + "\n"):
        effort.spend()
        if text:
            tokens.append((_colour(kind), text))
    if "".join(text for _, text in tokens) != code + "\n":
        return None
    tokens[-1] = tokens[-1][0], tokens[-1][1][:-1]
    runs = (
        (colour, escaped("".join(text for _, text in run)))
        for colour, run in groupby(tokens, lambda token: token[0])
    )
    return "".join(f'<span class="code-{colour}">{text}</span>' if colour else text for colour, text in runs)


@cache
def _colour(kind: _TokenType) -> str:
    return next((colour for family, colour in _COLOURS.items() if kind in family), "")


@lru_cache(256)
def _lexer(language: str) -> Lexer | None:
    try:
        lexer = get_lexer_by_name({"yml": "yaml", "jsonc": "json"}.get(language, language), startinline=True)
    except ClassNotFound:
        return None
    return lexer if lexer.name in _LANGUAGES else None
