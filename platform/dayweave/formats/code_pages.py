"""The names of code pages, and a guess at which one some text is in."""

import codecs
import re

# Files that go by these names nearly always hold the vendors' additions too.
_SUPERSETS = {
    "shift_jis": "cp932",
    "euc_kr": "cp949",
    "gb2312": "gb18030",
    "gbk": "gb18030",
    "big5": "cp950",
}
_ALIASES = {"windows-874": "cp874", "windows-31j": "cp932", "windows-949": "cp949"}

_WESTERN = "windows-1252"
_CENTRAL = ("cp1250", "iso8859-2")
_BALTIC_OR_VIETNAMESE = ("cp1257", "cp1258", "iso8859-4", "iso8859-13")
_TURKISH = "cp1254"
_LATIN = ("cp1252", _TURKISH, *_CENTRAL, *_BALTIC_OR_VIETNAMESE)
_FEW_WORDS = 3
_ENOUGH_LETTERS = 3
_NORDIC = "æøåäöé"
_ICELANDIC = "áéíóúýðþæö"
_ALPHABETS = ("àâæçéèêëîïôœùûü", "äöüßé", "áéíñóúü", "áâãàçéêíóôõú", "àèéìíòóù", "àçèéíïòóúü")
# Signs that Windows-1252 has where others have letters, unless they stand in a word.
_SIGNS = re.compile(
    r"(?<![^\W\d_])[£¥¹²³¼½¾ºª©®µ§±](?![^\W\d_])|(?<=\bn)º|[\xa0€°·«»–—…•™\xd7\u2018-\u201e]"
)
# How Central European letters look in Windows-1252, where no Western language would put them.
_MISPLACED = re.compile(r"\bè(?!re)\w|ì\w|ù\w|õ(?!e)|ñ(?![aeiouáéíóú])|[iè]æ\b|êæ|\bï")
_WORD = re.compile(rb"[@-~\x80-\xff]+")
_CYRILLIC_WORD = re.compile(rb"[\xc0-\xff][\xe0-\xff]{2,}")
_JAPANESE_WORD = re.compile(rb"(?:[\x81-\x83\x88-\x98][@-~\x80-\xfc]){2,}")


def is_encoding(name: str) -> bool:
    """Whether text can be read in it."""
    try:
        b"text".decode(codec_of(name), "replace")
    except (LookupError, ValueError):
        return False
    return True


def codec_of(name: str) -> str:
    """Python's codec for an encoding."""
    codec = codecs.lookup(_ALIASES.get(name.lower(), name)).name
    return _SUPERSETS.get(codec, codec)


def guess_code_page(sample: bytes) -> str:
    """The likeliest one for some lines that are not UTF-8."""
    import rs_chardet  # type: ignore[import-untyped]

    guess = str(rs_chardet.detect_rs_enc_name(sample + b"\n")).lower()
    words = [word for word in _WORD.findall(sample) if not word.isascii()]
    if words and is_encoding(guess) and codec_of(guess) in _LATIN:
        for other, pattern in (("shift_jis", _JAPANESE_WORD), ("windows-1251", _CYRILLIC_WORD)):
            if all(map(pattern.fullmatch, words)):  # which no word in Latin letters does
                return other
    if guess == "utf-8" or not is_encoding(guess) or _is_western(sample, codec_of(guess)):
        return _WESTERN
    return guess


def _is_western(sample: bytes, guess: str) -> bool:
    """Whether the guess is one that the detector is known to make for Western names, and one
    Western language has all the letters; of a few words, each may have its own.
    """
    text = _SIGNS.sub("", sample.decode(_WESTERN, "replace").lower())
    letters = {letter for letter in set(text) if not letter.isascii()}
    words = {word for word in re.findall(r"\w+", text) if not word.isascii()}
    is_icelandic = letters <= set(_ICELANDIC) and letters & set("ðþ") and letters & set("áíóú")
    if guess in (*_CENTRAL, _TURKISH) and is_icelandic:
        return True
    if guess in _CENTRAL and _MISPLACED.search(text):
        return False
    # Many words with one or two letters, such as the Romanian ă, fit a Western alphabet by chance.
    may_be_chance = len(words) > _FEW_WORDS and len(letters) < _ENOUGH_LETTERS
    if guess in _BALTIC_OR_VIETNAMESE or (guess in _CENTRAL and not may_be_chance):
        has_signs = not letters.issubset("".join(words))
        is_by_word = guess in _CENTRAL and len(words) <= _FEW_WORDS and not has_signs
        return all(map(_fits_an_alphabet, words if is_by_word else [text]))
    return guess in _CENTRAL and letters.issubset(_NORDIC)


def _fits_an_alphabet(text: str) -> bool:
    letters = {letter for letter in set(text) if not letter.isascii()}
    return any(letters.issubset(alphabet) for alphabet in (*_ALPHABETS, _NORDIC))
