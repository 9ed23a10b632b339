"""Markdown as a chat app shows it, but with no HTML, images or live links, and with no character lost."""

import re
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any

from markdown_it import MarkdownIt
from markdown_it.rules_block import StateBlock
from markdown_it.rules_block.table import escapedSplit
from markdown_it.rules_core import StateCore
from markdown_it.rules_inline import StateInline
from markdown_it.token import Token

from iwsd_core.web.rendering import maths
from iwsd_core.web.rendering.code import code_html
from iwsd_core.web.rendering.effort import Effort, TooMuchWork
from iwsd_core.web.rendering.exact import escaped
from iwsd_core.web.rendering.json_text import json_html
from iwsd_core.web.rendering.unfenced import language_of

_SIGN = re.compile(
    r"^ {0,3}(?:#{1,6} \S|> \S)|^[ \t]*(?:```|~~~)|^ *\|? *:?-+:? *\| *:?-|^\| *:?-+:? *\|"
    r"|^ *(?:[-*+]|\d{1,3}[.)]) \S.*\n(?: *\n|  .*\n){0,9} *(?:[-*+]|\d{1,3}[.)]) \S"
    r"|(?<![A-Za-z\d*])\*\*[^\s*][^*\n]*\*|(?<![\w*])\*[^\W\d][^*\n]*[^\s*]\*(?![\w*])"
    r"|`[^`\n]+`|~~\w[^~\n]*~~|\]\(https?://",
    re.MULTILINE,
)
# Marks that are no emphasis and no image: __name__, 2*3*4, x**2, ![alt](address).
_LITERAL = re.compile(r"(?<!\w)__\w+__(?!\w)|(?<=[A-Za-z\d)])(?:\*(?=[A-Za-z\d(])|\*\*(?=\d))|!\[")
_LINE_BREAK = re.compile(r"<br ?/?>")  # the only way to break a line in a table
_DISPLAY = re.compile(r"\$\$|\\\[|\\begin\{")
_DISPLAY_LINES = 60
_DEEPEST = 40
_WORDY = 40  # characters


def looks_like_markdown(text: str, effort: Effort) -> bool:
    if _SIGN.search(text):
        return True
    for opener in maths.OPENER.finditer(text):
        effort.spend()
        if maths.formula_at(text, opener.start()):
            return True
    return False


def markdown_html(text: str, effort: Effort) -> str:
    return _MARKDOWN.render(text, {"effort": effort})


def _watch_blocks(state: StateBlock, *_: object) -> bool:
    state.env["effort"].spend()
    if state.level > _DEEPEST:  # the parser would drop what lies deeper than its own limit
        raise TooMuchWork
    return False


def _displayed_formula(state: StateBlock, start: int, end: int, silent: bool) -> bool:
    """Taken before its lines can pass for list items or headings."""

    def line(number: int) -> str:
        return state.src[state.bMarks[number] + state.tShift[number] : state.eMarks[number]]

    if not _DISPLAY.match(line(start)):
        return False
    lines = "\n".join(map(line, range(start, min(start + _DISPLAY_LINES, end))))
    formula = maths.formula_at(lines, 0)
    if not formula or lines[len(formula.source) :].partition("\n")[0].strip():
        return False
    if not silent:
        state.push("formula", "math", 0).meta["formula"] = formula
        state.line = start + formula.source.count("\n") + 1
    return True


def _inline(state: StateInline, silent: bool) -> bool:
    """Formulas, line breaks and literal marks, ahead of Markdown's own rules."""
    state.env["effort"].spend()
    text, at = state.src, state.pos
    formula = maths.formula_at(text, at) if maths.OPENER.match(text, at) else None
    if formula and at + len(formula.source) <= state.posMax:
        state.pos += len(formula.source)
        if not silent:
            state.push("formula", "math", 0).meta["formula"] = formula
    elif found := _LINE_BREAK.match(text, at, state.posMax):
        state.pos = found.end()
        if not silent:
            state.push("hardbreak", "br", 0)
    elif found := _LITERAL.match(text, at, state.posMax):
        state.pos = found.end()
        if not silent:
            state.pending += found[0]
    return state.pos > at


def _mend_blocks(state: StateCore) -> None:
    """Each block reads in its own direction, and a list keeps its own numbers."""
    numbers = {}  # the last one written, by depth
    for token in state.tokens:
        if token.level == 0 and token.nesting == 1:
            token.attrSet("dir", "auto")
        if token.type in ("bullet_list_open", "ordered_list_open"):
            numbers[token.level + 1] = ""
        elif token.type == "list_item_open" and token.info != numbers[token.level]:  # "1. 1. 1." counts on
            token.attrSet("value", int(token.info))
            numbers[token.level] = token.info


def _mend_tables(state: StateCore) -> None:
    """A row wider than its header keeps its last cells, and a cell with a sentence gets room for it."""
    lines, row = state.src.split("\n"), ""
    cells: list[Token] = []
    for token, following in pairwise(state.tokens):
        if token.type == "tr_open" and token.map:
            cells, row = [], lines[token.map[0]]
        elif token.type in ("th_open", "td_open"):
            cells.append(following)
            if len(following.content) > _WORDY:
                token.attrSet("class", "text-wordy")
        elif token.type == "tr_close":
            written = escapedSplit(row.lstrip("> \t").removeprefix("|").rstrip().removesuffix("|"))
            if len(written) > len(cells):
                cells[-1].content = "|".join(written[len(cells) - 1 :]).strip()


def _code(_renderer: object, tokens: Sequence[Token], at: int, _options: object, env: Any) -> str:
    code, label = tokens[at].content.removesuffix("\n"), tokens[at].info.strip()
    language = label.split()[0] if label else language_of(code.split("\n")) or ""
    caption = f"<figcaption>{escaped(label)}</figcaption>" if label else ""
    if language.lower() == "json":
        return f"<figure>{caption}{json_html(code, env['effort'], keep_lines=True)}</figure>"
    return f"<figure>{caption}{code_html(code, language, env['effort'])}</figure>"


def _formula(_renderer: object, tokens: Sequence[Token], at: int, _options: object, env: Any) -> str:
    return maths.formula_html(tokens[at].meta["formula"], env["effort"])


def _link_close(_renderer: object, tokens: Sequence[Token], at: int, *_: object) -> str:
    """The address follows its words, as text."""
    opened = next(tokens[back] for back in range(at, -1, -1) if tokens[back].type == "link_open")
    return f'</u> <span class="text-address">({escaped(" ".join(map(str, opened.attrs.values())))})</span>'


class _Parser(MarkdownIt):
    def validateLink(self, url: str) -> bool:
        return url.startswith(("http://", "https://", "mailto:"))  # so that `calls[0](x)` stays as it is

    def normalizeLink(self, url: str) -> str:
        return url


def _parser() -> MarkdownIt:
    parser = _Parser("commonmark", {"html": False, "breaks": True, "maxNesting": 2 * _DEEPEST})
    parser.enable(["table", "strikethrough"]).disable(["image", "autolink", "reference"])
    # It is also asked whether each line ends a paragraph, a quotation or a table.
    parser.block.ruler.before("table", "watch", _watch_blocks, {"alt": ["paragraph", "blockquote"]})
    parser.block.ruler.before("table", "formula", _displayed_formula, {"alt": ["paragraph"]})
    parser.core.ruler.after("block", "mend blocks", _mend_blocks)
    parser.core.ruler.after("block", "mend tables", _mend_tables)
    parser.inline.ruler.after("text", "ours", _inline)
    rules: dict[str, Callable[..., str]] = {
        "fence": _code,
        "code_block": _code,
        "formula": _formula,
        "link_open": lambda *_: "<u>",
        "link_close": _link_close,
        "table_open": lambda *_: '<div class="text-table"><table dir="auto">',
        "table_close": lambda *_: "</table></div>",
    }
    for name, rule in rules.items():
        parser.add_render_rule(name, rule)
    return parser


_MARKDOWN = _parser()
