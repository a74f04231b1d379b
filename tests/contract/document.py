"""The OpenAPI document. `python -m tests.contract.document` renews its snapshot."""

import json
from pathlib import Path

from sqlalchemy import create_engine

from app.api.application import create_app
from app.settings import Settings

SNAPSHOT = Path(__file__).with_name("openapi.json")


def current_document():
    return create_app(create_engine("postgresql+psycopg://"), Settings()).openapi()


def operations(document):
    for path, methods in document["paths"].items():
        for method, operation in methods.items():
            yield method, path, operation


def _as_lines(value, depth=3):
    """JSON with one operation or model a line: short, and its diffs name what changed."""
    if not (depth and isinstance(value, dict)):
        return json.dumps(value, sort_keys=True)
    members = (f"{json.dumps(name)}: {_as_lines(value[name], depth - 1)}" for name in sorted(value))
    return "{\n" + ",\n".join(members) + "\n}"


if __name__ == "__main__":
    SNAPSHOT.write_text(_as_lines(current_document()) + "\n")
