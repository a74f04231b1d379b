"""Text search that does not depend on the database's locale. Under C, ILIKE knows only ASCII."""

import re
from typing import Any

from sqlalchemy import ColumnElement
from sqlalchemy.orm import QueryableAttribute


def contains_in_any_case(
    column: ColumnElement[Any] | QueryableAttribute[Any], words: str
) -> ColumnElement[bool]:
    return column.regexp_match("".join(map(_any_case, words)))


def _any_case(letter: str) -> str:
    forms = {letter, letter.lower(), letter.upper(), letter.upper().lower()}
    single = sorted(form for form in forms if len(form) == 1)
    return f"[{''.join(single)}]" if len(single) > 1 else re.escape(letter)
