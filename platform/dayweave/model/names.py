"""Names as people type them: in any letter case, and with or without accents and punctuation."""

import re
import unicodedata

_ACCENTS = re.compile("[\u0300-\u036f]")
_APOSTROPHES = re.compile("['`\u2018\u2019\u02bc]")
# Letters that Unicode does not take apart into a plain letter and an accent.
_LETTERS = str.maketrans(
    {"ø": "o", "ł": "l", "đ": "d", "ð": "d", "ħ": "h", "\u0131": "i", "æ": "ae", "œ": "oe"}
    | {"þ": "th", "&": " and "}
)
_SHORT_FORMS = {
    **{"street": "st", "saint": "st", "road": "rd", "lane": "ln", "drive": "dr", "close": "cl"},
    **{"avenue": "av", "ave": "av", "avenida": "av", "boulevard": "bd", "blvd": "bd"},
    **{"square": "sq", "place": "pl", "crescent": "cres", "terrace": "ter", "court": "ct"},
    **{"north": "n", "south": "s", "east": "e", "west": "w", "rua": "r"},
}


def plain(name: str) -> str:
    """A name's words, in lower case, without accents, and with one space between them."""
    letters = _ACCENTS.sub("", unicodedata.normalize("NFKD", name.casefold()))
    letters = _APOSTROPHES.sub("", letters).translate(_LETTERS)
    if letters.isascii():
        return " ".join(re.findall("[a-z0-9]+", letters.lower()))
    kept = (each if unicodedata.category(each)[0] in "LMN" else " " for each in letters.lower())
    return " ".join("".join(kept).split())


def plain_street(name: str) -> str:
    """As `plain`, with the words for a street in their short forms."""
    words = re.sub(r" ?(?:strasse|str)\b", "str", plain(name)).split()
    short = " ".join(_SHORT_FORMS.get(word, word) for word in words)
    return re.sub("(?<=[aou])e", "", short)  # as in Muehle for Mühle
