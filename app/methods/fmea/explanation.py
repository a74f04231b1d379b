"""Why a row ranks where it does, in plain words."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Sequence

from app.methods.fmea.rule_base import CATEGORIES, LABELS, labels_of_ratings
from app.methods.fmea.scales import Scale, whole
from app.methods.fmea.scoring import Score, rank
from app.wording import counted

_EASE_OF_DETECTION = ("very easy", "easy", "neither easy nor hard", "hard", "very hard")
# The categories beside which each action priority needs no word of explanation.
_AGREEING = {"L": CATEGORIES[:5], "M": CATEGORIES[2:7], "H": CATEGORIES[4:]}
_PRIORITIES = {"L": "low", "M": "medium", "H": "high"}


def explain_ranks(
    ratings: Sequence[tuple[float, ...]],
    scores: list[Score],
    scale: Scale,
    assumed_detection: float | None = None,
) -> list[str]:
    """A few sentences for each row: its category, its place in it, and any score that disagrees."""
    ranks = rank(scores)
    ties, in_category = Counter(ranks), Counter(score.category for score in scores)
    rpns = sorted(score.rpn for score in scores)
    texts = {}
    for triple, (score, place) in dict(
        zip(ratings, zip(scores, ranks, strict=True), strict=True)
    ).items():
        shared = f", shared with {counted(ties[place] - 1, 'other')}" if ties[place] > 1 else ""
        sentences = [
            f"Rank {place:,} of {len(scores):,}{shared}.",
            _category(triple, score, scale, assumed_detection),
        ]
        if in_category[score.category] > ties[place]:
            sentences.append(
                f"The {in_category[score.category]:,} rows with that risk are ordered by how near "
                "their ratings come to the next category of risk."
            )
        if score.category not in _AGREEING[score.action_priority]:
            sentences.append(_priority(triple, score, scale))
        by_rpn = len(rpns) - bisect_right(rpns, score.rpn) + 1
        if abs(by_rpn - place) >= max(2, len(rpns) / 5):
            sentences.append(
                f"Its RPN of {score.rpn:g} would rank it {by_rpn:,}, as a product gives all three "
                "ratings the same weight."
            )
        texts[triple] = " ".join(sentences)
    return [texts[triple] for triple in ratings]


def _category(
    triple: tuple[float, ...], score: Score, scale: Scale, assumed_detection: float | None
) -> str:
    severity, occurrence, detection = labels_of_ratings(scale.to_ten(triple))[0]
    noticing = f"is {_EASE_OF_DETECTION[detection]} to detect ({triple[2]:g})"
    if triple[2] == assumed_detection:
        noticing = f"has an assumed detection of {triple[2]:g}"
    return (
        f"The rules give a {score.category} risk to a failure that has {LABELS[severity]} severity "
        f"({triple[0]:g}) and {LABELS[occurrence]} occurrence ({triple[1]:g}), and {noticing}."
    ).replace("_", " ")


def _priority(triple: tuple[float, ...], score: Score, scale: Scale) -> str:
    severity, occurrence, _ = whole(scale.to_ten(triple))[0]
    if CATEGORIES.index(score.category) < CATEGORIES.index(_AGREEING[score.action_priority][0]):
        reason = "weighs these ratings more heavily than the rules do"
    elif score.action_priority == "L" and occurrence == 1:
        reason = "gives that to any failure with the lowest occurrence, however severe"
    elif score.action_priority == "L" and severity >= 7:
        reason = "gives that even to a severe failure unless occurrence or detection is rated worse"
    else:
        reason = "weighs these ratings more lightly than the rules do"
    return (
        f"Its action priority is {_PRIORITIES[score.action_priority]} because the AIAG-VDA table "
        f"{reason}; that table plays no part in the rank."
    )
