"""Phrases that several parts of a plan use."""

from app.methods.plan.results import Basis
from app.wording import per_cent

UNTYPED = "equipment without a type"
SOURCE_NAMES: dict[Basis, str] = {
    "rul_model": "the RUL model",
    "wear_fit": "the wear fit",
    "inspection": "the last inspection",
    "life_model": "the fleet's life model",
}
# No model is known well enough in its tails to say more than this.
_REMOTE_CHANCE = 0.001


def chance_in_words(chance: float) -> str:
    if chance < _REMOTE_CHANCE:
        return f"below {_REMOTE_CHANCE:.1%}"
    return f"above {1 - _REMOTE_CHANCE:.1%}" if chance > 1 - _REMOTE_CHANCE else per_cent(chance)
