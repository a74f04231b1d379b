"""Which columns hold which field, judged by their headers and by what is under them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from statistics import median

from app.errors import InvalidInput
from app.methods.fmea.scales import RATINGS
from app.services.fmea.entries import AFTER, FIELDS, TEXTS
from app.services.fmea.sheets import vocabulary
from app.services.fmea.sheets.vocabulary import LAST_RESORT, SURE, Meaning
from app.services.imports.headers import distinct_names, match_columns, missing_column
from app.tabular import clean_text

MAPPABLE = (*FIELDS, "rpn")

# A sheet may give these several columns, such as local and end effects, which are then joined.
_JOINED = ("system", "function", "effect", "cause", "controls", "action")
_SYNONYMS = {"mode": "failure_mode", "component": "item"}
_ROWS_SAMPLED = 500
_LONGEST_RATING_WORD = 12


@dataclass(frozen=True)
class Column:
    position: int
    name: str
    as_number: Meaning | None
    as_text: Meaning | None
    after: bool
    stated_range: str | None
    filled: bool
    numeric: bool
    sample: tuple[str | None, ...]

    @property
    def number_confidence(self) -> int:
        return self.as_number.confidence if self.as_number else LAST_RESORT


# Each field's columns, in the order that their texts are joined.
Layout = dict[str, list[Column]]


def describe_columns(
    stacks: Sequence[tuple[str, ...]], grid: Sequence[Sequence[str]]
) -> list[Column]:
    columns = []
    for position, stack in enumerate(stacks):
        sample = tuple(clean_text(cells[position]) for cells in grid[:_ROWS_SAMPLED])
        filled = [text for text in sample if text and not vocabulary.is_ditto(text)]
        numeric = bool(filled) and sum(map(vocabulary.is_rating, filled)) >= len(filled) / 2
        number_name, as_number = _read(stack, vocabulary.number_meaning)
        text_name, as_text = _read(stack, vocabulary.text_meaning)
        timings = [t for t in map(vocabulary.is_after, reversed(stack)) if t is not None]
        name = number_name if as_number and (numeric or not filled) else text_name
        columns.append(
            Column(
                position,
                name or f"column_{position + 1}",
                as_number,
                as_text,
                after=bool(timings) and timings[0],
                stated_range=vocabulary.stated_range(" ".join(stack)),
                filled=bool(filled),
                numeric=numeric,
                sample=sample,
            )
        )
    names = distinct_names([column.name for column in columns])
    return [replace(column, name=name) for column, name in zip(columns, names, strict=True)]


def choose_layout(columns: Sequence[Column], mapping: Mapping[str, str]) -> Layout:
    """Mapped fields first; then the ratings, the RPN, the ratings after action, and the texts."""
    mapping = {_SYNONYMS.get(field, field): name for field, name in mapping.items()}
    names = [column.name for column in columns]
    mapped = match_columns(names, dict.fromkeys(MAPPABLE, ()), mapping)
    layout: Layout = {field: [] for field in mapping}
    layout |= {field: [columns[position]] for field, position in mapped.items()}

    def free() -> list[Column]:
        taken = {column.position for chosen in layout.values() for column in chosen}
        return [column for column in columns if column.position not in taken]

    for rating in RATINGS:
        layout.setdefault(rating, _first_rating(free(), rating))
        if not layout[rating] and rating != "detection":
            raise missing_column(rating, names)
    if "detection" not in mapping:
        _settle_detection(free(), layout, names)
    for field, chosen in _second_set(free(), layout).items():
        layout.setdefault(field, chosen)
    for rating in RATINGS:
        if rating not in mapping and layout[rating]:
            _refuse_rivals(rating, free(), layout)
    second_set = [column.position for field in AFTER for column in layout[field]]
    products = [c for c in _meaning(free(), "rpn") if c.numeric and not c.after]
    layout.setdefault("rpn", _surest([c for c in products if _belongs_to_first(c, second_set)]))
    for field, chosen in _texts(free(), layout).items():
        layout.setdefault(field, chosen)
    return {field: layout[field] for field in MAPPABLE if layout.get(field)}


def _read(
    stack: tuple[str, ...], meaning_of: Callable[[str], Meaning | None]
) -> tuple[str, Meaning | None]:
    """The lowest label that means something, with the labels under it; else the lowest."""
    for top in reversed(range(len(stack))):
        name = " ".join(stack[top:])
        if meaning := meaning_of(name):
            group = meaning_of(stack[top - 1]) if top else None
            # "System" and "Component" under "Effects" are levels of the effect.
            if group and group.field == "effect" and meaning.field in ("system", "item"):
                return f"{stack[top - 1]} {name}", group
            return name, meaning
    return (stack[-1] if stack else ""), None


def _meaning(columns: Sequence[Column], field: str) -> list[Column]:
    return [column for column in columns if column.as_number and column.as_number.field == field]


def _surest(columns: Sequence[Column]) -> list[Column]:
    return sorted(columns, key=lambda column: -column.number_confidence)[:1]


def _first_rating(columns: Sequence[Column], rating: str) -> list[Column]:
    # A sure header over words is kept, so that its rows are refused for what they hold.
    candidates = [c for c in _meaning(columns, rating) if c.numeric or c.number_confidence == SURE]
    candidates.sort(key=lambda c: (not c.numeric, c.after, -c.number_confidence, not c.filled))
    return candidates[:1]


def _settle_detection(others: Sequence[Column], layout: Layout, names: Sequence[str]) -> None:
    """A sheet may rate no detection. But one under an unknown header must not pass for none."""
    if any(column.filled and not _holds_phrases(column) for column in layout["detection"]):
        return
    is_left_blank = any(not column.filled for column in layout["detection"])
    layout["detection"] = []
    if is_left_blank:
        return
    severities, occurrences = (_numbers(layout[rating][0]) for rating in RATINGS[:2])
    highest = max([10, *severities.values(), *occurrences.values()])
    for column in others:
        numbers = _numbers(column)
        rows = numbers.keys() & severities.keys() & occurrences.keys()
        if not (column.numeric and rows) or column.after:
            continue
        times_product = [numbers[at] / (severities[at] * occurrences[at] or 1) for at in rows]
        if column.as_number:
            is_sign = column.as_number.field == "rpn" and median(times_product) > 1.5
        else:
            values = list(numbers.values())
            counts_rows = len(values) > 2 and all(b - a == 1 for a, b in pairwise(values))
            is_label = column.as_text or vocabulary.names_no_rating(column.name) or counts_rows
            is_sum = all(numbers[at] == severities[at] + occurrences[at] for at in rows)
            is_worked_out = is_sum or median(times_product) == 1
            is_sign = max(values) <= highest and not (is_label or is_worked_out)
        if is_sign:
            doubt = f", or say with map=detection: that there is none, despite '{column.name}'"
            raise missing_column("detection", names, doubt)


def _holds_phrases(column: Column) -> bool:
    """True of ways to detect a fault, and not of ratings in words, such as 'Very high'."""
    texts = set(filter(None, column.sample))
    return not column.numeric and sum(map(len, texts)) > _LONGEST_RATING_WORD * len(texts)


def _numbers(column: Column) -> dict[int, float]:
    return {
        at: vocabulary.parse_rating(text) or 0
        for at, text in enumerate(column.sample)
        if text and vocabulary.is_rating(text)
    }


def _second_set(columns: Sequence[Column], layout: Layout) -> Layout:
    """Ratings marked as after the action, or simply repeated to the right of the first set."""
    end = max(column.position for rating in RATINGS for column in layout[rating])
    usable = [column for column in columns if column.numeric or not column.filled]
    repeats = {
        rating: _surest([c for c in _meaning(usable, rating) if c.position > end])
        for rating in RATINGS
    }
    is_a_set = sum(map(len, repeats.values())) > 1
    dividers = [
        c.position
        for c in columns
        if c.position > end and c.as_text and c.as_text.field == "action"
    ]

    def follows_action(column: Column) -> bool:
        return column.number_confidence == SURE and any(at < column.position for at in dividers)

    return {
        field: _surest([c for c in _meaning(usable, rating) if c.after])
        or [c for c in repeats[rating] if is_a_set or follows_action(c)]
        for rating, field in zip(RATINGS, AFTER, strict=True)
    }


def _belongs_to_first(column: Column, second_set: Sequence[int]) -> bool:
    # Where the two sets alternate, the first RPN follows both.
    alternating = len(second_set) > 1 and max(second_set) - min(second_set) >= len(second_set)
    return alternating or not second_set or column.position < min(second_set)


def _refuse_rivals(rating: str, columns: Sequence[Column], layout: Layout) -> None:
    """Two columns of different numbers for one rating, such as safety and cost severities."""
    (chosen,) = layout[rating]
    second_set = [column.position for field in AFTER for column in layout[field]]
    for rival in _meaning(columns, rating):
        if (
            rival.numeric
            and not rival.after
            and rival.number_confidence >= chosen.number_confidence
            and rival.position < min(second_set, default=rival.position + 1)
            and rival.sample != chosen.sample
        ):
            raise InvalidInput(
                "ambiguous_column",
                f"Both '{chosen.name}' and '{rival.name}' could be the {rating} rating. Name the "
                f"right one, as in map={rating}:{chosen.name}. If the other is the rating after "
                f"the action, add map={rating}_after:{rival.name}.",
            )


def _texts(columns: Sequence[Column], layout: Layout) -> Layout:
    found: dict[str, list[tuple[int, Column]]] = {field: [] for field in TEXTS}
    for column in columns:
        is_spare_rating = column.as_number and (column.numeric or not column.filled)
        if column.as_text and not is_spare_rating:
            field = column.as_text.field
            if field == "controls" and column.after:
                field = "action"
            confidence = LAST_RESORT if column.numeric else column.as_text.confidence
            found[field].append((confidence if column.filled else LAST_RESORT - 1, column))
    texts = {
        field: [column for level, column in ranked if level == max(level for level, _ in ranked)]
        for field, ranked in found.items()
    }
    if "item" not in layout:
        _settle_item(texts)
    return {field: chosen if field in _JOINED else chosen[:1] for field, chosen in texts.items()}


def _settle_item(texts: Layout) -> None:
    """The item is the last level of the breakdown. The levels before it are its system."""
    items = texts["item"]
    combined = [column for column in texts["function"] if vocabulary.names_an_item(column.name)]
    # Under "Item" or "Part no." a sheet may only number its rows.
    if all(c.numeric or not c.filled for c in items) and (combined or texts["system"]):
        items = combined[:1]
        texts["function"] = [column for column in texts["function"] if column not in items]
    described = [column for column in items if "descri" not in vocabulary.plain(column.name)]
    levels = [
        column
        for level in (texts["system"], described or items)
        for column in sorted(level, key=lambda column: vocabulary.is_subdivision(column.name))
    ]
    texts["system"], texts["item"] = levels[:-1], levels[-1:]
