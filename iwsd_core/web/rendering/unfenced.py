"""Finding code that has no fence around it, by the look of its lines."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from iwsd_core.web.rendering.effort import Effort

# Lines that prose does not have, by the language that they point to.
_SURE = {
    "pycon": r">>> \w",
    "diff": r"diff --git |--- a/|@@ -\d.* @@",
    "php": r"<\?php",
    "cpp": r"#include ?[<\"]|using namespace |(?:int|void|bool|char|float|double) \*?\w+\(.*[{)]$",
    "java": r"import [\w.]+(?:\.\*)?;$|(?:public|private|protected) (?:static|final|class|interface|void) "
    r"|(?:public|private|protected) \S+ \w+\(.*[{)]$",
    "go": r"package [a-z]\w*$|func (?:\(.*\) )?\w+\(",
    "rust": r"(?:pub )?fn \w+[(<]|use \w+::|let mut \w|impl\b.*\{$",
    "typescript": r"(?:export )?(?:default )?(?:async )?function\b ?\*?\w* ?\(|import .* from ['\"]|console\.\w+\("
    r"|(?:export )?(?:const|var) (?:[\w$]+|[{\[].*[}\]])(?:: \S+)? = |let [\w$]+ = .*[;{\[]$"
    r"|(?:export )?(?:class|interface) \w.*\{$",
    "python": r"(?:async )?def \w+\(|class \w+(?:\(.*\))?:$|from [\w.]+ import [\w*(]|print\(|if __name__ "
    r"|import [\w.]+(?: as \w+|(?:, [\w.]+)*)$|for [\w, ()]+ in (?:\S+|.*[)\]]):$|with \S+\(.* as \w+:$|try:$"
    r"|(?:if|elif|while) (?=.*[=<>(\[]).*:$|[a-z_][\w.]* = (?:[\w.]{2,}[._]\w+\(|lambda |\[.* for )"
    r"|return (?:\S+$|(?=.*[(\[+*=]).*[^.]$)",
    "sql": r"SELECT(?:$| (?:DISTINCT |\*|.* FROM |[\w.]*[a-z(]))|INSERT INTO |UPDATE \S+ SET |DELETE FROM "
    r"|(?:CREATE|ALTER|DROP) (?:TABLE|INDEX|VIEW) |WITH \w+ AS \(|select (?=.*[*=(;_]).* from \w",
    "bash": r"#!/|(?:\$ )?(?:sudo \w|(?:pip3?|npm|apt|apt-get|brew) install |git (?:clone|commit|checkout) "
    r"|docker (?:run|build) |(?:curl|grep|ls|tar|rm|find|awk|sed) (?:\S+ )?-\w)",
    "html": r"<(?i:!doctype) |<\?xml |<(?:html|head|body|div|table|form|ul|svg|section)\b[^<]*>$",
    "yaml": r"apiVersion: \S+$|(?:services|jobs|steps):$",
    "": r"(?:[^\s\\$]\S* )+\{$|[\w.]+\(.*\);$",
}
_SURE_LINES = {language: re.compile(pattern) for language, pattern in _SURE.items()}
# Lines that may be code, if sure ones are next to them.
_LIKELY = re.compile(
    r"[\w.\[\]'\"]+(?:, \w+)*(?:: \S+(?: \| \S+)*)? ?[-+*/|:]?= ?\S"
    r"|[\w.]+\(.*[)(,]$|.*[;{]$|[})\]]|@[\w.]+(?:\(.*)?$|</?\w.*>$"
    r"|[a-z_][\w-]*:(?: \S+)?$|(?:else|elif|except|finally|if|for|while|with|return|assert|raise)\b.*[^.]$"
    r"|(?:FROM|WHERE|JOIN|LEFT|INNER|GROUP|ORDER|HAVING|LIMIT|UNION|VALUES)\b|\"\"\"|'''|/\*"
)
_COMMENT = re.compile(r"# |#$|//|-- ")
_PROSE = re.compile(r"[A-Z][a-z']*,? [a-z]+ [^=;{}]*[.:!?]$|\*\*\w|#{2,6} \w")
_ITEM = re.compile(r"\s*(?:[-*+]|\d+[.)]) ")
_FENCE = re.compile(r"\s*(?:(?:[-*+]|\d+[.)]) +)?(`{3,}(?=[^`]*$)|~{3,})")
_SPANS = {'"""': '"""', "'''": "'''", "/*": "*/"}  # within which a line may look like anything
_DISPLAYS = {"$$": "$$", "\\[": "\\]", "\\begin{": "\\end{"}
_LONGEST_LINE = 300  # only so much of a line is looked at


class Piece(NamedTuple):
    text: str
    language: str | None  # None: not code. Empty: code in an unknown language


def pieces(text: str, effort: Effort) -> Iterator[Piece]:
    """The text in order, as runs of code and what lies between them. Fenced code is left to Markdown."""
    lines = text.split("\n")
    start = at = 0
    in_list = False
    while at < len(lines):
        effort.spend()
        line = lines[at]
        if (end := _end_of_markup(lines, at)) > at:
            at = end
            continue
        if line.strip():
            in_list = bool(_ITEM.match(line)) or (in_list and line[0].isspace())
        if in_list or not _may_be_code(line):
            at += 1
            continue
        end = _end_of_run(lines, at, effort)
        if (language := language_of(lines[at:end])) is not None:
            yield from _unless_blank(lines[start:at])
            yield Piece("\n".join(lines[at:end]), language)
            start = end
        at = end
    yield from _unless_blank(lines[start:])


def language_of(lines: list[str]) -> str | None:
    """That of the first line which tells. None unless some line is surely code."""
    found = [language for line in lines[:200] if (language := _sure_language(line)) is not None]
    return next(filter(None, found), "") if found else None


def fenced(lines: list[str]) -> set[int]:
    """The numbers of the lines within fences and displayed formulas."""
    inside: set[int] = set()
    at = 0
    while at < len(lines):
        end = _end_of_markup(lines, at)
        inside.update(range(at, end))
        at = max(end, at + 1)
    return inside


def _sure_language(line: str) -> str | None:
    line = line.strip()[:_LONGEST_LINE]
    return next((language for language, sure in _SURE_LINES.items() if sure.match(line)), None)


def _may_be_code(line: str) -> bool:
    short = line.strip()[:_LONGEST_LINE]
    if not short or _PROSE.match(short):
        return False
    return bool(_COMMENT.match(short) or _LIKELY.match(short)) or _sure_language(short) is not None


def _end_of_run(lines: list[str], start: int, effort: Effort) -> int:
    """Code goes on until a sentence, or until a line after a blank one that is neither indented nor like code."""
    end, closer, is_sure = start + 1, "", False
    for at in range(start, len(lines)):
        effort.spend()
        line = lines[at].rstrip()
        if closer:
            closer, end = "" if closer in line else closer, at + 1
            continue
        if not line:
            continue
        follows_on = is_sure and end == at and not _PROSE.match(line[:_LONGEST_LINE])
        if _FENCE.match(line) or not (line[0].isspace() or follows_on or _may_be_code(line)):
            break
        is_sure = is_sure or _sure_language(line) is not None
        closer = _left_open(line)
        if at == end or not line.startswith("# ") or not any(lines[at + 1 : at + 3]):  # else maybe a heading
            end = at + 1
    return end


def _left_open(line: str) -> str:
    """What closes the string or comment that this line opens, if it does."""
    for opener, closer in _SPANS.items():
        if (
            line.count(opener) % 2
            if opener == closer
            else line.lstrip().startswith(opener) > (closer in line)
        ):
            return closer
    return ""


def _end_of_markup(lines: list[str], start: int) -> int:
    """The line after the fence or displayed formula that opens here; `start` if none does."""
    line = lines[start].strip()
    if fence := _FENCE.match(line[:_LONGEST_LINE]):
        closing = (at for at in range(start + 1, len(lines)) if lines[at].strip().startswith(fence[1]))
        return next(closing, len(lines) - 1) + 1
    for opener, closer in _DISPLAYS.items():
        if line.startswith(opener) and closer not in line[len(opener) :]:
            closing = (at for at in range(start + 1, min(start + 60, len(lines))) if closer in lines[at])
            return next(closing, start) + 1
    return start


def _unless_blank(lines: list[str]) -> Iterator[Piece]:
    if (text := "\n".join(lines)).strip():
        yield Piece(text.strip("\r\n"), None)
