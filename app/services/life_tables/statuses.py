"""Whether a life ended in a failure, from a word, a letter, a digit or a mark after its age."""

import re
from collections.abc import Collection
from typing import Literal

from app.errors import FieldError, InvalidInput
from app.services.imports.headers import header_key
from app.tabular.cells import trim
from app.wording import listed

# `earlier` is a failure that was found at the given age, and happened at some time before.
Status = Literal["failure", "suspension", "earlier"]

# Patterns see text as `header_key` leaves it.
_FAILED = (
    r"fail|fall[aoe]|falh|aus(ge)?fall|defaill|panne|guast|defe[ck]t|broke|dead|death|died|event"
    r"|ereignis|evenement|observed|uitval|awari|отказ|失效|故障"
)
_SURVIVED = (
    r"susp|sospes|surviv|running|working|inservice|operating|alive|intakt|(un|no|not|non)fail"
    r"|inbetrieb|enservi[cz]|正常"
)
_CENSORED = r"cens|[zc]ensier|删失|截尾"
_WORDS: dict[Status, re.Pattern[str]] = {
    "earlier": re.compile(r"left(censored)?$|interval"),
    "suspension": re.compile(f"(s|c|ok|rc|right)$|(right)?({_SURVIVED}|{_CENSORED})"),
    "failure": re.compile(f"(f|exact|complete|uncensored|notcensored)$|{_FAILED}"),
}
_YES = frozenset({"1", "true", "t", "yes", "y", "x", "ja", "j", "wahr", "oui", "vrai", "si", "sim"})
_NO = frozenset({"0", "false", "no", "n", "nein", "nee", "falsch", "non", "faux", "nao"})
_MARKED = re.compile(r"(?P<before>>?)\s*(?P<age>.*\d)\s*\(?(?P<after>[+*]|[^\W\d]+)?\)?")


def split_mark(cell: str) -> tuple[str, Status | None]:
    """The age and the status of `900+`, `>900`, `900 S` or `410F`."""
    parts = _MARKED.fullmatch(trim(cell)[:100])
    if parts and (parts["before"] or parts["after"] in ("+", "*")):
        return parts["age"], "suspension"
    if parts and (status := status_of_word(parts["after"] or "")):
        return parts["age"], status
    return cell, None


def status_of_word(text: str) -> Status | None:
    if text == "+":
        return "suspension"
    return next((status for status, word in _WORDS.items() if word.match(header_key(text))), None)


def is_flag(text: str) -> bool:
    return bool(status_of_word(text)) or _key(text) in _YES | _NO


def names_a_status(header: str) -> bool:
    return bool(re.match(f"(is|has|right)?({_FAILED}|{_SURVIVED}|{_CENSORED})", header_key(header)))


def read_statuses(
    header: str, cells: Collection[str | None], failed: Collection[str]
) -> dict[str | None, Status]:
    """What each value of a column means. `failed` lists the user's values for a failure."""
    values = dict.fromkeys(cells)
    if failed:
        chosen, present = set(map(_key, failed)), set(map(_key, values))
        if not chosen & present:
            raise _ask(header, values, f"has no value {listed(failed)}")
        return {value: "failure" if _key(value) in chosen else "suspension" for value in values}
    keys = {value: _key(value) for value in values if value}
    used = set(keys.values())
    # Beside T, an F is false; beside N, an S is sí.
    yes, no = _YES | ({"s"} if "n" in used else set()), _NO | ({"f"} if "t" in used else set())
    if used and used <= yes | no:
        meanings = _meanings_of_yes_and_no(header, values, is_numeric=bool(used & {"0", "1"}))
        # Where only one kind is ticked, a blank is the other.
        answered = values if used <= yes else keys
        return {value: meanings[_key(value) not in yes] for value in answered}
    words = {value: status for value in keys if (status := status_of_word(value))}
    # C is censored beside F, but may be complete beside S.
    if len(words) < len(keys) or {"c", "s"} <= used:
        raise _ask(header, values, "does not say plainly which lives ended in a failure")
    return dict(words.items())


def _meanings_of_yes_and_no(
    header: str, values: Collection[str | None], is_numeric: bool
) -> tuple[Status, Status]:
    key = re.sub("^(is|has|right)", "", header_key(header))
    says_censored = bool(re.search(_CENSORED, key))
    if re.match(_SURVIVED, key) or (re.match(_CENSORED, key) and not is_numeric):
        return "suspension", "failure"
    is_neutral = is_numeric and key in ("status", "state", "flag", "delta", "indicator", "fs")
    has_legend = any(map(str.isdigit, key))
    if (re.match(_FAILED, key) or is_neutral) and not (says_censored or has_legend):
        return "failure", "suspension"
    raise _ask(header, values, "could mark either the failures or the parts that had not failed")


def _key(text: str | None) -> str:
    """With the sign of -1, and without the decimals of 1.0."""
    text = re.sub(r"(?<=\d)[.,]0+$", "", text or "")
    return "-" * text.startswith("-") + header_key(text) or text


def _ask(header: str, values: Collection[str | None], cause: str) -> InvalidInput:
    shown = sorted(value for value in values if value)
    choices = " or ".join(f"failed={value}" for value in shown[:3]) or "failed=VALUE"
    message = (
        f"The column '{header}' {cause}. Its values are: {listed(shown, 10)}. Say which mean a "
        f"failure, as in {choices}; all others are then suspensions. If the column is no status, "
        "add map=status: to leave it out."
    )
    return InvalidInput("ambiguous_status", message, [FieldError(message, "failed", column=header)])
