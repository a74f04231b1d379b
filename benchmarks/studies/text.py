"""Accuracy of the reader on MaintIE, and of the components learnt on the excavators' texts."""

import csv
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from app.methods.text.classifier import Guess, learn
from app.methods.text.inference import text_key
from app.methods.text.questions import most_instructive
from app.methods.text.reader import Reader
from benchmarks.harness import shared_data

REPORTED_AT = (50, 100, 200)
_COMMON = 30  # orders


def _rows(path: Path) -> list[dict[str, str]]:
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def reader_accuracy(data: Path, held_out: bool) -> tuple[float, float]:
    """Of the action and of the item's head word. The rules were developed on the odd rows."""
    actions, heads = [], []
    for row in _rows(data / "text/maintie_gold.csv")[int(held_out) :: 2]:
        reading = Reader().read(row["text"])
        if row["action"]:
            actions.append((reading.action or "none") == row["action"])
        if row["item"]:
            labelled = [item.lower().split()[-1:] for item in row["item"].split("|")]
            heads.append((reading.item or "").split()[-1:] in labelled)
    return float(np.mean(actions)), float(np.mean(heads))


def lessons(orders: list[tuple[str, str]]) -> Iterator[tuple[set[str], dict[str, Guess]]]:
    """Answers the questions ten at a time. Gives the texts asked, and every text's component."""
    truth, counts = dict(orders), Counter(text for text, _ in orders)
    answers: dict[str, str | None] = {}
    classifier = learn(Reader(), answers, {})
    while len(answers) < max(REPORTED_AT):
        unanswered = {text: count for text, count in counts.items() if text not in answers}
        answers |= {text: truth[text] for text in most_instructive(classifier, unanswered, 10)}
        classifier = learn(Reader(), answers, {})
        if len(answers) in REPORTED_AT:
            guesses = dict(zip(truth, classifier.guess(list(truth)), strict=True))
            yield set(answers), guesses | {text: Guess(truth[text], 1) for text in answers}


def report(name: str, orders: list[tuple[str, str]]) -> None:
    true_counts = Counter(component for _, component in orders)
    common = {c: n for c, n in true_counts.items() if n >= _COMMON and c != "other"}
    for asked, guesses in lessons(orders):
        rest = [(guesses[text], component) for text, component in orders if text not in asked]
        right = np.array([guess.component == component for guess, component in rest])
        sure = np.array([guess.confident for guess, _ in rest])
        found = Counter(guesses[text].component for text, _ in orders)
        error = np.median([abs(found[c] / count - 1) for c, count in common.items()])
        print(
            f"{name}, {len(asked)} answers: {right.mean():.1%} right, count error {error:.1%}; "
            f"{sure.mean():.0%} confident, of which {right[sure].mean():.1%} right, "
            f"and {right[~sure].mean():.1%} of the others"
        )


def main() -> None:
    data = shared_data()
    if data is None:
        raise SystemExit("Set WEAROUT_SHARED_DATA to the folder of public data sets.")
    for half, held_out in (("developed on", False), ("held out", True)):
        action, head = reader_accuracy(data, held_out)
        print(f"MaintIE, the half {half}: action {action:.1%}, head word {head:.1%}")
    rows = _rows(data / "text/excavator_texts_simulated_wearout.csv")
    orders = [(text_key(row["text"]), row["component"]) for row in rows]
    report("Excavators", orders)
    # Which texts are asked about is partly luck, which smaller samples of the log show.
    for seed in range(3):
        kept = np.random.default_rng(seed).permutation(len(orders))[: len(orders) * 9 // 10]
        report(f"Nine tenths of them, draw {seed + 1}", [orders[at] for at in kept])


if __name__ == "__main__":
    main()
