"""Every route's example, sent as /docs would send it, to the demo plant."""

from contextlib import contextmanager, nullcontext

import pytest
from fastapi.testclient import TestClient

from app.api.application import create_app
from app.db.database import make_engine
from app.settings import Settings
from tests.contract.document import operations
from tests.contract.examples import DOCUMENT, body, parameters

# The demo's jobs have ended, and its first equipment is the whole plant.
REFUSED_WITH_REASON = {"cancel_job", "delete_equipment"}


@pytest.fixture(scope="module")
def demo(new_demo_database):
    engine = make_engine(new_demo_database())
    app = create_app(engine, Settings(api_key=None))
    with TestClient(app, base_url="http://127.0.0.1") as client:
        yield client
    engine.dispose()


@contextmanager
def rolled_back(app):
    engine = app.state.engine
    with engine.connect() as app.state.engine:
        app.state.engine.begin()
        try:
            yield
        finally:
            app.state.engine = engine


@pytest.mark.parametrize(
    ("method", "path", "operation"),
    [pytest.param(*each, id=each[2]["operationId"]) for each in operations(DOCUMENT)],
)
def test_the_example_works(demo, method, path, operation):
    ids = parameters(operation, "path")
    with nullcontext() if method == "get" else rolled_back(demo.app):
        if operation["operationId"] == "remove_rul_rule":  # its example follows the one that adds
            adding = DOCUMENT["paths"]["/v1/rul/models/{id}/rules"]["post"]
            ids["id"] = demo.post("/v1/rul/models/1/rules", **body(adding)).json()["id"]
        if operation["operationId"] == "read_import_job":
            queueing = DOCUMENT["paths"]["/v1/imports/events/jobs"]["post"]
            ids["id"] = demo.post("/v1/imports/events/jobs", **body(queueing)).json()["id"]
        query = parameters(operation, "query")
        answer = demo.request(method, path.format(**ids), params=query, **body(operation))

    # FastAPI makes one up from the function's name where none is written.
    assert operation["summary"] not in ("", operation["operationId"].replace("_", " ").title())
    if operation["operationId"] in REFUSED_WITH_REASON:
        assert answer.status_code == 409, answer.text
    else:
        assert answer.is_success, answer.text
        assert str(answer.status_code) in operation["responses"]
