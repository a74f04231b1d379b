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


if __name__ == "__main__":
    SNAPSHOT.write_text(json.dumps(current_document(), indent=1, sort_keys=True) + "\n")
