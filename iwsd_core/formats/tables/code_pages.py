"""Tells the Windows code pages apart by which one gives real words. Nothing in a file marks them."""

import re
from itertools import pairwise

import charset_normalizer

WESTERN = "cp1252"
# The letters beyond ASCII of each language that a code page serves.
ALPHABETS = {
    WESTERN: ["àâçéèêëîïôœùûüÿ", "äöüßé", "áéíñóúüºª", "áâãàçéêíóôõúºª", "àèéìòù", "åäöæøé"],
    "cp1250": ["áčďéěíňóřšťúůýž", "áäčďéíĺľňóôŕšťúýž", "ąćęłńóśźż", "áéíóöőúüű", "ăâîşţ", "čćđšž"],
    "cp1254": ["âçğıi̇îöşûü"],
    "cp1257": ["ąčęėįšųūž", "āčēģīķļņšūž", "äõöüšž"],
}
OTHER_SCRIPTS = ["cp1251", "cp1253", "cp1255", "cp1256", "cp874", "cp932", "gb18030", "cp949", "cp950"]
SIGNS = "\xa0\xad¡¢£¥§©«®°±²³µ·»¼½¾¿×÷–—‘’‚“”„†•…‰‹›€™´"
MISPLACED_SIGN = re.compile(r"[^\W\d][¡¢£¥§©«®°±²³»¼½¾¿‘“”†•‰‹›€™][^\W\d]|[^\W\d][‚„¿¡]")
WORD = re.compile(rf"[^\x00-@\[-`{{-\x7f{SIGNS}]+")
CLEAR_LEAD = 0.15  # in charset_normalizer's coherence, which runs from 0 to 1


def likely_code_pages(sample: bytes) -> tuple[list[str], bool]:
    """The code pages that might have written these lines, best first, and whether the first is clear."""
    readings = {page: text for page in ALPHABETS if (text := _latin_text(sample, page))}
    one_language = {page: text for page, text in readings.items() if _spells(ALPHABETS[page], text)}
    if WESTERN in one_language:
        return [WESTERN], True
    pages = list(one_language)
    if WESTERN in readings:  # it may hold several Western languages, or names from them
        fits = all(_spells(ALPHABETS[WESTERN], word) for word in _words(readings[WESTERN]))
        if fits or (not pages and _spells(["".join(ALPHABETS[WESTERN])], readings[WESTERN])):
            pages.insert(0, WESTERN)
    if pages:
        return pages, len({readings[page] for page in pages}) == 1
    words = b" ".join(re.findall(rb"[\x80-\xff][\x40-\xff]*", sample))
    matches = list(charset_normalizer.from_bytes(words, cp_isolation=OTHER_SCRIPTS, enable_fallback=False))
    matches.sort(key=lambda match: -match.coherence)
    best, second, *_ = [match.coherence for match in matches] + [0, 0]
    clear = not readings and len(words) >= 100 and best - second >= CLEAR_LEAD
    return [*readings, *(match.encoding for match in matches)], clear


def _words(text: str) -> set[str]:
    return {word for word in WORD.findall(text) if not word.isascii()}


def _latin_text(sample: bytes, page: str) -> str | None:
    """The text in that code page, unless it has the look of another script's bytes."""
    try:
        text = sample.decode(page)
    except UnicodeError:
        return None
    words = _words(text)
    all_accents = sum(len(word) > 1 and not re.search("[A-Za-z]", word) for word in words)
    odd_capital = any(
        before.islower() and letter.isupper() and not letter.isascii()
        for word in words
        for before, letter in pairwise(word)
    )
    return None if all_accents * 10 > len(words) or odd_capital or MISPLACED_SIGN.search(text) else text


def _spells(alphabets: list[str], text: str) -> bool:
    """Whether one of the alphabets has every letter of the text."""
    letters = {letter for letter in set(text.lower()) if not letter.isascii() and letter not in SIGNS}
    return any(letters <= set(alphabet) for alphabet in alphabets)
