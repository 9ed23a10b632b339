"""Which way a paragraph reads. A browser goes by its first letter, which is often that of a foreign name."""

import re

_UNSPACED = "\u0e00-\u0eff\u3040-\u30ff\u3400-\u9fff"  # Thai, Lao, Japanese and Chinese
_RIGHT_TO_LEFT = "\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc\U00010800-\U00010fff\U0001e800-\U0001efff"
_ANY_RIGHT_TO_LEFT = re.compile(f"[{_RIGHT_TO_LEFT}]")
_WORD = re.compile(
    rf"(?=[^\W\d_])(?:([{_RIGHT_TO_LEFT}])[^\s{_UNSPACED}]*|[{_UNSPACED}]{{1,2}}|[^\s{_RIGHT_TO_LEFT}{_UNSPACED}]+)"
)


def has_right_to_left(text: str) -> bool:
    return not text.isascii() and bool(_ANY_RIGHT_TO_LEFT.search(text))


def direction(text: str) -> str | None:
    """That of most of its words, or in a tie, of the first. None if it has no words.

    Words are counted because Hebrew and Arabic ones are short: in letters, two brand names outweigh a sentence.
    """
    votes = [1 if right_to_left else -1 for right_to_left in _WORD.findall(text)]
    if not votes:
        return None
    return "rtl" if (sum(votes) or votes[0]) > 0 else "ltr"
