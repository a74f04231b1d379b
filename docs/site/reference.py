"""The manual's reference pages, written from the API, the commands and the Python package."""

import json
import re
from collections.abc import Iterator
from typing import Any

import typer
from sqlalchemy import create_engine

import wearout
from app.api.application import create_app
from app.cli import cli
from app.settings import Settings

Json = dict[str, Any]
LIMITS = {
    "minimum": "at least",
    "exclusiveMinimum": "above",
    "maximum": "at most",
    "exclusiveMaximum": "below",
    "maxItems": "most items",
    "default": "default",
}


def pages() -> dict[str, str]:
    document = create_app(create_engine("postgresql+psycopg://"), Settings()).openapi()
    commands = command_sections(typer.main.get_command(cli), "wearout")
    return api_pages(document) | {
        "commands": "\n\n".join(["# Commands", *commands]),
        "python": python_page(),
    }


def contents(entries: list[str], *options: str) -> str:
    return "\n".join(["```{toctree}", *options, "", *entries, "```", ""])


def api_pages(document: Json) -> dict[str, str]:
    groups = {
        tag["name"]: [f"# {tag['name']}", tag.get("description", "")]
        for tag in document.get("tags", [])
    }
    for path, methods in document["paths"].items():
        for method, operation in methods.items():
            group = operation["tags"][0]
            groups.setdefault(group, [f"# {group}"]).extend(route(method, path, operation))
    groups["Models"] = ["# Models"]
    for name, schema in document["components"]["schemas"].items():
        groups["Models"].extend(model(name, schema))
    found = {
        "api/" + re.sub(r"\W+", "-", group.lower()): "\n\n".join(parts)
        for group, parts in groups.items()
    }
    introduction = "A running service shows the same at `/docs`, where you can try each route."
    return {"api": f"# API\n\n{introduction}\n\n{contents([*found], ':maxdepth: 1')}"} | found


def route(method: str, path: str, operation: Json) -> Iterator[str]:
    yield f"## {operation['summary']}"
    yield f"`{method.upper()} {path}`"
    yield operation.get("description", "")
    yield "\n".join(
        field(one["name"], one["schema"] | one, one.get("required", False))
        for one in operation.get("parameters", [])
    )
    answers = {f"Answer {code}": one for code, one in operation["responses"].items() if code < "3"}
    for label, message in ({"Body": operation.get("requestBody", {})} | answers).items():
        for media_type, content in message.get("content", {}).items():
            is_json = media_type == "application/json"
            yield f"{label}: {kind(content.get('schema', {})) if is_json else media_type}"


def model(name: str, schema: Json) -> Iterator[str]:
    yield f"(model-{name})=\n## {name}"
    yield schema.get("description", "")
    fields = schema.get("properties", {})
    required = schema.get("required", [])
    yield "\n".join(field(key, one, key in required) for key, one in fields.items()) or kind(schema)


def field(name: str, schema: Json, required: bool) -> str:
    facts = [kind(schema), *["required"] * required]
    for variant in [*schema.get("anyOf", []), schema]:
        facts += [
            f"{words} `{json.dumps(variant[key])}`"
            for key, words in LIMITS.items()
            if variant.get(key) is not None
        ]
    return f"- `{name}` ({'; '.join(facts)}) {one_line(schema.get('description'))}"


def kind(schema: Json) -> str:
    if "$ref" in schema:
        name = schema["$ref"].rsplit("/", 1)[1]
        return f"{{ref}}`model-{name}`"
    if variants := schema.get("anyOf") or schema.get("oneOf"):
        return " or ".join(map(kind, variants))
    if "enum" in schema:
        return ", ".join(f"`{value}`" for value in schema["enum"])
    if "items" in schema:
        return f"list of {kind(schema['items'])}"
    if isinstance(schema.get("additionalProperties"), dict):
        return f"map to {kind(schema['additionalProperties'])}"
    return schema.get("format") or schema.get("type", "any value")


def one_line(text: str | None) -> str:
    return " ".join((text or "").split())


def command_sections(command: Any, name: str) -> Iterator[str]:
    yield f"## {name}"
    yield command.help or ""
    yield "\n".join(
        f"- `{', '.join(option.opts)}` {one_line(option.help)}"
        for option in command.params
        if not option.hidden
    )
    for word, subcommand in getattr(command, "commands", {}).items():
        yield from command_sections(subcommand, f"{name} {word}")


def python_page() -> str:
    entries = [
        f".. autoclass:: wearout.{name}\n   :members:\n"
        if isinstance(getattr(wearout, name), type)
        else f".. autofunction:: wearout.{name}\n"
        for name in wearout.__all__
        if callable(getattr(wearout, name))
    ]
    return "\n".join(["# Python names", "", "```{eval-rst}", *entries, "```"])
