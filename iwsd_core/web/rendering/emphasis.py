"""Which asterisks and underscores are emphasis.

CommonMark's answer takes the operators out of `x**n + y**m` and `COUNT(*) / COUNT(*)`, yet refuses bold that ends in
punctuation within Chinese. Here a run of marks has to stand at the edge of a phrase, or it stays as it is.
"""

import re

from markdown_it.rules_inline import StateInline
from markdown_it.rules_inline.state_inline import Delimiter

_OPERAND = (
    "A-Za-z0-9\u00c0-\u024f\u0370-\u03ff²³"  # other scripts join particles and whole sentences to a phrase
)
_RUN = re.compile(r"\*+|_+")
_QUOTED = r"(?<=['\"])\*+['\"](?!\w)"
# Not next to an operand, between quotes, or as part of a path or a pattern.
_OPENS = re.compile(
    rf"(?<![{_OPERAND})\]}}\\^=])(?!{_QUOTED})"
    r"(?:\*{2,3}(?![\s*)\]},;])|(?<![./])\*(?![\s*)\]},;.:/\\?+=|^-]))"
    r"|(?<![\w./\\])(?!__\w+__)_{1,3}(?=[^\W_]|[*`\"“(\[])"
)
_CLOSES = re.compile(
    rf"(?<![\s(\[{{/\\])(?!{_QUOTED}|\*\(|(?<=\))\*+\()(?:\*{{1,3}}(?![*{_OPERAND}])|_{{1,3}}(?!\w))"
)
_LEAVES_BRACKETS = re.compile(r"(?!\W*\w?\d*\))[^()]*\)")  # unlike "a)" or "12)"
_INITIALS = re.compile(r"(?<![\w*])\*\*[^\W\d_]{1,20}$")  # as in "**S**pecific"


def emphasis_marks(state: StateInline, silent: bool) -> bool:
    """Stands in for the parser's rule of finding the marks. The parser still pairs them."""
    text, at = state.src, state.pos
    run = None if silent else _RUN.match(text, at, state.posMax)
    if not run:
        return False
    opens = bool(_OPENS.match(text, at))
    closes = at > 0 and bool(
        _CLOSES.match(text, at) or (run[0] == "**" and _INITIALS.search(text, max(at - 22, 0), at))
    )
    for mark in run[0]:
        state.push("text", "", 0).content = mark
        state.delimiters.append(Delimiter(ord(mark), len(run[0]), len(state.tokens) - 1, -1, opens, closes))
    state.pos = run.end()
    return True


def unpair_doubtful(state: StateInline) -> None:
    """A pair is in doubt if a like mark is left over within it, or if it reaches out of brackets."""
    for marks in (state.delimiters, *(meta["delimiters"] for meta in state.tokens_meta if meta)):
        runs: list[range] = []  # of each mark
        while (at := len(runs)) < len(marks):
            length = marks[at].length or 1  # a strikethrough has none
            runs += [range(at, at + length)] * length
        pairs = {at: mark.end for at, mark in enumerate(marks) if mark.end >= 0}
        paired = {*pairs, *pairs.values()}
        for first, last in pairs.items():
            state.env["effort"].spend()
            alike = {(marks[end].marker, marks[end].length) for end in (first, last)}
            spanned = range(runs[first].start, runs[last].stop)
            words = "".join(token.content for token in state.tokens[marks[first].token : marks[last].token])
            if _LEAVES_BRACKETS.match(words) or any(
                at not in paired and (marks[at].marker, marks[at].length) in alike for at in spanned
            ):
                marks[first].end = -1
