"""What stays of an order's text without its tags, dates and numbers, in any language."""

import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Mapping
from functools import lru_cache
from itertools import pairwise

_LETTER = "[a-z\u00c0-\u052f]"  # of the alphabets that tags are written in
_CODE = re.compile(
    rf"(?:(?<!{_LETTER})(?:{_LETTER}{{1,6}}|{_LETTER}{{1,4}}[-_/.]))?"
    rf"\d+(?:(?:[-_/.,:]{_LETTER}{{0,4}}|{_LETTER}{{1,4}})\d+)*(?:{_LETTER}{{1,4}}(?!{_LETTER}))?",
    re.IGNORECASE,
)
# Scripts without spaces between words are taken a character at a time.
_UNSPACED = "\u0e00-\u0eff\u3040-\u30ff\u3400-\u9fff"
_WORD = re.compile(rf"[{_UNSPACED}]|(?:[^\W\d_{_UNSPACED}]|[\u0900-\u0963\u0980-\u0dff])+")
_ACCENT = re.compile("[\u0300-\u036f]")
_COUNT = re.compile(r"(?<![\w/.:-])\d{1,5}(?![\d/.:-]*\d)")
_EMPTY_BRACKETS = re.compile(r"[(\[]\W*[)\]]")
_NO_DIGITS = bytes.maketrans(b"123456789", b"000000000")
_MOST_OTHER_WORDS = 3
_LEADING_SHARE, _USUAL_SHARE = 0.25, 0.6
_MOST_TEXTS, _MOST_LEVELS, _LONGEST_NAME = 20, 5, 200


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


def is_variant(stem: str, other: str) -> bool:
    """It differs from `other` by no more than a month, a person's name or a slip."""
    own, theirs = set(stem.split()), set(other.split())
    shared = len(own & theirs)
    return max(len(own), len(theirs)) - shared <= min(_MOST_OTHER_WORDS, 2 * shared)


def _is_same_word(one: str, other: str) -> bool:
    short, long = sorted((one, other), key=len)
    return short == long or (len(short) >= 3 and long.startswith(short))


def name_from(texts: Mapping[str, int]) -> str:
    """The commonest wording, less what changes from order to order. `texts` counts orders."""
    commonest = sorted(texts, key=texts.__getitem__, reverse=True)[:_MOST_TEXTS]
    first = commonest[0]
    is_plain = not first.isupper() and not _CODE.search(first)
    if is_plain and texts[first] >= _LEADING_SHARE * sum(texts.values()):
        return " ".join(first.split())[:_LONGEST_NAME]
    stems = {text: stem_of(text) for text in commonest}
    orders: Counter[str] = Counter()
    for text, stem in stems.items():
        orders[stem] += texts[text]
    ((usual, count),) = orders.most_common(1)
    if count >= _LEADING_SHARE * orders.total():
        commonest = [text for text in commonest if stems[text] == usual]
    uses: Counter[str] = Counter()
    for text in commonest:
        uses.update(dict.fromkeys({*text.casefold().split(), *words_of(text)}, texts[text]))
    enough = _USUAL_SHARE * sum(texts[text] for text in commonest)
    levels = _levels({counts_in(text) for text in commonest})

    def lasting(token: str) -> str:
        if uses[token.casefold()] > enough:
            return token
        if token in levels:
            return "/".join(levels)
        bare = _CODE.sub("", token)
        return bare if all(uses[word] > enough for word in words_of(bare)) else ""

    text = next((one for one in commonest[:3] if not one.isupper()), commonest[0])
    name = " ".join(" ".join(map(lasting, text.split())).split())
    name = _EMPTY_BRACKETS.sub("", name).strip(" -:,;/#_")
    # More than a word or two lost leaves no name that a planner would know.
    is_whole = name and len(stem_of(text).split()) - len(stem_of(name).split()) <= 2
    return (name if is_whole else " ".join(text.split()))[:_LONGEST_NAME]


def _levels(counts: set[str]) -> list[str]:
    """Of services such as 250, 500 and 1000 hours, if that is what these numbers are."""
    if len(counts) > _MOST_LEVELS or not all(map(str.isdecimal, counts)):
        return []
    levels = sorted(counts, key=int)
    return levels if int(levels[-1]) >= 2 * int(levels[0]) else []
