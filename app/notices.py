"""The doubt that travels with an answer."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Notice:
    """One entry of a response's `warnings`: a stable code, and a message in plain words."""

    code: str
    message: str
