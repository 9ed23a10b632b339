"""LaTeX formulas in a text: telling them from money, and typesetting them as MathML."""

import html
import re
import unicodedata
from collections import Counter
from typing import NamedTuple

import nh3

from iwsd_core.web.rendering.effort import Effort
from iwsd_core.web.rendering.exact import escaped
from iwsd_core.web.rendering.typesetter import Typesetter

_LONGEST = 2000
_SHORT = 30  # a formula cannot wrap, so a longer one may have to scroll

_ENVIRONMENTS = r"(?:equation|align|aligned|gather|multline|cases|array|[pbvV]?matrix)\*?"
_BRACED = r"\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*\}"
_FORMULA = re.compile(
    r"\$\$(?P<dollars>(?:[^$\\]|\\.)+)\$\$"
    r"|\$(?P<dollar>(?:[^$\\`\n]|\\.)+)\$"
    r"|\\\[(?P<brackets>.+?)\\\]"
    r"|\\\((?P<parentheses>.+?)\\\)"
    rf"|(?P<environment>\\begin\{{(?P<name>{_ENVIRONMENTS})\}}.+?\\end\{{(?P=name)\}})"
    rf"|(?P<boxed>\\boxed{_BRACED})",
    re.DOTALL,
)
OPENER = re.compile(r"\$|\\[\[(]|\\begin\{|\\boxed\{")
_TEX = re.compile(r"\\[a-zA-Z%$]|\^|_[{\d]")
_OPERATION = re.compile(r"[=<>+*/]|\w ?[-(]")
_WORD = re.compile(r"[^\W\d_]{4}|[^\x00-\u036f\u0370-\u03ff\u2000-\u2bff]|(?<!\S)[a-z]{2,3} +\w")
_PHRASE = re.compile(r"[^\W\d_]{3} +[^\W\d_]{2}|^[a-z]{4,}$")
_DEFINITION = re.compile(r"\\(?:(?:re)?newcommand|providecommand|[gex]?def|let|DeclareMath)")
# Commands, with those of their arguments that are not meant to be read.
_COMMAND = re.compile(
    r"\\begin\{(?:array|subarray|alignat\*?|alignedat)\}\{[^{}]*\}|\\\\\[[^\]]*\]"
    r"|\\(?:begin|end|color|textcolor|[hv]space\*?)\{[^{}]*\}|\\(?:[a-zA-Z]+|.)"
)
# Chromium stretches this glyph over the wrong digits, even in a maths font, so the style sheet draws the bar.
_BAR = re.compile('<mo stretchy="true">\u0332</mo>')
_UNSEEN = re.compile(r"<mphantom.*?</mphantom>|<[^>]*>")

_TYPESETTER = Typesetter()
_CLEANER = nh3.Cleaner(
    tags={
        *("math", "menclose", "mfrac", "mi", "mmultiscripts", "mn", "mo", "mover", "mpadded", "mphantom"),
        *("mprescripts", "mroot", "mrow", "mspace", "msqrt", "mstyle", "msub", "msubsup", "msup", "mtable"),
        *("mtd", "mtext", "mtr", "munder", "munderover"),
    },
    attributes={
        "*": {
            *("accent", "accentunder", "columnspan", "depth", "display", "displaystyle", "form", "height"),
            *("largeop", "linethickness", "lspace", "mathvariant", "maxsize", "minsize", "movablelimits"),
            *("notation", "rspace", "scriptlevel", "stretchy", "style", "symmetric", "width"),
        }
    },
    # No colours, which could hide a part in one of the two themes.
    filter_style_properties={
        *("border-bottom", "border-left", "border-right", "border-top", "font-style", "font-weight"),
        *("justify-items", "padding-left", "padding-right", "text-align", "width"),
    },
)


class Formula(NamedTuple):
    source: str  # with its delimiters
    latex: str
    displayed: bool


def formula_at(text: str, at: int) -> Formula | None:
    found = _FORMULA.match(text, at, at + _LONGEST)
    if not found or not found.lastgroup:
        return None
    kind, latex = found.lastgroup, found[found.lastgroup]
    before, after = text[max(at - 2, 0) : at], text[found.end() : found.end() + 1]
    if kind == "dollar" and not _is_between_dollars(latex, before, after):
        return None
    if kind == "parentheses" and not _TEX.search(latex) and _PHRASE.search(latex):
        return None
    # "$$" also rates a restaurant, and Markdown writes a plain bracket as "\[".
    if kind in ("dollars", "brackets") and not (_TEX.search(latex) or _OPERATION.search(latex)):
        is_set_apart = kind == "dollars" or latex[0].isspace()
        if not is_set_apart or re.search(r"[^\W\d]{2}", latex) or not latex.strip():
            return None
    return Formula(found[0], latex.strip(), kind in ("dollars", "brackets", "environment"))


def _is_between_dollars(latex: str, before: str, after: str) -> bool:
    """Whether these two dollar signs enclose a formula, rather than belong to prices or a shell's variables."""
    if re.search(r"[A-Za-z\d\\$]$", before) or after.isdigit() or latex[0].isspace() != latex[-1].isspace():
        return False
    if after.isascii() and after.isalpha() and len(latex) > 1:  # but "$n$th"
        return False
    if _TEX.search(latex):
        return True
    if latex[0].isspace() and (before[:1].isdigit() or not re.search(r"[A-Za-z=]", latex)):
        return False
    return not _WORD.search(latex) and bool(re.search(r"[\w)\]}|!'%]\s*$", latex))


def formula_html(formula: Formula, effort: Effort) -> str:
    """One that cannot be typeset is shown as it was written."""
    look = "text-formula" if formula.displayed else "text-long-formula" * (len(formula.latex) > _SHORT)
    if mathml := _mathml(formula, effort):
        return f'<span class="{look}" dir="ltr" title="{html.escape(formula.source)}">{mathml}</span>'
    return f'<code class="text-latex" dir="ltr">{escaped(formula.source)}</code>'


def _mathml(formula: Formula, effort: Effort) -> str | None:
    latex = re.sub(r"(?<!\\)%", r"\\%", formula.latex)  # in LaTeX, "5% of x" would lose all after the 5
    if _DEFINITION.search(latex):  # a few definitions can expand to millions of characters
        return None
    if "\\\\" in latex and "\\begin" not in latex:
        latex = rf"\begin{{aligned}}{latex}\end{{aligned}}"
    mathml, seconds = _TYPESETTER.typeset(latex, formula.displayed)
    effort.spend(seconds)
    mathml = mathml and _BAR.sub('<mspace class="text-bar"></mspace>', _CLEANER.clean(mathml))
    # Typesetting moves the parts of a formula about, so they can only be counted.
    shown = html.unescape(_UNSEEN.sub("", mathml or ""))
    return mathml if _letters(_COMMAND.sub("", latex)) <= _letters(shown) else None


def _letters(text: str) -> Counter[str]:
    """With digits, and whatever their typeface."""
    return Counter(filter(str.isalnum, unicodedata.normalize("NFKD", text)))
