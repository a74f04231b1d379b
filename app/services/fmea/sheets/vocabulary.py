"""What FMEA headers and cells say, in English, Spanish, French, German, Portuguese and Chinese.

No two templates word a header alike, so headers are known by their words, not by a list of names.
Patterns see text as `plain` leaves it.
"""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

from app.tabular import CellError, clean_text, parse_number

SURE, LIKELY, LAST_RESORT = 2, 1, 0

_LONGEST_HEADER = 160
_WORD_BREAK = re.compile(
    r"(?<=[a-z])(?=[A-Z])|(?<=[^\W\d])(?=\d)|(?<=[一-鿿])(?=[A-Za-z])|(?<=[A-Za-z])(?=[一-鿿])|\(s\)"
    # Database exports run words together in one letter case.
    r"|(?i:(?<=failure)|(?<=potential)|(?<=root)|(?<=recommended))(?=[A-Za-z]{3})"
    r"|(?i:(?<=process)(?=step))"
)


def _any(*alternatives: str) -> re.Pattern[str]:
    return re.compile("|".join(alternatives))


# The first match decides, so "probability of detection" is no occurrence.
_NUMBERS = (
    (
        "rpn",
        _any(
            r"\b(rpn|npr|nrp|ipr|rpz|rpi|s x? ?o x? ?d|sxoxd|sod)\b|risk priority|criticite",
            r"risikoprior|prior.* de (riesgo|risco|risque)|[风風][险險].*[数數]",
        ),
    ),
    (
        "detection",
        _any(
            r"\b(det|detec|dete?n)\b|dete[ck]t|detecc|detecao|entdeck|erkenn|rilevab",
            "探[测測]|[检檢偵侦][测測出]|[难難][检檢]",
        ),
    ),
    (
        "severity",
        _any(
            r"\b(sev|grav|bed)\b|sever|sevr|grav[ei][dt]|bedeut|schwere|serious",
            "[严嚴]重|严酷",
        ),
    ),
    (
        "occurrence",
        _any(r"\b(occ|oc|oco)\b|\bocc?[uo]r|auftr[ei]t|eintritt|[频頻]度|[发發]生"),
    ),
)
# Each of these means something else on some sheets.
_NUMBER_HINTS = (
    ("rpn", _any(r"^(risk|risk score|c)$")),
    ("severity", _any(r"^[gb]$|impact|conse[qc]uen")),
    (
        "occurrence",
        _any(
            r"^[fpal]$|\bfre[qc]|\bprob(ab|\b)|likel|haufig|wahrscheinl|apparition|[频頻概][率次]"
        ),
    ),
    ("detection", _any(r"^(e|n|nd)$")),
)
_INITIALS = {"s": "severity", "o": "occurrence", "d": "detection"}
# Products of two ratings, and tallies.
_NO_RATING = _any(r"\b(s|sev\w*) ?x ?(o|d|occ\w*)\b|\b(count|number of|per year|days|hours|id)\b")

_ITEM = (
    r"\bitems?\b|com?ponent|composant|komponent|\bparts?\b|\bpie[cz][ae]|\bpecas?\b|bauteil"
    r"|\bteil\b|element|organe|\bsteps?\b|schritt|etap[ae]|\bpaso\b|\bopera[tc](ion|ao)\b"
    r"|\blru\b|项目|項目|[部零组組元]件|工序|步[骤驟]|要素"
)
_TEXTS = (
    (None, _any(r"^(\d )?(next lower|(process )?work element|next higher.*function)")),
    (
        "owner",
        _any(r"owner|respons[ai]b|\bresp\b|verantw|zustandig|pilote|assigned|\bwho\b|[责責]"),
    ),
    (None, _any(r"\b(date|status|comments?|remarks?|notes?|class\w*|priority|ap|fecha|datum)\b")),
    ("action", _any(r"recom+[ea]nd|empfohl|建[议議]|(preventive|detection) action")),
    (
        "controls",
        _any(
            r"[ck]ontrol|preven[tc]|detec|safeguard|vermeidung|entdeckung|(current|existing) m[ei]",
            "控制|管制|[预預]防|探[测測]|[检檢][测測]",
        ),
    ),
    (
        "action",
        _any(
            r"\bac[tc]ion|\bacc?(ao|oes)\b|massnahme|measure|mitigation|\btasks?\b|strateg|措施|对策"
        ),
    ),
    ("failure_mode", _any(r"^(\w+ )?failure modes?( and| or| causes?$)")),
    (
        "effect",
        _any(r"\beff?e[cki]?t|folge|auswirkung|conse[qc]uen|\bimpact|[后後]果|影[响響]|效[应應]"),
    ),
    ("cause", _any(r"\bcaus[ae]|ursache|[原起]因")),
    ("failure_mode", _any(r"\bmod[eo]s?\b|(fehler|ausfall|versagens) ?(art|mod)|模式")),
    ("system", _any(r"functional loc")),
    ("function", _any(r"\bfunc?[tc]ions?\b|funktion|fonction|\bfunc(ao|oes)\b|功能")),
    ("item", _any(_ITEM)),
    (
        "system",
        _any(
            r"s[yi]stem|assembly|equip|\basset|m[aá]chine|maquina|maschine|anlage|baugruppe",
            r"ensemble|conjunto|\bproce?s|prozess|higher level|系[统統]|[设設][备備]|[过過]程",
        ),
    ),
)
_TEXT_HINTS = (
    (
        "failure_mode",
        _any(r"failure|\bfaults?\b|defect|\bfal[lh][ao]|defaillance|fehler|ausfall|失效|故障"),
    ),
    (
        "failure_mode",
        _any(r"^(potential )?(risk|hazard|problem|error|risco|riesgo)s?( descr\w+)?$"),
    ),
    ("cause", _any(r"mechanism")),
    ("function", _any(r"requirement|purpose|requisit|exigence|anforderung")),
    ("item", _any(r"\b(tag|name|product)\b")),
)
_CODE = _any(r"\b(id|no|nr|num|number|numero|nummer|code|codigo|ref)\b|[编編序][号號]")
_OTHER_NUMBERS = _any(
    r"prior|\bran[kg]|class|categor|risk|risi[ck]|riesgo|risco|risque|criti|\bqty|quantit|cantidad",
    r"anzahl|menge|\bco[su]t|kosten|\bmt[tb][rf]\b|\brev\b",
)
_SECONDARY = _any(r"\b(taken|type|category|tomadas?|emprendidas?|prises?|getroffene)\b|采取")
_ABOUT_RATING = _any(r"control|method|descri|criteri|rational|measure|massnahme|class|categor")

_AFTER_WORDS = (
    r"\b(after|post|new|revis\w*|resid\w*|result\w*|re ?(rated|assess\w*|evalua\w*)|final|target"
    r"|optimi\w*|improved|mitigated|nuev[oa]s?|despues|nouve\w+|apres|neue?r?|nach(her)?|depois"
    r"|verbessert\w*|ergebnis\w*|nov[oa]s?|apos)\b|(改[善进進]|措施)?[后後](?!果)|[结結]果|新"
)
_BEFORE_WORDS = (
    r"\b(before|pre|ini[tc]ial\w*|current|original|antes|avant|vor(her)?)\b|(改[善进進]|措施)?前"
)
_AFTER, _BEFORE = re.compile(_AFTER_WORDS), re.compile(_BEFORE_WORDS)
_SECOND = re.compile(r"(['′’]|[^\W\d][ _]?2)$")
_QUALIFIERS = _any(_AFTER_WORDS, _BEFORE_WORDS, r"\d+|\b(rating|score|rank|index|action|to)\b")

_REMARK = re.compile(r"([(（:¿]| [-–] | (What|How|Which|In what|Describe|List|Enter) ).{22,}")
_TITLE = _any(r"fmec?a|amfe|amef|amdec|an[aá]l[yi]s|分析")
_STATED_RANGE = re.compile(r"(?<![\d.])([01]) ?(?:-|–|~|\.\.\.?|to|a|à|bis) ?(100|[1-9]\d?)\b")
_WORDED_RATING = re.compile(r"(\d{1,3}) ?[-–:=(] ?[^\d]{1,60}|[^\d]{1,60}[-–:=(] ?(\d{1,3})\)?")
_DITTO = re.compile(
    r"[\"”“〃↑^]+|''|-\"-|ditt?o\.?|[ií]dem\.?|(same )?as above|see above|same"
    r"|s\. ?o\.|wie oben|同上",
    re.IGNORECASE,
)
SUMMARY = re.compile(
    r"(average|avg|mean|max(imum)?|min(imum)?|median|totals?|sum|promedio|moyenne|mittelwert"
    r"|m[eé]dia|平均值?)( rpn| scores?| ratings?)?\W*",
    re.IGNORECASE,
)
EXAMPLE_SHEET = re.compile(r"ex[ae]mpl[eo]|sample|ejemplo|beispiel|示例|范例", re.IGNORECASE)
FOLLOW_UP_SHEET = _any(_AFTER_WORDS, r"\bac[tc]ion|\bacoes|massnahme|follow|措施")


@dataclass(frozen=True)
class Meaning:
    field: str
    confidence: int


def plain(header: str) -> str:
    """Lower-case words without accents: 'FailureMode', 'S E V' and 'Sév.' come out as words."""
    text = _WORD_BREAK.sub(" ", header)
    text = text.replace("°", "o").replace("#", " no ").replace("×", " x ").replace("*", " x ")
    letters = unicodedata.normalize("NFKD", text.casefold())
    words = re.findall(r"[^\W_]+", "".join(c for c in letters if not unicodedata.combining(c)))
    if words[-1:] == ["x"]:  # A star that marks a footnote.
        words.pop()
    upright = sum(len(word) == 1 and word.isalpha() for word in words) == len(words) > 1
    return ("" if upright else " ").join(words)


@lru_cache(maxsize=4096)
def number_meaning(header: str) -> Meaning | None:
    """The rating, or the RPN, that a column of numbers under this header holds."""
    return _number_meaning(_without_remark(header)) or _number_meaning(header[:_LONGEST_HEADER])


@lru_cache(maxsize=4096)
def text_meaning(header: str) -> Meaning | None:
    """The field that a column of text under this header holds."""
    return _text_meaning(_without_remark(header)) or _text_meaning(header[:_LONGEST_HEADER])


def _without_remark(header: str) -> str:
    """A remark such as '(how the part could lose its function)' names other fields."""
    return _REMARK.sub("", header[:_LONGEST_HEADER])


def _number_meaning(header: str) -> Meaning | None:
    text = plain(header)
    core = " ".join(_QUALIFIERS.sub(" ", text).split())
    if core in _INITIALS:
        return Meaning(_INITIALS[core], SURE)
    field = _first(_NUMBERS, text)
    if field != "rpn" and _NO_RATING.search(text):
        return None
    if field:
        return Meaning(field, LIKELY if _ABOUT_RATING.search(text) else SURE)
    if initial := re.search(r"\(([SOD])\)", header):
        return Meaning(_INITIALS[initial[1].lower()], SURE)
    field = _first(_NUMBER_HINTS, core)
    return Meaning(field, LIKELY) if field else None


def _text_meaning(header: str) -> Meaning | None:
    text = plain(header)
    for table, confidence in ((_TEXTS, SURE), (_TEXT_HINTS, LIKELY)):
        for field, pattern in table:
            if pattern.search(text):
                if _CODE.search(text):
                    confidence = LAST_RESORT
                elif _SECONDARY.search(text):
                    confidence = LIKELY
                return Meaning(field, confidence) if field else None
    return None


def could_name_group(label: str) -> bool:
    """False of a form's title and of its entries, such as the process and who is responsible."""
    meaning = text_meaning(label)
    is_entry = meaning and meaning.field in ("system", "item", "function", "owner")
    return not (is_entry or _TITLE.search(plain(label[:_LONGEST_HEADER])))


def names_an_item(header: str) -> bool:
    """True of 'Item / Function', which is a function only beside another column for the item."""
    return bool(re.match(_ITEM, plain(header[:_LONGEST_HEADER]).removeprefix("process ")))


def names_no_rating(header: str) -> bool:
    """True of numbers that are known to be something else, such as a code or a quantity."""
    text = plain(header[:_LONGEST_HEADER])
    return any(pattern.search(text) for pattern in (_CODE, _NO_RATING, _OTHER_NUMBERS))


def is_subdivision(header: str) -> bool:
    """True of 'Sub-component' and 'Subsystem', which lie below their namesakes."""
    return plain(header[:_LONGEST_HEADER]).startswith(("sub", "sous", "unter", "子"))


def is_after(header: str) -> bool | None:
    """Whether the header speaks of the state after the action, or before it, or of neither."""
    header = _without_remark(header) or header[:_LONGEST_HEADER]
    text = plain(header)
    if _BEFORE.search(text):
        return False
    return True if _AFTER.search(text) or _SECOND.search(header) else None


def stated_range(header: str) -> str | None:
    """The '1-5' of 'Severity (1 to 5)'."""
    match = _STATED_RANGE.search(header)
    return f"{match[1]}-{match[2]}" if match and int(match[2]) > 1 else None


def is_ditto(text: str) -> bool:
    return bool(_DITTO.fullmatch(text))


def parse_rating(cell: str) -> float | None:
    """A number, alone or with its word, as in '8 - High' and 'High (8)'."""
    if len(cell) < 4 and cell.isdecimal():
        return float(cell)
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", cell)  # Chinese keyboards type full-width digits.
    try:
        return parse_number(cell)
    except CellError:
        if worded := _WORDED_RATING.fullmatch(clean_text(cell) or ""):
            return float(worded[1] or worded[2])
        raise


def is_rating(cell: str) -> bool:
    try:
        return parse_rating(cell) is not None
    except CellError:
        return False


def _first(table: tuple[tuple[str, re.Pattern[str]], ...], text: str) -> str | None:
    return next((field for field, pattern in table if pattern.search(text)), None)
