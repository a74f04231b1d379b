"""The catalogue of warnings, held to the source, the OpenAPI document and the manual."""

import ast
import re
from functools import cache
from pathlib import Path

import pytest

from app.warnings import manual
from app.warnings.catalogue import entries, read_catalogue
from tests.contract.document import current_document, operations

ROOT = Path(__file__).parents[2]
NAME = re.compile(r"[a-z]+(_[a-z]+)*")
# A backtick, a route, a field's name, an option with its value, or a p-value.
JARGON = re.compile(r"`|/v1/|[a-z]_[a-z]|[a-z]=|\bp = ")


@cache
def modules():
    paths = (ROOT / "app").rglob("*.py")
    return {path.relative_to(ROOT).as_posix(): ast.parse(path.read_text()) for path in paths}


def texts(node):
    found = (part.value for part in ast.walk(node) if isinstance(part, ast.Constant))
    return [text for text in found if isinstance(text, str)]


def words(node):
    """What a message says in so many words, without the expressions that fill its gaps."""
    if isinstance(node, ast.Constant):
        return node.value if isinstance(node.value, str) else ""
    if isinstance(node, ast.FormattedValue | ast.Subscript | ast.Call):
        return "X"
    if isinstance(node, ast.Compare):
        return ""
    return "".join(map(words, ast.iter_child_nodes(node)))


def is_code(node):
    return isinstance(node, ast.Constant) and bool(NAME.fullmatch(str(node.value)))


def resolved(node, module):
    """The value last assigned to a name before it is used."""
    if not isinstance(node, ast.Name):
        return node
    earlier = [
        assignment
        for assignment in ast.walk(module)
        if isinstance(assignment, ast.Assign)
        and getattr(assignment.targets[0], "id", None) == node.id
        and assignment.lineno < node.lineno
    ]
    return max(earlier, key=lambda assignment: assignment.lineno).value if earlier else node


def table_rows(module):
    """Codes that lead to a sentence, as the key of a dict or the head of a tuple."""
    for node in ast.walk(module):
        rows = []
        if isinstance(node, ast.Dict):
            rows = zip(node.keys, node.values, strict=True)
        elif isinstance(node, ast.Tuple) and node.elts:
            rows = [(node.elts[0], node.elts[-1])]
        yield from (
            (code, rest) for code, rest in rows if is_code(code) and ". " in f"{words(rest)} "
        )


@cache
def written_warnings():
    """(file, code, message) of every warning in the source."""
    found = []
    for path, module in modules().items():
        for call in ast.walk(module):
            if not (isinstance(call, ast.Call) and len(call.args) >= 2):
                continue
            if ast.unparse(call.func).split(".")[-1] in ("AnswerWarning", "warn"):
                code, message = (resolved(argument, module) for argument in call.args[:2])
                rows = [(code, message)] if is_code(code) else table_rows(module)
                found += [(path, code.value, words(message)) for code, message in rows]
    return found


def test_every_code_in_the_source_has_an_entry():
    written = {code for _, code, _ in written_warnings()}
    assert {"few_failures", "type_kept", "past_limit", "dates_inferred"} <= written
    assert written - entries().keys() == set()


def test_every_entry_is_in_the_source_or_says_why_not():
    in_source = {text for module in modules().values() for text in texts(module)}
    assert {code for code, entry in entries().items() if not entry.source} - in_source == set()


def test_messages_are_plain_words():
    assert [
        (path, message) for path, _, message in written_warnings() if JARGON.search(message)
    ] == []


def test_entries_are_plain_sentences():
    sentences = [text for entry in entries().values() for text in (entry.meaning, entry.remedy)]
    assert [text for text in sentences if JARGON.search(text) or not text.endswith(".")] == []


def field_names(schema, models, seen):
    if isinstance(schema, list):
        return {name for part in schema for name in field_names(part, models, seen)}
    if not isinstance(schema, dict):
        return set()
    if (model := schema.get("$ref", "").split("/")[-1]) and model not in seen:
        return field_names(models[model], models, seen | {model})
    return {*schema.get("properties", ())} | field_names(list(schema.values()), models, seen)


def test_every_remedy_names_a_real_route_and_field():
    document = current_document()
    fields = {
        (method.upper(), path): {parameter["name"] for parameter in operation.get("parameters", ())}
        | field_names(operation.get("requestBody"), document["components"]["schemas"], set())
        for method, path, operation in operations(document)
    }
    fields[None, None] = set().union(*fields.values())
    assert [
        entry
        for entry in entries().values()
        if (entry.method, entry.route) not in fields
        or entry.field not in {None, *fields[entry.method, entry.route]}
    ] == []


def test_the_manual_is_current():
    assert (ROOT / manual.PAGE).read_text() == manual.page(), "Run python -m app.warnings.manual"


def test_a_new_file_is_read_and_may_not_repeat_a_code(tmp_path):
    entry = '[worn]\ngravity = "note"\nmeaning = "Worn."\nremedy = "Replace it."\n'
    (tmp_path / "belts.toml").write_text(entry)
    assert read_catalogue(tmp_path)["worn"].area == "Belts"
    (tmp_path / "chains.toml").write_text(entry)
    with pytest.raises(ValueError, match="worn a second time"):
        read_catalogue(tmp_path)
