"""The code page of text that is not Unicode and does not say what it is."""

import codecs
import re

from ..catalogue.language import tr
from .journal import Reading

# What Excel writes in Western Europe and the Americas as CSV, CSV (MS-DOS) and CSV (Macintosh).
_WESTERN = ("cp1252", "cp850", "mac_roman")
_OTHERS = {
    "cp1250": "Windows-1250",
    "iso8859-2": "ISO 8859-2",
    "cp852": "DOS 852",
    "cp1251": "Windows-1251",
    "koi8-r": "KOI8-R",
    "cp866": "DOS 866",
    "cp1253": "Windows-1253",
    "cp1254": "Windows-1254",
    "cp1255": "Windows-1255",
    "cp1256": "Windows-1256",
    "cp1257": "Windows-1257",
    "cp874": "Windows-874",
    "cp932": "Shift JIS",
    "euc_jis_2004": "EUC-JP",
    "gb18030": "GB 18030",
    "big5hkscs": "Big5",
    "cp949": "EUC-KR",
}
_OTHER_ALPHABETS = ("cp1251", "koi8-r", "cp866", "cp1253", "cp1255", "cp1256", "cp874")
_MIXED_SHARE = 0.4  # of the words; fewer are codes and slips of the keyboard
_NAMES = {"cp1252": "Windows-1252", "cp850": "DOS 850", "mac_roman": "Mac Roman", **_OTHERS}
# Portuguese, Spanish, French, German, Italian and Catalan, and the Nordic languages.
_ALPHABETS = ("áàâãçéêíóôõúü", "áéíñóúü¿¡", "àâçéèêëîïôùûüœ", "äöüßé", "àçéèìíïòóùúü·", "åäæöøé")
_SIGNS = "ºª°²€£§´–—‘’“”…\xa0"
_ACCENTED = "áàâãäçéèêíñóôõöúüßºª°"
PLAUSIBLE_LETTER = re.compile(rf"[{_ACCENTED}]|(?<![a-z])[{_ACCENTED.replace('ß', '').upper()}]")
_FITTING_SHARE = 0.97  # of the letters beyond ASCII; the rest are foreign names
_WORD = re.compile(rb"[A-Za-z]{0,30}[\x80-\xff][\x40-\xff]*")
_MOST_WORDS = 3000


def _fits_one_language(text: str) -> bool:
    """Statistics on a few short names often take Portuguese for Czech, so an alphabet that fits settles it."""
    letters = [letter for letter in text.lower() if not letter.isascii()]
    fitting = max(sum(letter in alphabet + _SIGNS for letter in letters) for alphabet in _ALPHABETS)
    in_long_runs = sum(map(len, re.findall(r"[^\x00-\x7f]{3,}", text)))
    return fitting - in_long_runs >= _FITTING_SHARE * len(letters)


def _letter_count(words: bytes, page: str) -> int:
    return sum(map(str.isalpha, words.decode(page, "replace")))


def _possible_pages(words: bytes) -> list[str]:
    """Words of another alphabet seldom hold Latin letters, which statistics on a few names can overlook."""
    latin = [bool(re.search(rb"[A-Za-z]{2}", word)) for word in words.split()]
    ruled_out = _OTHER_ALPHABETS if sum(latin) >= _MIXED_SHARE * len(latin) else ()
    return [page for page in (*_WESTERN, *_OTHERS) if page not in ruled_out]


def likely_code_page(sample: bytes) -> str:
    """One of the common ones. Only the words with letters beyond ASCII tell, and each counts once."""
    words = b" ".join(list(dict.fromkeys(_WORD.findall(sample)))[:_MOST_WORDS])
    western = max(_WESTERN, key=lambda page: len(PLAUSIBLE_LETTER.findall(words.decode(page, "replace"))))
    for page in (western, "cp1252"):
        if _fits_one_language(words.decode(page, "replace")):
            return page
    import chardet

    found = chardet.detect(words, include_encodings=_possible_pages(words), compat_names=False)["encoding"]
    page = codecs.lookup(found or western).name
    if page == "iso8859-2" and _letter_count(words, "cp1250") >= _letter_count(words, page):
        return "cp1250"  # the two differ in a few letters only, and this one is far more common
    return page if page in _OTHERS else western


def note_code_page(reading: Reading, page: str, file: str) -> None:
    """The result names every guess, and warns of those that are less sure."""
    reading.encoding = _NAMES[page]
    if page in _OTHERS:
        text = tr(
            "{file} does not say how its letters are encoded, so it was read as {encoding}. If names look wrong, "
            "save it as UTF-8.",
            file=file,
            encoding=reading.encoding,
        )
        reading.warn(text)
