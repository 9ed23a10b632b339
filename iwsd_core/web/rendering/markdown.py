"""Markdown as a chat app shows it, but with no HTML, images or live links. What is in doubt stays as written."""

import re
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any

from markdown_it import MarkdownIt
from markdown_it.rules_block import StateBlock
from markdown_it.rules_core import StateCore
from markdown_it.rules_inline import StateInline
from markdown_it.token import Token

from iwsd_core.web.rendering import maths
from iwsd_core.web.rendering.code import code_html
from iwsd_core.web.rendering.direction import direction, has_right_to_left
from iwsd_core.web.rendering.effort import Effort, TooMuchWork
from iwsd_core.web.rendering.emphasis import emphasis_marks, unpair_doubtful
from iwsd_core.web.rendering.exact import escaped
from iwsd_core.web.rendering.faithful import checked
from iwsd_core.web.rendering.json_text import json_html
from iwsd_core.web.rendering.unfenced import language_of

_SIGN = re.compile(
    r"^ {0,3}(?:#{1,6} \S|> \S)|^[ \t]*(?:```|~~~)|^ *\|? *:?-+:? *\| *:?-|^\| *:?-+:? *\|"
    r"|^ *(?:[-*+]|\d{1,3}[.)]) \S.*\n(?: *\n|  .*\n){0,9} *(?:[-*+]|\d{1,3}[.)]) \S"
    r"|(?<![A-Za-z\d*])\*\*[^\s*][^*\n]*\*|(?<![\w*])\*[^\W\d][^*\n]*[^\s*]\*(?![\w*])"
    r"|`[^`\n]+`|~~\w[^~\n]*~~|\]\(https?://",
    re.MULTILINE,
)
# A backslash disarms a mark but stays, since it may belong to a path or a pattern. So do ![alt](address) and don`t.
_LITERAL = re.compile(r"\\[!-/:-@\[-`{-~]|!\[|(?<=[A-Za-z])`(?=[a-z])")
# The only way to break a line in a table, unless the cell is about that tag.
_LINE_BREAK = re.compile(r"(?<=[^(\"'])(?!(?<= )<br ?/?> [a-z])<br ?/?>(?=.)")
_SUM_OR_DIFF = re.compile(r"^(?:\+|= |@@ )", re.MULTILINE)
_WORD = re.compile(r"[^\W\d_]{2}")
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
    """Each block is checked by itself, so that one doubt does not cost the whole text its formatting."""
    lines = re.split(r"\r\n?|\n", text)
    env = {"effort": effort}
    tokens = _MARKDOWN.parse(text, env)
    starts = [(at, token.map[0]) for at, token in enumerate(tokens) if token.level == 0 and token.map]
    return "".join(
        checked(
            _MARKDOWN.renderer.render(tokens[first:last], _MARKDOWN.options, env),
            "\n".join(lines[top:bottom]),
            effort,
        )
        for (first, top), (last, bottom) in pairwise([(0, 0), *starts[1:], (len(tokens), len(lines))])
    )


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
        state.line = start + formula.source.count("\n") + 1
        token = state.push("formula", "math", 0)
        token.meta["formula"], token.map = formula, [start, state.line]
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
            state.push("break_tag", "", 0).content = found[0]
    elif found := _LITERAL.match(text, at, state.posMax):
        state.pos = found.end()
        if not silent:
            state.pending += found[0]
    return state.pos > at


def _keep_markers(state: StateCore) -> None:
    """An item keeps the number or sign that it was written with. Only a sure bullet becomes a dot."""
    lines, bullets = state.src.split("\n"), ("*",) if _SUM_OR_DIFF.search(state.src) else ("*", "-")
    lists: dict[int, tuple[Token, bool]] = {}  # by the depth of their items, with whether they hold words
    for token in state.tokens:
        if token.type in ("bullet_list_open", "ordered_list_open") and token.map:
            lists[token.level + 1] = token, any(map(_WORD.search, lines[slice(*token.map)]))
        elif token.type == "list_item_open":
            marker, (opening, has_words) = token.info + token.markup, lists[token.level]
            if not (marker in bullets and has_words):
                token.attrSet("style", f"list-style-type:'{marker} '")
            if len(marker) > opening.meta.get("widest", 2):  # it would stick out, and be cut off
                opening.meta["widest"] = len(marker)
                opening.attrSet("style", f"padding-inline-start:{len(marker) + 1}ch")


def _lay_out_cells(state: StateCore) -> None:
    """A cell may break its lines, and one with a sentence gets room for it."""
    for token, cell in pairwise(state.tokens):
        if token.type in ("th_open", "td_open"):
            for child in cell.children or ():
                if child.type == "break_tag":
                    child.type = "hardbreak"
            if len(cell.content) > _WORDY:
                token.attrSet("class", "text-wordy")


def _set_directions(state: StateCore) -> None:
    """Each block reads as most of its prose does. Code and formulas have no say."""
    if not has_right_to_left(state.src):
        return
    opened: list[tuple[Token, list[str]]] = []
    for token in state.tokens:
        if token.nesting == 1:
            opened.append((token, []))
        elif token.nesting == -1:
            block, prose = opened.pop()
            # An item and a row follow their list or table, so that markers and columns stay in line.
            if block.tag not in ("li", "tr", "thead", "tbody") and (way := direction(" ".join(prose))):
                block.attrSet("dir", way)
                block.hidden = token.hidden = False
        elif words := [child.content for child in token.children or () if child.type == "text"]:
            for _, prose in opened:
                prose += words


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
    address = f"{opened.attrs['href']}" + (f' "{title}"' if (title := opened.attrs.get("title")) else "")
    return f'</u> <span class="text-address" dir="ltr">({escaped(address)})</span>'


def _table_open(_renderer: object, tokens: Sequence[Token], at: int, *_: object) -> str:
    return f'<div class="text-table" dir="{tokens[at].attrs.get("dir", "ltr")}"><table>'


class _Parser(MarkdownIt):
    def validateLink(self, url: str) -> bool:
        return url.startswith(("http://", "https://", "mailto:"))  # so that `calls[0](x)` stays as it is

    def normalizeLink(self, url: str) -> str:
        return url


def _parser() -> MarkdownIt:
    parser = _Parser("commonmark", {"html": False, "breaks": True, "maxNesting": 2 * _DEEPEST})
    parser.enable(["table", "strikethrough"]).disable(["image", "autolink", "reference", "escape", "entity"])
    # It is also asked whether each line ends a paragraph, a quotation or a table.
    parser.block.ruler.before("table", "watch", _watch_blocks, {"alt": ["paragraph", "blockquote"]})
    parser.block.ruler.before("table", "formula", _displayed_formula, {"alt": ["paragraph"]})
    parser.core.ruler.after("block", "markers", _keep_markers)
    parser.core.ruler.push("cells", _lay_out_cells)
    parser.core.ruler.push("directions", _set_directions)
    parser.inline.ruler.after("text", "ours", _inline)
    parser.inline.ruler.at("emphasis", emphasis_marks)
    parser.inline.ruler2.after("balance_pairs", "doubtful", unpair_doubtful)
    rules: dict[str, Callable[..., str]] = {
        "fence": _code,
        "code_block": _code,
        "formula": _formula,
        "break_tag": lambda _, tokens, at, *__: escaped(tokens[at].content),
        "link_open": lambda *_: "<u>",
        "link_close": _link_close,
        "table_open": _table_open,
        "table_close": lambda *_: "</table></div>",
    }
    for name, rule in rules.items():
        parser.add_render_rule(name, rule)
    return parser


_MARKDOWN = _parser()
