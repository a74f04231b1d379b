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
        choice = self.choice or "|".join(self.question.choices) or ("COLUMN" if subject else "TAG")
        return flag(option, choice if subject is None else f"{subject}:{choice}")

    def added_to(self, options: ImportOptions) -> ImportOptions:
        """Without a choice any will do, to find the questions that follow."""
        option, subject = self.question.option, self.question.subject
        value: Any = self.choice or next(iter(self.question.choices), "")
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
            if question.option == "map" and (other := _INSTEAD.get(question.subject or "")):
                lines.append(f"      If none does, give {Answer(other, None).flag} instead.")
    if not answers:
        return in_flags(refusal)
    if any(answer.question.option == "kinds" for answer in answers):
        lines += ["", _KINDS]
    todo = "Check these suggestions"
    if not all(answer.choice for answer in answers):
        todo = "Fill in the open choices, check the others"
    flags = " ".join(answer.flag for answer in answers)
    lines += ["", f"{todo}, and add them to the command:", f"  {flags}"]
    opening = "The file leaves questions open, and there is no terminal to ask them in.\n"
    return InvalidInput(refusal.code, "\n".join([opening, *lines]))


def _rounds(
    options: ImportOptions, dry_run: DryRun, answers: list[Answer]
) -> Iterator[tuple[ImportReport, list[Question]]]:
    """The caller adds to `answers`. Columns come first: the rest is about what they hold."""
    while True:
        try:
            report = dry_run(_answered(options, answers))
        except InvalidInput:
            return
        asked = {(answer.question.option, answer.question.subject) for answer in answers}
        needed = [q for q in report.questions if q.required and (q.option, q.subject) not in asked]
        questions = [question for question in needed if question.option == "map"] or needed
        if not (report.refusal and questions):
            return
        yield report, questions


def _answered(options: ImportOptions, answers: Sequence[Answer]) -> ImportOptions:
    for answer in answers:
        options = answer.added_to(options)
    return options


def _suggestion(question: Question) -> str | None:
    """Of all kinds, service claims least: neither a failure nor a new part."""
    return question.suggestion or ("service" if question.option == "kinds" else None)


def _evidence(question: Question, report: ImportReport, indent: str) -> Iterator[str]:
    if question.option == "map":
        yield indent + plain(f"The columns are: {listed(report.headers, 60)}.")
        if samples := report.samples.get(question.suggestion or ""):
            yield indent + plain(f"{question.suggestion} holds {_examples(samples)}.")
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
    otherwise = _INSTEAD.get(question.subject or "") if question.option == "map" else None
    if question.option == "map":
        choices = [*report.headers, _NO_COLUMN] if otherwise else report.headers
        offer = f"Its name, or {_NO_COLUMN}" if otherwise else "Its name"
    if suggestion := _suggestion(question):
        offer += f" [{suggestion}]"
    while True:
        try:
            typed = console.input(Text(plain(f"  {offer}: "))).strip()
        except EOFError:
            raise InvalidInput("unanswered", "No answer was given, so no plan was made.") from None
        choice = _meant(typed, choices) if typed else suggestion
        if otherwise and choice == _NO_COLUMN and choice not in report.headers:
            return _ask_one(otherwise, report)
        if choice:
            return Answer(question, choice)
        console.print("  Type one of the choices, or enough of its start to tell which.")


def _meant(typed: str, choices: Sequence[str]) -> str | None:
    if typed in choices or not choices:
        return typed
    started = [choice for choice in choices if choice.casefold().startswith(typed.casefold())]
    whole = [choice for choice in started if choice.casefold() == typed.casefold()]
    return (whole or started)[0] if len(whole or started) == 1 else None
