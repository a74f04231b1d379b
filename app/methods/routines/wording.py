"""What stays of an order's text without its tags, dates and numbers, in any language."""

import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Mapping
from functools import lru_cache
from itertools import pairwise

_LETTER = "[a-z\u00c0-\u052f]"  # of the alphabets that tags are written in
_CODE = re.compile(
    rf"(?:(?<!{_LETTER}){_LETTER}{{1,4}}[-_/.]?)?\d+(?:[-_/.,:]?{_LETTER}{{0,4}}\d+)*"
    rf"(?:{_LETTER}{{1,4}}(?!{_LETTER}))?",
    re.IGNORECASE,
)
# Scripts without spaces between words are taken a character at a time.
_UNSPACED = "\u0e00-\u0eff\u3040-\u30ff\u3400-\u9fff"
_WORD = re.compile(rf"[{_UNSPACED}]|(?:[^\W\d_{_UNSPACED}]|[\u0900-\u0963\u0980-\u0dff])+")
_ACCENT = re.compile("[\u0300-\u036f]")
_COUNT = re.compile(r"(?<![\w/.:-])\d{1,5}(?![\d/.:-]*\d)")
_EMPTY_BRACKETS = re.compile(r"[(\[]\W*[)\]]")
_NO_DIGITS = bytes.maketrans(b"123456789", b"000000000")
_OWN_NAME_SHARE, _NAME_WORD_SHARE = 0.25, 0.4


def masked(text: str) -> bytes:
    """Equal for texts that differ only in their digits, which spares reading each."""
    return text.encode().translate(_NO_DIGITS)


def words_of(text: str) -> list[str]:
    plain = _ACCENT.sub("", unicodedata.normalize("NFKD", text.casefold()))
    return _WORD.findall(unicodedata.normalize("NFC", plain))


def stem_of(text: str, machine_names: Collection[str] = ()) -> str:
    """The words, in lower case and without accents. Of a text that is all codes, their letters."""
    for name in machine_names:
        if name.casefold() in text.casefold():
            text = re.sub(rf"(?<!\w){re.escape(name)}(?!\w)", " ", text, flags=re.IGNORECASE)
    return " ".join(words_of(_CODE.sub(" ", text)) or words_of(text))


def counts_in(text: str) -> str:
    """The numbers that stand alone, as in 'route 2' or '500 h', but not those of tags and dates."""
    return " ".join(_COUNT.findall(text))


@lru_cache(maxsize=2**16)
def phrases_of(stem: str) -> frozenset[str]:
    """Each word, and each two that follow one another."""
    words = stem.split()
    return frozenset([*words, *map(" ".join, pairwise(words))])


def says_no_more(stem: str, other: str) -> bool:
    """Each word of `stem` is in `other`, in full or cut short."""
    words = other.split()
    return bool(stem) and all(
        any(_is_same_word(word, theirs) for theirs in words) for word in stem.split()
    )


def _is_same_word(one: str, other: str) -> bool:
    short, long = sorted((one, other), key=len)
    return short == long or (len(short) >= 3 and long.startswith(short))


def name_from(texts: Mapping[str, int], stems: Mapping[str, int]) -> str:
    """The commonest text, less what changes from order to order. Both count orders."""
    orders = sum(stems.values())
    text = max(texts, key=lambda text: (texts[text], -len(text)))
    if texts[text] >= max(_OWN_NAME_SHARE * orders, 2) and not re.search(r"\d", text):
        return " ".join(text.split())
    if texts[text] >= 2 * _OWN_NAME_SHARE * orders:
        return " ".join(text.split())
    uses: Counter[str] = Counter()
    for stem, count in stems.items():
        uses.update(dict.fromkeys(stem.split(), count))
    bare = _CODE.sub(" ", text).split()
    usual = [
        word
        for word in bare
        if all(uses[part] >= _NAME_WORD_SHARE * orders for part in words_of(word))
    ]
    name = " ".join(usual if words_of(" ".join(usual)) else bare)
    return _EMPTY_BRACKETS.sub("", name).strip(" -:,;/#") or " ".join(text.split())
