"""What the file leaves open: asked in a terminal, and otherwise answered by flags."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from rich.text import Text

from app.cli.plan.flags import flag, in_flags
from app.cli.terminal import new_console, plain
from app.errors import InvalidInput
from app.services.imports.options import ImportOptions
from app.services.imports.report import ImportReport, Question
from app.wording import counted, listed

DryRun = Callable[[ImportOptions], ImportReport]

_SAMPLE_LENGTH = 70
_FAULTS_SHOWN = 5
_KINDS = (
    "Each work type is one of these:\n"
    "  failure      something broke, and was repaired or replaced\n"
    "  replacement  a part was renewed before it failed\n"
    "  service      other work, which renews nothing\n"
    "  skip         leave these orders out"
)
# What stands in for a column that the file does not have.
_INSTEAD = {
    "kind": Question(
        "kind", None, "What kind of work are all the rows?", ["failure", "replacement", "service"]
    ),
    "equipment": Question("equipment", None, "Which machine are all the rows about?", []),
    "at": Question("map", "usage", "Which column holds the meter, such as running hours?", []),
}
_NO_COLUMN = "none"


@dataclass(frozen=True)
class Answer:
    question: Question
    choice: str | None  # None if nothing suggests one

    @property
    def flag(self) -> str:
        option, subject = self.question.option, self.question.subject
        choice = self.choice
        if choice is None:
            choice = "|".join(self.question.choices) or ("COLUMN" if subject else "TAG")
        return flag(option, choice if subject is None else f"{subject}:{choice}")

    def added_to(self, options: ImportOptions) -> ImportOptions:
        """Without a choice any will do, to find the questions that follow."""
        option, subject = self.question.option, self.question.subject
        value: Any = self.choice
        if value is None:
            value = next(iter(self.question.choices), "")
        if subject is not None:
            value = getattr(options, option) | {subject: value}
        return replace(options, **{option: value})


def ask(options: ImportOptions, dry_run: DryRun, refusal: InvalidInput) -> ImportOptions:
    """The options, with the user's answers."""
    console = new_console(stderr=True)
    answers: list[Answer] = []
    for report, questions in _rounds(options, dry_run, answers):
        if any(question.option == "kinds" for question in questions):
            console.print(f"\n{_KINDS}")
        for question in questions:
            answers.append(_ask_one(question, report))
    if not answers:
        raise in_flags(refusal)
    flags = " ".join(answer.flag for answer in answers)
    console.print(
        f"\nNext time, add these flags and nothing is asked:\n  {flags}\n", soft_wrap=True
    )
    return _answered(options, answers)


def refusal_with_flags(
    options: ImportOptions, dry_run: DryRun, refusal: InvalidInput
) -> InvalidInput:
    """All the flags at once, including those that the first answers will call for."""
    lines: list[str] = []
    answers: list[Answer] = []
    for report, questions in _rounds(options, dry_run, answers):
        for question in questions:
            answers.append(Answer(question, _suggestion(question)))
            lines += [f"  {plain(question.text)}", *_evidence(question, report, "      ")]
            if other := _instead(question):
                lines.append(f"      If none does, give {Answer(other, None).flag} instead.")
            elif question.option in _INSTEAD:
                named = flag("map", f"{question.option}:COLUMN")
                lines.append(f"      If one does, give {named} instead.")
    if not answers:
        return in_flags(refusal)
    if any(answer.question.option == "kinds" for answer in answers):
        lines += ["", _KINDS]
    todo = "Check these suggestions"
    if any(answer.choice is None for answer in answers):
        todo = "Fill in the open choices, check the others"
    flags = " ".join(answer.flag for answer in answers)
    lines += ["", f"{todo}, and add them to the command:", f"  {flags}"]
    opening = "The file leaves questions open, and there is no terminal to ask them in.\n"
    return InvalidInput(refusal.code, "\n".join([opening, *lines]))


def _rounds(
    options: ImportOptions, dry_run: DryRun, answers: list[Answer]
) -> Iterator[tuple[ImportReport, list[Question]]]:
    """The caller adds to `answers`. The sheet and the columns come first: the rest is about them.

    Since the user must answer anyway, what is only suggested is put to them too.
    """
    while True:
        try:
            report = dry_run(_answered(options, answers))
        except InvalidInput:
            return
        asked = {(answer.question.option, answer.question.subject) for answer in answers}
        unasked = [q for q in report.questions if (q.option, q.subject) not in asked]
        worth_asking = [q for q in unasked if q.required or q.suggestion]
        by_option = ([q for q in worth_asking if q.option == first] for first in ("sheet", "map"))
        questions = next(filter(None, by_option), worth_asking)
        if not questions or not (answers or any(question.required for question in unasked)):
            return
        yield report, questions


def _answered(options: ImportOptions, answers: Sequence[Answer]) -> ImportOptions:
    for answer in answers:
        options = answer.added_to(options)
    return options


def _instead(question: Question) -> Question | None:
    is_for_a_column = question.option == "map" and question.required
    return _INSTEAD.get(question.subject or "") if is_for_a_column else None


def _suggestion(question: Question) -> str | None:
    """Of all kinds, service claims least: neither a failure nor a new part."""
    is_unknown_work = question.option == "kinds" and question.suggestion is None
    return "service" if is_unknown_work else question.suggestion


def _evidence(question: Question, report: ImportReport, indent: str) -> Iterator[str]:
    if question.required and question.option in ("map", *_INSTEAD):
        yield indent + plain(f"The columns are: {listed(report.headers, 60)}.")
    if question.option == "map" and (samples := report.samples.get(question.suggestion or "")):
        yield indent + plain(f"{question.suggestion} holds {_examples(samples)}.")
    for fault in report.rejected[:_FAULTS_SHOWN] if question.option == "on_error" else ():
        column = f", column {fault.column}" if fault.column else ""
        yield indent + plain(f"Row {fault.row}{column}: {fault.message}")
    for found in report.work_types:
        if (question.option, question.subject) == ("kinds", found.code):
            examples = f", such as {_examples(found.samples)}" if found.samples else ""
            yield indent + plain(f"{counted(found.count, 'order')}{examples}.")
            if not question.suggestion:
                yield f"{indent}Nothing tells what these are, so service is only a guess."


def _examples(texts: Sequence[str]) -> str:
    cut = (text[:_SAMPLE_LENGTH] + "..." * (len(text) > _SAMPLE_LENGTH) for text in texts[:3])
    return ", ".join(f'"{text}"' for text in cut)


def _ask_one(question: Question, report: ImportReport) -> Answer:
    console, choices = new_console(stderr=True), question.choices
    console.print(f"\n{plain(question.text)}", style="bold")
    for line in _evidence(question, report, "  "):
        console.print(line)
    offer = ", ".join(choices) or "Its tag"
    otherwise = _instead(question)
    if question.option == "map":
        choices, offer = [*report.headers, _NO_COLUMN], f"Its name, or {_NO_COLUMN}"
    elif question.option in _INSTEAD and question.required:
        offer += ", or a column's name"
    if (suggestion := _suggestion(question)) is not None:
        offer += f" [{suggestion or _NO_COLUMN}]"
    while True:
        try:
            typed = console.input(Text(plain(f"  {offer}: "))).strip()
        except EOFError:
            raise InvalidInput("unanswered", "No answer was given, so no plan was made.") from None
        if question.option in _INSTEAD and question.required and typed in report.headers:
            return Answer(replace(question, option="map", subject=question.option), typed)
        choice = _meant(typed, choices) if typed else suggestion
        if question.option == "map" and choice == _NO_COLUMN and choice not in report.headers:
            return _ask_one(otherwise, report) if otherwise else Answer(question, "")
        if choice is not None:
            return Answer(question, choice)
        console.print("  Type one of the choices, or enough of its start to tell which.")


def _meant(typed: str, choices: Sequence[str]) -> str | None:
    if typed in choices or not choices:
        return typed
    started = [choice for choice in choices if choice.casefold().startswith(typed.casefold())]
    whole = [choice for choice in started if choice.casefold() == typed.casefold()]
    return (whole or started)[0] if len(whole or started) == 1 else None
