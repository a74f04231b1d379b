"""Analyses that any key may ask for, and that keep their result if the caller may write."""

from app.errors import Forbidden
from app.warnings import AnswerWarning


def should_store(asked: bool | None, may_write: bool) -> tuple[bool, list[AnswerWarning]]:
    """Whether to store the result, and a warning where the key alone prevents it."""
    if may_write or asked is False:
        return asked is not False, []
    if asked:
        raise Forbidden(
            "role_too_low", "Storing the result needs a write key. Leave `store` out, or use one."
        )
    return False, [
        AnswerWarning("not_stored", "The result was not stored, as this key may only read.")
    ]
