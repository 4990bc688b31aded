"""From bytes to text. A file that is not in Unicode is read in the code page under which it spells a language."""

import codecs
import re
import unicodedata
from collections import Counter

from engine.core import wording
from engine.core.errors import InputError, Question
from engine.core.notes import Note

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
USUAL = "cp1252"
CODE_PAGES = {
    USUAL: "Western European",
    "cp1250": "Central European",
    "cp1254": "Turkish",
    "cp1257": "Baltic",
    "cp850": "DOS",
    "mac_roman": "Macintosh",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1255": "Hebrew",
    "cp1256": "Arabic",
    "cp874": "Thai",
    "cp932": "Japanese",
    "gbk": "Simplified Chinese",
    "cp950": "Traditional Chinese",
    "cp949": "Korean",
}
_WESTERN = ("äöüßé", "àâçéèêëîïôùûüœ", "áéíóúñü", "áâãàçéêíóôõú", "àèéìòù", "åäöé", "æøåé", "éëïöü")
_ALPHABETS = {
    USUAL: (*_WESTERN, "áðéíóúýþæö"),
    "cp1250": ("áčďéěíňóřšťúůýž", "áäčďéíĺľňóôŕšťúýž", "ąćęłńóśźż", "áéíóöőúüű", "ăâîşţ", "čćđšž"),
    "cp1254": ("çğıİöşüâ",),
    "cp1257": ("ąčęėįšųūž", "āčēģīķļņšūž"),
    "cp850": _WESTERN,
    "mac_roman": _WESTERN,
}
_SCRIPTS = {"cp1251": "CYRILLIC", "cp1253": "GREEK", "cp1255": "HEBREW", "cp1256": "ARABIC", "cp874": "THAI"}
_EVERYDAY = {
    "cp932": (0x8140, 0x9872),
    "gbk": (0xA1A1, 0xD7F9),
    "cp950": (0xA140, 0xC67E),
    "cp949": (0xA1A1, 0xC8FE),
}
"""The two-byte codes of punctuation, syllables and the characters in everyday use."""
_SIGNS = "°€£§²³½¼¾±©®™ºª«»„“”‚‘…•¿¡№Ø"  # noqa: RUF001
_JOINERS = "\u00a0\u00ad–—’´×µ·"  # noqa: RUF001
"""Signs that may stand inside a word, as the others do not."""
_SAMPLED_BYTES, _SAMPLED_WORDS, _GOOD_FIT = 2_000_000, 300, 0.85


def decode(file: str, content: bytes, stated: str | None = None) -> tuple[str, tuple[Note, ...]]:
    """The text, and a note if its code page had to be guessed. A file in Unicode is read so, whatever is stated."""
    notes: tuple[Note, ...] = ()
    if not (encoding := _unicode(content) or stated):
        _refuse_binary(file, content[:100_000].decode("latin-1"))
        encoding = _guess(file, content)
        if encoding != USUAL:
            shown = spellings(content)
            text = (
                f'{file} is read as {CODE_PAGES[encoding]} text, which gives "{shown[encoding]}" and not '
                f'"{_example(content, USUAL)}". If that is wrong, save it as UTF-8 or set the table\'s key `encoding`.'
            )
            notes = (Note("encoding_guessed", "info", text),)
    try:
        text = content.decode(encoding, errors="replace")
    except (LookupError, ValueError):
        raise InputError(
            f"{file}: {wording.quoted([encoding])} is not an encoding. Give one such as cp1250, or save it as UTF-8.",
            question=_question(spellings(content)),
        ) from None
    _refuse_binary(file, text)
    return text.replace("\x00", ""), notes


def spellings(content: bytes) -> dict[str, str]:
    """Some of the file's words under each code page that can read them, the likeliest first. None for Unicode."""
    if _unicode(content):
        return {}
    fits = _fits(_words(content))
    return {page: _example(content, page) for page in sorted(fits, key=lambda page: -fits[page])}


def _refuse_binary(file: str, text: str) -> None:
    """A database may leave a stray null character in a text, but no other control characters around it."""
    is_binary = "\x00" in text and (text.count("\x00") > len(text) / 50 or re.search("[\x01-\x08]", text))
    if is_binary or text.startswith("%PDF"):
        raise InputError(f"{file} is not a table that can be read. Save it as CSV or as an .xlsx workbook.")


def _unicode(content: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    start = content[:2000]
    if start.count(0) > len(start) / 4:
        return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    try:
        content.decode("utf-8")
    except UnicodeDecodeError:
        # A field that was cut in the middle of a letter does not make the rest another encoding.
        text = content[:_SAMPLED_BYTES].decode("utf-8", errors="replace")
        broken = text.count("\ufffd")
        return "utf-8" if broken and len(re.findall(r"[^\x00-\x7f]", text)) > 10 * broken else None
    return "utf-8"


def _words(content: bytes) -> list[bytes]:
    """Distinct words that hold a byte beyond ASCII."""
    first = re.search(rb"[\x80-\xff]", content)
    start = max(first.start() - 40, 0) if first else 0
    words = dict.fromkeys(re.findall(rb"[\x40-\xff]{1,200}", content[start : start + _SAMPLED_BYTES]))
    return [word for word in words if not word.isascii()][:_SAMPLED_WORDS]


def _example(content: bytes, page: str) -> str:
    return wording.short(", ".join(word.decode(page, errors="replace") for word in _words(content)[:4]), 50)


def _fits(words: list[bytes]) -> dict[str, float]:
    """By code page, the share of the characters beyond ASCII that belong to one language."""
    fits = {}
    for page in CODE_PAGES:
        text = " ".join(word.decode(page, errors="replace") for word in words)
        if page == USUAL or "\ufffd" not in text:
            fits[page] = _fit(f" {text} ", page)
    return fits


def _fit(text: str, page: str) -> float:
    beyond = [at for at, character in enumerate(text) if not character.isascii()]
    letters, signs = Counter[str](), 0
    for at in beyond:
        before, character, after = text[at - 1], text[at], text[at + 1]
        beside_latin = any(other.isascii() and other.isalpha() for other in (before, after))
        if character in _JOINERS + ("" if before.isalpha() and after.isalpha() else _SIGNS):
            signs += 1
        elif page in _EVERYDAY:
            first, last = _EVERYDAY[page]
            signs += first <= int.from_bytes(character.encode(page, errors="replace")) <= last
        elif character.isupper() and before.islower():
            continue
        elif page in _SCRIPTS:
            signs += not beside_latin and unicodedata.name(character, "").startswith(_SCRIPTS[page])
        elif beside_latin or before.isascii() or after.isascii():
            letters[character] += 1
    spelt = (sum(letters[letter] for letter in set(known + known.upper())) for known in _ALPHABETS.get(page, ()))
    return (signs + max(spelt, default=0)) / max(len(beyond), 1)


def _guess(file: str, content: bytes) -> str:
    words = _words(content)
    fits = _fits(words)
    best = [page for page in fits if fits[page] == max(fits.values())]
    is_another_script = bool(re.search(rb"[\x80-\xff]{4}", b" ".join(words)))
    is_turkish = "cp1254" in best and bool(re.search(rb"[\xfd\xfe\xf0]", b"".join(words)))
    if USUAL in best and not is_turkish and (fits[USUAL] >= _GOOD_FIT or not is_another_script):
        return USUAL
    if fits[best[0]] < _GOOD_FIT and not is_another_script and fits[best[0]] - fits[USUAL] < 0.15:
        return USUAL  # Names from several countries fit no one alphabet.
    if fits[best[0]] >= _GOOD_FIT:
        if len({b" ".join(words).decode(page, errors="replace") for page in best}) == 1:
            return best[0]
        import charset_normalizer

        detected = charset_normalizer.from_bytes(content[:_SAMPLED_BYTES]).best() if is_another_script else None
        if detected and (name := {"gb18030": "gbk", "big5": "cp950"}.get(detected.encoding, detected.encoding)) in best:
            return name
    shown = spellings(content)
    first, second = [*shown, USUAL][:2]
    raise InputError(
        f'{file} is not saved as UTF-8, and its text could be "{shown[first]}" or "{shown[second]}". Save it as '
        f'UTF-8, or say which with the table\'s key `encoding = "{first}"` or `encoding = "{second}"`.',
        question=_question(shown),
    )


def _question(shown: dict[str, str]) -> Question:
    options = {page: f"{text} ({CODE_PAGES[page]})" for page, text in list(shown.items())[:6]}
    return Question("encoding", "Which of these is spelt as in your file?", options)
